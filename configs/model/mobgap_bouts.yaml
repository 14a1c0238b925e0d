# @package _global_
# mobgap as it is meant to be used: its bout detector, then its heel strikes. Needs the mobgap extra.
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
