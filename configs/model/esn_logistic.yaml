# @package _global_
# The best live reservoir: esn_live with twice the units and a logistic readout, which is fitted by Newton's method.
defaults:
  - esn_live
  - _self_

model:
  units: 1000
  connectivity: 0.01
  cross_entropy: true
  states_gb: 1.0 # it learns from a random share of the samples where their states would take more
  ridge: [3, 0.3]
  widen_ridge: true
