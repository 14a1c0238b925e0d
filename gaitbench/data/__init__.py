"""From recordings to what a model learns from.

`splits.py` parts the people, and `features.py` gives a model's inputs. `examples.py` pairs those with targets,
`windows.py` cuts them into batches, and `module.py` hands these to Lightning. `augmentation/` varies the training
signals, and `stresses.py` the test signals.
"""
