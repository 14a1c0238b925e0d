_target_: gaitbench.datasets.marea.load
site: shank
