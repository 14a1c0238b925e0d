_target_: gaitbench.targets.peaks.Peaks
events: [] # all that the target and the data have in common
width_s: 0.035
distance: 0.65
confirm_s: null # seconds to wait for a higher candidate; null is the whole distance
