# As converged, with less patience.
defaults:
  - converged
  - _self_

patience: 7
slow_down_after: 3
