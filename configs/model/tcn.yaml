# @package _global_
# A small dilated sequence-to-sequence network.
defaults:
  - _network
  - _self_
  - override /target: bump

model:
  window: 256
  horizon: 0
  batch_size: 16
  learning_rate: 5.0e-3
  net:
    _target_: gaitbench.models.networks.tcn.TCN
    channels: 32
    layers: 5
    kernel: 5

training:
  rotation_deg: 8.0
