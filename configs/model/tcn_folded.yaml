# @package _global_
# The recipe of the ready offline detectors: a TCN whose layers run at 25 Hz. Train it with budget=long.
defaults:
  - tcn_daily
  - _ready
  - _self_

model:
  window: 768
  net:
    channels: 56
    layers: 5
    fold: 4
