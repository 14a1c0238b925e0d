# @package _global_
# Arshad 2022: an 80-sample window, filtered to 0.5-6 Hz, gives the stance signal one step ahead.
defaults:
  - _network
  - _self_

features:
  band_hz: [0.5, 6.0]
  zero_phase: true # false makes the detector live

training:
  rotation_deg: 5.0 # not in the paper, which has ten times as many people
