"""Which unit a signal is in, as its file spells it or as its values show.

`spelling.py` reads a unit's name. `from_signal.py` checks a stated unit against the signals, or works a missing one
out. It takes a sample of the recording from `windows.py`, and the physics from `accelerometer.py` and `gyroscope.py`.
"""
