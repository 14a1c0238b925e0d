# @package _global_
# esn_ring with delayed inputs beside its units in the readout.
defaults:
  - esn_ring
  - _self_

model:
  _target_: gaitbench.models.reservoir.delayed_esn.DelayedESN
  reach_s: 0.4
  base: 1.2 # each delay is this many times the one before
  means_s: [] # as for ngrc
