_target_: gaitbench.data.splits.loso
validation: 0.2
