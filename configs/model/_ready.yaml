# @package _global_
# What the ready detectors' training adds to that of the other daily models, since it has real patients.
training:
  longest_stride_s: 4.0
  datasets_alike: true
  lookalikes: 0.5
  chores: 0.15
  unsteady: 0.25
