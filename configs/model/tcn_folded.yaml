# @package _global_
# The recipe of the ready offline detectors: a TCN whose layers run at 25 Hz, and read 5 s each way.
# Train it with budget=long.
defaults:
  - tcn_daily
  - _ready
  - _self_
  - override /target: steps_patients

model:
  window: 1024
  batch_size: 10
  net:
    channels: 48
    layers: 6
    fold: 4
