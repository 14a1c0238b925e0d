"""Users' files, turned into recordings and event tables.

`read.py` is the door. `read` and `read_file` take a sensor file through these stages, in this order:

1. `sources.py` finds what lies behind the path: one table, a logger's file, or a folder, zip or workbook with a table
   for each sensor.
2. `formats/` opens it. It unpacks archives, decodes text, and reads workbooks and loggers' binary files.
3. `tables/` finds a table's header, chooses its columns and parses its rows. Whatever the format, the result is one or
   more `ChannelGroup`s (`channel_group.py`): some channels that share a clock, read a batch of rows at a time.
4. `clocks/` gives each sample a time in seconds, and resamples every group onto one even grid. `assembly.py` then joins
   the groups into one array.
5. `units/` checks the stated units against the signals, or works them out. `assembly.py` converts the array to SI units
   and body axes, and `read.py` returns it as a `Recording`.

`labels/` reads what is said about recordings: event files, and the manifest that lists a user's dataset.

All stages share `options.py` (what a user can say about a file), `vendors.py` (what each maker's export leaves unsaid),
`columns.py` (what a heading means), `numbers.py`, `timestamps.py` and `time_zones.py` (parsing those from text),
and `limits.py` (sizes that are refused).

This file imports nothing, so that using one stage does not load the others.
"""
