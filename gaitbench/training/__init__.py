"""Fitting one fold: the LightningModules, the Trainer, and the choices made on validation people.

Start at `fit_detector.py`, which calls the rest in order. This file imports nothing, since Lightning is slow to load.
"""
