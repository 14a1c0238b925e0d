"""From a recording and its events to strides, bouts, gait measures and the gait report. Nothing here knows a model.

`analysis.py` is the door.
"""
