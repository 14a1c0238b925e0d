# With W&B: wandb sweep configs/sweep/lstm.yaml, then wandb agent.
# With no server: gaitbench sweep configs/sweep/lstm.yaml --count 20
name: gaitbench-lstm
method: bayes
metric: {name: validation/f1_area, goal: maximize}
command:
  - ${env}
  - ${interpreter}
  - -m
  - gaitbench
  - fit
  - model=lstm
  - data=synthetic # put your data and site here
  - test=false
  - ${args_no_hyphens}
parameters:
  model.learning_rate: {distribution: log_uniform_values, min: 0.001, max: 0.03}
  model.net.hidden: {values: [32, 64, 100]}
  model.window: {values: [40, 80, 120]}
  training.rotation_deg: {values: [0, 5, 10]}
