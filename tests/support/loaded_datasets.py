"""Loading a dataset as the command line would, once for all the tests in a process."""

from functools import cache

from gaitbench.datasets.catalogue import load_dataset
from gaitbench.experiment.config import resolve


@cache
def load(name, *overrides):
    return load_dataset(resolve([f"data={name}", *overrides])["data"])
