"""Adapting a fitted detector to one wearer, from a few of their labelled strides.

`way.py` says what every way of adapting provides, and `ways.py` lists them by name. Each other file holds one way.
"""
