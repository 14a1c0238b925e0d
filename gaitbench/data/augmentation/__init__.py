"""Augmentation: varying the training signals, so that a model meets more walkers and sensors than the data holds.

The ranges and chances in this package are judgements of what real gait and real sensors do, not measurements.
The order of the random draws is part of the behaviour: change it, and a seed gives another detector.
"""
