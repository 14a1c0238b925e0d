# @package _global_
# What the ready detectors' training adds to that of the other daily models, since it has real patients.
model:
  net:
    channels_last: true

training:
  no_gyroscope: 0.3
  longest_stride_s: 4.0
  datasets_alike: true
  lookalikes: 0.5
  chores: 0.15
  unsteady: 0.2
  along_shank_m: 0.2
  # suite=ready sets these for one site each.
  simulated: 0.0
  slow_power: 0.0
  toe_off_shift_s: 0.0
