# @package _global_
# Any torch network on windows. Set model.net._target_ to its class.
model:
  _target_: gaitbench.models.networks.network.Network
  window: 80
  horizon: 1
  every_step: false
  batch_size: 64
  learning_rate: 2.0e-3
  weight_decay: 0.0
  cross_entropy: false # true applies where the target is impulses or bumps
