# @package _global_
# tcn with all its context in the past, and the delay and decoder of esn_live.
defaults:
  - _network
  - _self_
  - override /target: bump_live

model:
  window: 256
  horizon: 0
  batch_size: 8
  learning_rate: 1.0e-2
  cross_entropy: true
  net:
    _target_: gaitbench.models.networks.tcn.TCN
    channels: 48
    layers: 5
    kernel: 5
    causal: true

training:
  delay_s: 0.04
  rotation_deg: 10.0
