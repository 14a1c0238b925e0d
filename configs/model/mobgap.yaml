# @package _global_
# mobgap's whole pipeline for the waist, from finding the walking to assembling its bouts. Needs the mobgap extra.
defaults:
  - _self_
  - override /target: marks_strikes

model:
  _target_: gaitbench.models.rules.mobgap_pipeline.MobgapPipeline
  walking: impaired # or regular, which finds the walking in another way
  sensor_height_m: 0.95

features:
  scaling: none
