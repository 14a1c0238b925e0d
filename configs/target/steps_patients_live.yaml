# steps_live, for a model that learns from slow patients too. It has learned faint steps, so its first must be clearer.
defaults:
  - steps_live
  - _self_

miss_cost: 0.8
opening: 3.0
