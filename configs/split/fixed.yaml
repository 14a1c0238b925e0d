_target_: gaitbench.data.splits.fixed
validation: 0.2 # of the people whose dataset has no fixed parts
