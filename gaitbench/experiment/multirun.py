"""Overrides that list several values, such as `seed=0,1`, which Hydra calls a multirun."""

from collections.abc import Sequence
from itertools import product
from typing import TypeVar

from gaitbench.experiment.hydra_errors import one_line_errors
from gaitbench.experiment.overrides import parse

Run = TypeVar("Run", bound=Sequence[str])  # the overrides of one run


def expand(overrides: Sequence[str]) -> list[list[str]]:
    """Return one list of overrides for each combination of the listed values.

    >>> expand(["model=esn", "seed=0,1"])
    [['model=esn', 'seed=0'], ['model=esn', 'seed=1']]
    """
    with one_line_errors(overrides):
        alternatives = [_alternatives(override) for override in overrides]
    return [list(run) for run in product(*alternatives)]


def matching(runs: Sequence[Run], wanted: str) -> list[Run]:
    """Return the runs that set a key to one of the values in `wanted`, however either side is quoted.

    >>> matching([["model=esn"], ["model=tcn"], ["model=mlp"]], "model='esn',mlp")
    [['model=esn'], ['model=mlp']]
    """
    key = wanted.partition("=")[0]
    with one_line_errors([wanted]):
        values = [parse(override).value() for override in _alternatives(wanted)]
        return [run for run in runs if _sets_key_to(run, key, values)]


def _alternatives(override: str) -> list[str]:
    """Turn `seed=0,1` into `seed=0` and `seed=1`."""
    parsed = parse(override, several=True)
    if not parsed.is_sweep_override():
        return [override]
    key = override.partition("=")[0]
    return [f"{key}={value}" for value in parsed.sweep_string_iterator()]


def _sets_key_to(run: Sequence[str], key: str, values: Sequence[object]) -> bool:
    return any(parse(override).value() in values for override in run if override.startswith(f"{key}="))
