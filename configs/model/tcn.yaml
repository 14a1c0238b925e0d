# @package _global_
# A small dilated sequence-to-sequence network.
defaults:
  - _network
  - _self_
  - override /target: bump_wide

model:
  window: 256
  horizon: 0
  batch_size: 16
  learning_rate: 1.0e-2
  net:
    _target_: gaitbench.models.networks.tcn.TCN
    channels: 48
    layers: 5
    kernel: 5

training:
  rotation_deg: 12.0
