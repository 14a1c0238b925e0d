# @package _global_
# Gauthier's next-generation reservoir, with the delay and decoder of esn_live.
defaults:
  - ridge_live
  - _self_

model:
  _target_: gaitbench.models.reservoir.next_generation.NextGeneration
  base: 1.17 # each delay is this many times the one before, which gives 24 within the reach
  means_s: [0, 0.04, 0.1, 0.2, 0.4] # each input is averaged between these ages, and every two means are multiplied
