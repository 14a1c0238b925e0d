"""From a file's timestamps and counters to an even grid of samples.

A "tick" is a clock's reading in whatever unit it has. In the order in which a file meets them:

- `sample_times.py` decides where the samples' times come from: a clock, a packet counter or a stated rate. It draws on
  `clock_unit.py` and `rates.py` (a clock's unit and rate), `rollover.py` (clocks and counters that glitch or start
  again from 0) and `bursts.py` (stamps that are coarser than the samples).
- `even_grid.py` resamples timed samples onto an even grid, and `shared_grid.py` puts several sensors on the same one.
- `rate_changes.py` finds the stretches that were sampled much slower or faster than the rest.
- `idle_sleep.py` finds the gaps that an export has filled with copies of one sample.
- `start_time.py` finds the first sample's date and time, and puts it in the wearer's time zone.
- `time_bounds.py` finds the rows between `--from` and `--to`.
"""
