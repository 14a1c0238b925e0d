# @package _global_
# Walking speed from the waist's rise and fall, by the inverted-pendulum rule.
defaults:
  - _self_
  - override /target: speed

model:
  _target_: gaitbench.models.rules.pendulum.Pendulum
  factor: 1.25

features:
  scaling: none
