# @package _global_
# The recipe of the ready waist-speed: tcn_pendulum with a view of a whole slow stride. Train it with budget=long.
defaults:
  - tcn_pendulum
  - _self_

model:
  window: 256
  batch_size: 16
  relative_above: 0.3
  net:
    channels: 32
    fold: 2
    channels_last: true

training:
  tempo: [0.8, 2.0]
  amplitude: 0.2
  no_gyroscope: 0.3
  longest_stride_s: 3.0
  datasets_alike: true
