# @package _global_
# Khandelwal and Wickström's untrained wavelet detector, for an accelerometer at the ankle.
defaults:
  - _self_
  - override /target: marks

model:
  _target_: gaitbench.models.rules.wavelet.Wavelet
  window_s: 3.0

features:
  gyroscope: false
  rate_hz: 128 # the rate that it was made for
  scaling: none
