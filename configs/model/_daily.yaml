# @package _global_
# The features and augmentation that reservoirs and networks share outside the lab.
features:
  squash: true
  mirror: false # mirroring in training teaches both legs, so no side is needed
  gyroscope_optional: true

training:
  rotation_deg: 14.0
  upright: 0.5
  tempo: [0.7, 3.3]
  amplitude: 0.45
  asymmetry: 0.55
  drift: 1.0
  noise: 0.6
  blur_s: 0.03
  mirror: true
  pauses: 0.25
  no_gyroscope: 0.15
  rest_share: 0.25
  idle_share: 0.15
  copies: 12
