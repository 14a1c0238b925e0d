_target_: gaitbench.data.splits.everyone
validation: 0.2
