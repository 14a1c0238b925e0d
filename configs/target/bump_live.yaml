_target_: gaitbench.targets.peaks.Peaks
events: [] # all that the target and the data have in common
width_s: 0.02
distance: 0.65
confirm_s: 0.05
