# @package _global_
# An outside entrant for the waist. Needs the mobgap extra.
defaults:
  - _self_
  - override /target: marks_sideless

model:
  _target_: gaitbench.models.rules.mobgap_icd.Mobgap
  algorithm: IcdShinImproved

features:
  gyroscope: false
  scaling: none
