"""From a recording and its events to strides, bouts, gait measures and the gait report. Nothing here knows a model.

`steps.py` joins events into strides, and `analysis.py` measures those.
`blanks.py` holds every reason for a blank value.
"""
