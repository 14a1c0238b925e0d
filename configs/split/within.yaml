_target_: gaitbench.data.splits.within
test: 0.25 # of each trial's labelled time
validation: 0.25
train: null # groups or datasets that alone train; null is all
