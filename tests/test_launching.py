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


@pytest.mark.slow
def test_reused_processes_follow_this_one_into_another_folder(tmp_path, monkeypatch):
    for folder in (tmp_path, tmp_path.parent):
        monkeypatch.chdir(folder)
        paths = run_each(os.path.abspath, ["."], on_death=None, launcher="joblib", jobs=2, folder=folder, slurm={})
        assert list(paths) == [str(folder)]
