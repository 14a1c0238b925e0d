# @package _global_
# A TCN for walking speed at the waist, which reads 1.2 s each way.
defaults:
  - _network
  - _speed
  - _self_
  - override /target: speed

model:
  window: 128
  horizon: 0
  batch_size: 24
  learning_rate: 5.0e-3
  weight_decay: 0.05
  net:
    _target_: gaitbench.models.networks.tcn.TCN
    channels: 24
    layers: 5
    kernel: 5
