"""A suite's cells: resumed, run past failures, and shared between processes."""

import signal
import subprocess
import time

import pytest

from gaitbench.experiment import plan
from gaitbench.leaderboard.boards import collect
from tests.support.commands import COMMAND
from tests.support.suites import BENCHMARK

pytestmark = pytest.mark.slow

ONE_CELL = ("--only", "model=esn", "--only", "seed=0")


def test_resuming_keeps_what_is_current_and_recomputes_the_rest(benchmark, monkeypatch):
    assert "1 done" in benchmark(*ONE_CELL).out
    assert "1 kept" in benchmark(*ONE_CELL).out
    assert "1 done" in benchmark(*ONE_CELL, "features.band_hz=[0.5,6]").out
    assert "1 done" in benchmark(*ONE_CELL, "data.subjects=[sim01,sim02,sim03]").out
    with monkeypatch.context() as patch:
        patch.setattr(plan, "fingerprint", lambda recordings: "other data")
        assert "1 done" in benchmark(*ONE_CELL).out
    monkeypatch.setattr(plan, "code_version", lambda: "other code")
    assert "1 done" in benchmark(*ONE_CELL).out


def test_a_failed_cell_is_recorded_and_the_rest_go_on(benchmark, cli):
    suite = benchmark("model.units=20", "seed=0")  # tkeo has no units
    assert suite.status == 1
    assert "1 done, 1 failed" in suite.out

    leaderboard = cli("leaderboard", "runs")
    assert leaderboard.status == 0
    assert "tkeo" not in leaderboard.out
    assert "failed: unknown key model.units" in leaderboard.err


def test_two_processes_share_a_folder_and_a_kill_is_resumed(benchmark, tmp_path):
    with subprocess.Popen([*COMMAND, *BENCHMARK], cwd=tmp_path, stdout=subprocess.DEVNULL) as other:
        try:
            # Freeze the other process in the middle of its first cell.
            while other.poll() is None and not any(tmp_path.glob("runs/*/.gaitbench.lock")):
                time.sleep(0.005)
            other.send_signal(signal.SIGSTOP)
            beside_it = benchmark()
        finally:
            other.kill()
    assert beside_it.status == 0
    assert "1 elsewhere, 3 done" in beside_it.out

    assert "1 done, 3 kept" in benchmark().out
    (board,), left_out = collect(tmp_path / "runs")
    assert [len(entrant.runs) for entrant in board.entrants] == [2, 2]
    assert left_out == []
