# @package _global_
# The best offline reservoir: esn_bi with twice the units and a logistic readout, which is fitted by Newton's method.
defaults:
  - esn_bi
  - _self_

model:
  units: 1000
  connectivity: 0.01
  input_scale: 0.2 # the value that suite=matched chose most often for esn_bi
  cross_entropy: true
  states_gb: 1.0 # it learns from a random share of the samples where their states would take more
  ridge: [30, 3]
  widen_ridge: true
