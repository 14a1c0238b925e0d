# @package _global_
# A bidirectional reservoir with the data, augmentation and decoder of tcn_daily.
# Its settings were chosen on the validation people of the everyday suite's waist.
defaults:
  - _reservoir
  - _daily
  - _self_
  - override /target: steps

model:
  units: 1000
  bidirectional: true
  leak: [0.03, 0.7]
  spectral_radius: 1.0
  connectivity: 0.01
  input_scale: 0.1
  input_connectivity: 1.0
  bias_scale: 0.3
  ridge: [0.01, 0.1, 1, 10, 100, 1000]
  widen_ridge: true
  washout_s: 0.0
