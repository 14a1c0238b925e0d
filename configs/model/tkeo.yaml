# @package _global_
# The untrained TKEO-style baseline.
defaults:
  - _self_
  - override /target: marks

model:
  _target_: gaitbench.models.rules.tkeo.TKEO
  channel: acc_ap
  smooth_s: 0.015
  blank_s: 0.15
  distance: 0.7

features:
  gyroscope: false
  scaling: none
