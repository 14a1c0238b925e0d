# @package _global_
# esn_live's readout on delayed inputs, with no reservoir.
defaults:
  - _self_
  - override /target: bump_live

model:
  _target_: gaitbench.models.reservoir.delays.DelayRidge
  reach_s: 0.8
  bidirectional: false
  ridge: [10, 100, 1000]
  widen_ridge: true
  cross_entropy: false

training:
  delay_s: 0.04
