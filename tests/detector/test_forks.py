"""`predict` shares a long recording among processes, and gives what one process gives."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gaitbench
from tests.support.commands import process

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")]
SCRIPT = """
import os, time
from gaitbench.detector import forks
from gaitbench.errors import InputError
forks.allow_forks()
forks.blas_threads = lambda: 2
"""


def script(lines):
    """Its output is read to the end, so a process that is left behind makes it time out."""
    return subprocess.run([sys.executable, "-c", SCRIPT + lines], capture_output=True, text=True, timeout=60)


def test_other_processes_do_the_jobs_in_order():
    lines = "first = os.getpid(); print(list(forks.in_forks(lambda job: (job, os.getpid() == first), 'abc')))"
    assert script(lines).stdout == "[('a', False), ('b', False), ('c', False)]\n"


def test_a_refusal_reaches_the_first_process():
    lines = (
        "def refuse(job): raise InputError('no')\ntry: list(forks.in_forks(refuse, 'abc'))\nexcept InputError: exit(7)"
    )
    assert script(lines).returncode == 7


def test_a_killed_worker_is_explained():
    done = script("list(forks.in_forks(lambda job: os.kill(os.getpid(), 9), 'abc'))")
    assert "InputError: a worker process was killed" in done.stderr


def test_no_process_outlives_a_killed_one():
    lines = "first = os.getpid(); list(forks.in_forks(lambda job: (os.kill(first, 9), time.sleep(600)), 'abc'))"
    assert script(lines).returncode == -9


def test_two_hours_of_walking_give_the_same_tables_on_one_core_and_on_two(tmp_path):
    walk = gaitbench.load("synthetic", site="waist", people=1, duration_s=30, condition="fast")[0]
    pd.DataFrame(np.tile(walk.signals, (240, 1)), columns=walk.channels).to_parquet(tmp_path / "long.parquet")
    tables = []
    for n_cores in "12":
        events, strides = tmp_path / f"events{n_cores}.csv", tmp_path / f"strides{n_cores}.csv"
        arguments = tmp_path / "long.parquet", "--rate", walk.rate_hz, "-o", events, "--strides", strides
        done = process(
            "predict", "waist", *arguments, env={"OMP_NUM_THREADS": n_cores, "OPENBLAS_NUM_THREADS": n_cores}
        )
        assert done.returncode == 0, done.stderr
        tables.append((events.read_text(), strides.read_text()))
    assert tables[0] == tables[1]
    assert pd.read_csv(strides)["speed_mps"].count() > 5000
