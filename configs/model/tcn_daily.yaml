# @package _global_
# A TCN for daily life, which reads 2.5 s each way. Train it with budget=long.
defaults:
  - _network
  - _daily
  - _self_
  - override /target: steps

model:
  window: 512
  horizon: 0
  batch_size: 12
  learning_rate: 5.0e-3
  weight_decay: 0.05
  cross_entropy: true
  net:
    _target_: gaitbench.models.networks.tcn.TCN
    channels: 48
    layers: 7
    kernel: 5
    causal: false
