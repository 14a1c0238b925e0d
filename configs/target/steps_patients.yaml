# steps, for a model that learns from slow patients too.
defaults:
  - steps
  - _self_

miss_cost: 1.2
echo: 0.4
faint: 0.3
pause_s: 3.5 # so that one missed step does not cost a very slow walker those about it
