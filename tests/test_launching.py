"""Work in other processes, one of which may die."""

import os
import signal
import time
from types import SimpleNamespace

import pytest

from gaitbench import launching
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


def be_warned_while_reading(item):
    try:
        os.kill(os.getpid(), signal.SIGUSR2)  # as Slurm does shortly before the time is up
        time.sleep(30)
    except Exception:
        return "Export it again as CSV."


@pytest.mark.slow
def test_a_job_that_runs_out_of_time_names_the_setting(tmp_path):
    (reason,) = run_each(
        be_warned_while_reading,
        [0],
        on_death=lambda item, error: str(error),
        launcher="submitit_local",
        jobs=1,
        folder=tmp_path,
        slurm={"timeout_min": 1},
    )
    assert "timeout_min" in reason


class Queue:
    """Stands in for Slurm. A job gives its item, but the wait for item 4 is ended by Ctrl-C."""

    def __init__(self):
        self.arrays = []
        self.cancelled = []

    def map_array(self, work, items):
        self.arrays.append(list(items))
        return [self.job(item) for item in items]

    def job(self, item):
        def result():
            if item == 4:
                raise KeyboardInterrupt
            return item

        return SimpleNamespace(result=result, cancel=lambda check: self.cancelled.append(item))


def test_arrays_have_the_size_that_is_set_and_ctrl_c_cancels_their_jobs(tmp_path, monkeypatch):
    queue = Queue()
    monkeypatch.setattr(launching, "_executor", lambda *arguments, on_slurm: queue)
    with pytest.raises(KeyboardInterrupt):
        list(run_each(abs, range(9), on_death=None, launcher="slurm", jobs=1, folder=tmp_path, slurm={"array_size": 3}))
    assert queue.arrays == [[0, 1, 2], [3, 4, 5]]
    assert queue.cancelled == [4, 5]
