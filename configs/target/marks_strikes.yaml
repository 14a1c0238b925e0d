_target_: gaitbench.targets.marks.Marks
events: [HS]
sided: true
