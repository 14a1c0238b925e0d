_target_: gaitbench.data.splits.kfold
k: 5
validation: 0.2
draw: null # 1, 2 and so on each give other folds
