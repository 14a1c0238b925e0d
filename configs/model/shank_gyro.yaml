# @package _global_
# The classic, untrained rule on the shank's pitch rate.
defaults:
  - _self_
  - override /target: marks

model:
  _target_: gaitbench.models.rules.shank_gyro.ShankGyro
  swing_deg_s: 50.0
  strike_deg_s: 10.0
  off_deg_s: 20.0
  cutoff_hz: 30.0

features:
  scaling: none
