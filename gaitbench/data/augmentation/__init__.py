"""Augmentation: varying the training signals, so that a model meets more walkers and sensors than the data holds.

`rotation.py` only turns a model's inputs. All else starts at `clips.py`, with the settings of `variation.py`.

The ranges and chances in this package are judgements of what real gait and real sensors do, not measurements.
The order of the random draws is part of the behaviour: change it, and a seed gives another detector.
"""
