# @package _global_
# Havashinezhadian 2023: events and force from one pass, with force readouts chosen by gait timing.
defaults:
  - _reservoir
  - _self_
  - override /target: events_force

model:
  _target_: gaitbench.models.reservoir.kernel_readout.KernelESN
  variable: cycle_s # or stance_s, stance_ratio
  centres: [2, 4, 8]
  widths: [0.1, 0.2, 0.4, 0.8]
  least_weight: 0.01 # of any recording in any readout; the paper's is 0

features:
  gyroscope: false
  rate_hz: 200
  gain: 0.3 # the paper gives no input unit; at 1 the tanh saturates
