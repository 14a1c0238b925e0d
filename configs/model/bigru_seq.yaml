# @package _global_
# A sequence-to-sequence GRU, run both ways over the whole recording. Offline.
defaults:
  - _network
  - _self_
  - override /target: bump

model:
  _target_: gaitbench.models.networks.stateful.Stateful
  window: 128
  horizon: 0
  batch_size: 16
  learning_rate: 1.0e-2
  cross_entropy: true
  net:
    _target_: gaitbench.models.networks.stateful.SequenceRNN
    cell: gru
    hidden: 64
    bidirectional: true
    context: 48
    frame: 4 # samples a step, each with its own output: torch's GRU is four times as slow with 1

training:
  rotation_deg: 10.0
