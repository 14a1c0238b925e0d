# @package _global_
# The recipe of the ready live detectors: a causal TCN that fits a small microcontroller. Train it with budget=long.
defaults:
  - tcn_live
  - _ready
  - _self_
  - override /target: steps_patients_live

model:
  learning_rate: 8.0e-3
  weight_decay: 0.02
  window: 768
  batch_size: 10
  net:
    channels: 22
    layers: 8
    kernel: 3
