# @package _global_
# Our bidirectional, multi-timescale reservoir. Offline.
defaults:
  - _reservoir
  - _self_
  - override /target: bump

model:
  units: 500
  bidirectional: true
  leak: [0.03, 0.7]
  spectral_radius: 0.9
  connectivity: 0.02
  input_scale: 0.3
  input_connectivity: 1.0
  bias_scale: 0.3
  ridge: [3, 30, 300]
  washout_s: 0.0

features:
  center: true
