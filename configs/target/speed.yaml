_target_: gaitbench.targets.speed.Speed
events: [] # it gives none
