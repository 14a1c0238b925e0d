"""From a clock's readings and a packet counter to an even grid of samples.

A "tick" is a clock's reading in whatever unit it has. One that was text has been parsed by `readers/timestamps.py`.
In the order in which a file meets them:

- `sample_times.py` decides where the samples' times come from: a clock, a packet counter or a stated rate. It draws on
  `rate_and_unit.py`, `rollover.py` (clocks and counters that glitch or start again from 0) and `bursts.py` (stamps that
  are coarser than the samples).
- `even_grid.py` resamples timed samples onto an even grid. `shared_grid.py` puts several sensors on the same one, and
  finds the stretches that were sampled much slower or faster than the rest.
- `start_and_end.py` finds the first sample's date and time, and the rows between `--from` and `--to`.
"""
