# @package _global_
# The recipe of the ready offline detectors: a TCN whose layers run at 25 Hz, and read 5 s each way.
# Train it with budget=long.
defaults:
  - tcn_daily
  - _ready
  - _self_

model:
  window: 1024
  batch_size: 10
  net:
    channels: 48
    layers: 6
    fold: 4

target:
  miss_cost: 1.2
  echo: 0.4
  faint: 0.3
  pause_s: 3.5 # so that one missed step does not cost a very slow walker those about it
