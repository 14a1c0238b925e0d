# @package _global_
# An LSTM that takes one step a sample and keeps its state, with the delay and decoder of esn_live.
defaults:
  - _network
  - _self_
  - override /target: bump_live

model:
  _target_: gaitbench.models.networks.stateful.Stateful
  window: 128
  horizon: 0
  batch_size: 16
  learning_rate: 1.0e-2
  cross_entropy: true
  net:
    _target_: gaitbench.models.networks.stateful.SequenceRNN
    cell: lstm
    hidden: 96
    bidirectional: false
    context: 32 # in training, the state settles on twice as many samples
    frame: 1

training:
  delay_s: 0.04
  rotation_deg: 10.0
