_target_: gaitbench.targets.percent.Percent
events: [] # all that the target and the data have in common
coding: sincos # or sawtooth
learn_toe_off: null # false: one fixed percent, as in the paper; null: only where that misses most toe-offs
distance: 0.65
confirm_s: null # seconds to wait for a higher candidate; null is the whole distance
