"""Work in other processes, one of which may die."""

import os

import pytest

from gaitbench.launching import run_each


def double_or_die(number):
    if number == 3:
        os._exit(1)
    return 2 * number


@pytest.mark.slow
def test_a_process_that_dies_costs_only_its_own_item(tmp_path):
    results = run_each(
        double_or_die,
        range(8),
        on_death=lambda number, error: -number,
        launcher="joblib",
        jobs=2,
        folder=tmp_path,
        slurm={},
    )
    assert sorted(results) == [-3, 0, 2, 4, 8, 10, 12, 14]
