# @package _global_
# The first two stages of model=mobgap, which need no gyroscope: finding the walking, then its heel strikes.
# Needs the mobgap extra.
defaults:
  - _self_
  - override /target: marks_sideless

model:
  _target_: gaitbench.models.rules.mobgap_icd.Mobgap
  algorithm: IcdIonescu
  bouts: GsdIonescu

features:
  gyroscope: false
  scaling: none
