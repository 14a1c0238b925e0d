# @package _global_
# One of Arshad's sixteen.
defaults:
  - _arshad
  - _self_
  - override /target: stance

model:
  batch_size: 512
  net:
    _target_: gaitbench.models.networks.arshad.MLP
    hidden: 100
