_target_: gaitbench.targets.marks.Marks
events: [] # all that the target and the data have in common
sided: true
