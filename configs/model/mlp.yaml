# @package _global_
# One of Arshad's sixteen.
defaults:
  - _arshad
  - _self_
  - override /target: stance

model:
  batch_size: 1024
  net:
    _target_: gaitbench.models.networks.arshad.MLP
    hidden: 100

training:
  rotation_deg: 0.0 # it would take a fifth of so small a model's training time
