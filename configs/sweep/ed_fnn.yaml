# With W&B: wandb sweep configs/sweep/ed_fnn.yaml, then wandb agent.
# With no server: gaitbench sweep configs/sweep/ed_fnn.yaml --count 20
name: gaitbench-ed_fnn
method: bayes
metric: {name: validation/f1_area, goal: maximize}
command:
  - ${env}
  - ${interpreter}
  - -m
  - gaitbench
  - fit
  - model=ed_fnn
  - data=synthetic # put your data and site here
  - test=false
  - ${args_no_hyphens}
parameters:
  model.learning_rate: {distribution: log_uniform_values, min: 0.001, max: 0.03}
  model.net.base: {distribution: uniform, min: 1.2, max: 2.5}
  model.net.branch: {values: [6, 16, 32]}
  model.net.hidden: {values: [6, 12, 24]}
