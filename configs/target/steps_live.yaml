_target_: gaitbench.targets.steps.Steps
events: [] # all that the target and the data have in common
width_s: 0.025 # a wider bump starts to rise before a causal model has seen the step
step_s: 0.25
smooth_s: 0.02
confirm_s: 0.0
opening: 2.0
bout_steps: 1
pause_s: 2.5
