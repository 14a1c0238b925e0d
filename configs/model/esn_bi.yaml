# @package _global_
# Our bidirectional, multi-timescale reservoir. Offline.
defaults:
  - _reservoir
  - _self_
  - override /target: bump

model:
  units: 500
  bidirectional: true
  leak: [0.03, 0.6]
  spectral_radius: 1.1
  connectivity: 0.02
  input_scale: 0.6
  input_connectivity: 1.0
  bias_scale: 0.3
  ridge: [1, 10, 100, 1000]
  washout_s: 0.0

features:
  center_s: 4.0 # a local mean, so that nothing far away changes an event

training:
  rotation_deg: 10.0
