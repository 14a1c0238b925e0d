# @package _global_
# The mean of tcn_speed's answer and the pendulum rule's, which is the recipe of the ready waist-speed.
defaults:
  - tcn_speed
  - _self_

model:
  _target_: gaitbench.models.networks.with_pendulum.WithPendulum
  factor: 1.33 # what two of the matched speed track's three folds chose on their validation people
