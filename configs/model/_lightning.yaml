# @package _global_
# A LightningModule, which has its own loss and optimiser. Set model.net._target_ to its class.
model:
  _target_: gaitbench.models.networks.network.Network
  window: 80
  horizon: 1
  batch_size: 64
