# @package _global_
# Bach 2022.
defaults:
  - _reservoir
  - _self_
  - override /target: force_z

model:
  units: 1000
  leak: 0.5
  leak_gain: false
  spectral_radius: 0.5
  connectivity: 0.01
  input_scale: 0.5
  input_connectivity: 1.0
  bias_scale: 0.1
  ridge: [1.0e-6, 1.0e-4, 1.0e-2]
  noise: 1.0e-4
  washout_s: 0.0
  settle_s: 0.25

features:
  gyroscope: false
  rate_hz: 142.857143
  principal: true
  scaling: none
  gain: 1.5 # the paper leaves the centring open; chosen on validation data

training:
  max_strides: 25
