"""A small simulated dataset, shared by the tests of splits, features and views."""

from functools import cache

from gaitbench.datasets import synthetic


@cache
def nine_people():
    """Both feet of 24 trials, each of 800 samples. The first two are a slow walk, and the next two a fast one."""
    return synthetic.load(site="foot", people=9, duration_s=8)
