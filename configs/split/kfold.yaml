_target_: gaitbench.data.splits.kfold
k: 5
validation: 0.2
