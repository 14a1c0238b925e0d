_target_: gaitbench.targets.steps.Steps
events: [] # all that the target and the data have in common
width_s: 0.035
step_s: 0.25
confirm_s: 0.02
bout_steps: 1
pause_s: 2.5
