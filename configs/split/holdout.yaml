_target_: gaitbench.data.splits.holdout
test: 0.2
validation: 0.2 # of the people not tested
