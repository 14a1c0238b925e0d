"""What users say about their recordings: event files, and the manifest that lists a dataset.

`events.py`, `lengths.py` and `manifest.py` each read one kind of file, and all build on `small_table.py`.
`row_clock.py` relates the times in them to a recording's clock.
"""
