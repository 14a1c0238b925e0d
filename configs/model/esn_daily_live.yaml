# @package _global_
# A causal reservoir with the data, augmentation and decoder of tcn_live.
# Its settings were chosen on the validation people of the everyday suite's waist.
defaults:
  - _reservoir
  - _daily
  - _self_
  - override /target: steps_live

model:
  units: 2000
  bidirectional: false
  leak: [0.1, 0.9]
  spectral_radius: 1.0
  connectivity: 0.005
  input_scale: 0.1
  input_connectivity: 1.0
  bias_scale: 1.0
  ridge: [0.01, 0.1, 1, 10, 100, 1000]
  widen_ridge: true
  washout_s: 0.0

training:
  delay_s: 0.07
