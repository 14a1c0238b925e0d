# @package _global_
# Our causal, multi-timescale reservoir with the low-delay decoder.
defaults:
  - _reservoir
  - _self_
  - override /target: bump_live

model:
  units: 500
  leak: [0.05, 0.9]
  spectral_radius: 1.0
  connectivity: 0.02
  input_scale: 0.15
  input_connectivity: 1.0
  bias_scale: 0.3
  ridge: [0.3, 3, 30]
  washout_s: 0.0

features:
  rate_hz: null # a resampler would add 100 ms of look-ahead

training:
  delay_s: 0.04
