_target_: gaitbench.targets.stance.Stance
events: [] # all that the target and the data have in common
least_peak: 0.5
least_mean: 0.6
least_width_s: 0.03
judge_s: 0.5
