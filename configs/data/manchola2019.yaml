_target_: gaitbench.datasets.manchola2019.load
site: foot
