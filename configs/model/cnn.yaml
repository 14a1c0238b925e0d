# @package _global_
# One of Arshad's sixteen.
defaults:
  - _arshad
  - _self_
  - override /target: stance

model:
  batch_size: 256
  learning_rate: 4.0e-3
  net:
    _target_: gaitbench.models.networks.arshad.CNN
    filters: 32
    kernel: 3
    hidden: 50
