_target_: gaitbench.targets.steps.Steps
events: [] # all that the target and the data have in common
width_s: 0.035
step_s: 0.25
smooth_s: 0.0
confirm_s: null
opening: 0.0
bout_steps: 4
pause_s: 2.5
