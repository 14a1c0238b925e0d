_target_: gaitbench.targets.force.Force
events: [] # all that the target and the data have in common
axes: [v]
unit: z
contacts: threshold
