# @package _global_
# Chiasson-Poirier's Table 2, which the other reservoirs start from.
model:
  _target_: gaitbench.models.reservoir.esn.ESN
  units: 100
  leak: 0.1053
  spectral_radius: 0.7471
  connectivity: 0.21
  input_scale: 2.3
  input_connectivity: 0.41
  bias_scale: 2.911
  leak_gain: true
  ring: false # true: each unit reads only the one before it, and connectivity is not used
  bidirectional: false
  ridge: 1.0e-6 # a list is chosen from on validation people
  widen_ridge: false # true: a choice at the edge of the list moves on by tens, while that helps
  cross_entropy: false # true: a logistic readout, where the target is impulses or bumps
  refit: false # true: once all is chosen, fit the readout on validation people too
  noise: 0.0
  washout_s: 1.25
  settle_s: 1.0
