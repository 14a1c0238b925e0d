# With W&B: wandb sweep configs/sweep/esn.yaml, then wandb agent.
# With no server: gaitbench sweep configs/sweep/esn.yaml --count 20
name: gaitbench-esn
method: bayes
metric: {name: validation/f1_area, goal: maximize}
command:
  - ${env}
  - ${interpreter}
  - -m
  - gaitbench
  - fit
  - model=esn
  - data=synthetic # put your data and site here
  - test=false
  - ${args_no_hyphens}
parameters:
  model.units: {values: [50, 100, 200, 400]}
  model.leak: {distribution: log_uniform_values, min: 0.02, max: 1.0}
  model.spectral_radius: {distribution: uniform, min: 0.3, max: 1.3}
  model.input_scale: {distribution: log_uniform_values, min: 0.1, max: 5.0}
  model.bias_scale: {distribution: log_uniform_values, min: 0.1, max: 5.0}
  model.ridge: {distribution: log_uniform_values, min: 1.0e-6, max: 100.0}
