# @package _global_
# bigru_seq as the matched track of walking speed has it, which it leads. It is the recipe of the ready model of speed.
defaults:
  - bigru_seq
  - _speed
  - _self_
  - override /target: speed

model:
  learning_rate: 0.01 # what validation people chose in two of that track's three folds
  net:
    hidden: 32
