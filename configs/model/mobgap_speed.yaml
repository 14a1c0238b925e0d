# @package _global_
# mobgap's walking speed at the waist, from its SlZijlstra. Needs the mobgap extra.
defaults:
  - _self_
  - override /target: speed

model:
  _target_: gaitbench.models.rules.mobgap_speed.MobgapSpeed
  factor: 1.14675

features:
  scaling: none
