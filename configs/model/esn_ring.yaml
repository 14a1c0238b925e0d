# @package _global_
# esn_live with its units in a ring, so that the recurrent update costs one multiply-add a unit.
defaults:
  - esn_live
  - _self_

model:
  ring: true
  widen_ridge: true
