# @package _global_
# One of Arshad's sixteen.
defaults:
  - _arshad
  - _self_
  - override /target: stance

model:
  batch_size: 128
  learning_rate: 1.0e-2
  net:
    _target_: gaitbench.models.networks.arshad.Recurrent
    cell: gru
    hidden: 100
    layers: 1
    bidirectional: false
    attention: false
    filters: 0
