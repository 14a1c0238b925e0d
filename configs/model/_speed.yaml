# @package _global_
# The features and augmentation that models of walking speed at the waist share.
features:
  rate_hz: 50
  center_s: 4.0
  scaling: none # m/s² and rad/s, which the rules need
  gyroscope_optional: true

training:
  rotation_deg: 10.0
  upright: 0.7
  tempo: [0.8, 2.4]
  amplitude: 0.15
  drift: 0.3
  noise: 0.3
  blur_s: 0.03
  mirror: true
  no_gyroscope: 0.5
  copies: 12
