# @package _global_
# Chiasson-Poirier 2022.
defaults:
  - _reservoir
  - _self_
  - override /target: impulse

features:
  gyroscope: false
  rate_hz: 200
  gain: 0.3 # the paper gives no input unit; at 1 the tanh saturates
