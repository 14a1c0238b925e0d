_target_: gaitbench.data.splits.trials
m: 1
validation: 0.25
