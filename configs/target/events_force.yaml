_target_: gaitbench.targets.force.EventsAndForce
events: [] # all that the target and the data have in common
axes: [v]
unit: body_weight
width_s: 0.0
distance: 0.7
confirm_s: null
