_target_: gaitbench.data.splits.transfer
train: null # groups or datasets; null is all others, and with both null, healthy
test: null
validation: 0.2
