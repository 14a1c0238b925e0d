# With W&B: wandb sweep configs/sweep/cnn_bigru_att.yaml, then wandb agent.
# With no server: gaitbench sweep configs/sweep/cnn_bigru_att.yaml --count 20
name: gaitbench-cnn_bigru_att
method: bayes
metric: {name: validation/f1_area, goal: maximize}
command:
  - ${env}
  - ${interpreter}
  - -m
  - gaitbench
  - fit
  - model=cnn_bigru_att
  - data=synthetic # put your data and site here
  - test=false
  - ${args_no_hyphens}
parameters:
  model.learning_rate: {distribution: log_uniform_values, min: 0.0005, max: 0.008}
  model.net.hidden: {values: [100, 300, 600]}
  model.net.filters: {values: [16, 32, 64]}
  model.window: {values: [60, 80, 120]}
