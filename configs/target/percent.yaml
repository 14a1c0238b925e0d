_target_: gaitbench.targets.percent.Percent
events: [] # all that the target and the data have in common
coding: sincos # or sawtooth
distance: 0.65
confirm_s: null # seconds to wait for a higher candidate; null is the whole distance
