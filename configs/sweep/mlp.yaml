# With W&B: wandb sweep configs/sweep/mlp.yaml, then wandb agent.
# With no server: gaitbench sweep configs/sweep/mlp.yaml --count 20
name: gaitbench-mlp
method: bayes
metric: {name: validation/f1_area, goal: maximize}
command:
  - ${env}
  - ${interpreter}
  - -m
  - gaitbench
  - fit
  - model=mlp
  - data=synthetic # put your data and site here
  - test=false
  - ${args_no_hyphens}
parameters:
  model.learning_rate: {distribution: log_uniform_values, min: 0.0005, max: 0.01}
  model.net.hidden: {values: [25, 50, 100, 200]}
  model.window: {values: [40, 80, 120]}
  training.rotation_deg: {values: [0, 5, 10]}
