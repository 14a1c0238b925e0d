_target_: gaitbench.targets.force.Force
events: [] # all that the target and the data have in common
axes: [v]
unit: body_weight # or z
contacts: sturdy # or threshold
