# @package _global_
# Vu 2018.
defaults:
  - _network
  - _self_
  - override /target: percent

model:
  window: 111
  horizon: 1
  every_step: true
  batch_size: 512
  learning_rate: 1.0e-2
  net:
    _target_: gaitbench.models.networks.ed_fnn.EDFNN
    base: 1.6
    branch: 16
    hidden: 6
