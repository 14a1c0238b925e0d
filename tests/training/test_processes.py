"""Several processes and other Trainer settings: each works, or is refused at once in one line."""

import json
import os
import socket
import subprocess
import sys

import pytest

from gaitbench.experiment.distributed import WORK_VARIABLE
from tests.support.fits import SMALL
from tests.support.several_processes import FOUR_STEP_NETWORK

FIT = ("fit", *FOUR_STEP_NETWORK)
TWO_PROCESSES = ("trainer.devices=2", "trainer.strategy=ddp")
# What each launcher sets in the second of two processes.
TORCHRUN = {"TORCHELASTIC_RUN_ID": "none", "WORLD_SIZE": "2", "RANK": "1", "LOCAL_RANK": "1"}
SRUN = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_NTASKS": "2", "SLURM_PROCID": "1", "SLURM_LOCALID": "1"}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def set_variables(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize(
    ("command", "variables", "message"),
    [
        (["benchmark", "suite=quick", "model=mlp", *TWO_PROCESSES], {}, "only in a single"),
        (["sweep", "mlp", *TWO_PROCESSES], {}, "only in a single"),
        (["fit", "-m", "seed=0,1", *FOUR_STEP_NETWORK, *TWO_PROCESSES], {}, "only in a single"),
        (["benchmark", "suite=quick", "model=mlp", "trainer.strategy=ddp"], SRUN, "only in a single"),
        slow([*FIT], TORCHRUN, "trainer.devices=2"),
        slow([*FIT, *TWO_PROCESSES], TORCHRUN, "Pass out=DIR"),
        slow([*FIT, "trainer.devices=4", "out=run"], SRUN, "2 processes were started"),
        slow([*FIT, "trainer.num_nodes=2", "out=run"], {}, "srun or torchrun"),
        slow([*FIT, *TWO_PROCESSES], {WORK_VARIABLE: "earlier", "LOCAL_RANK": "0"}, "only once"),
        slow([*FIT, *TWO_PROCESSES], {WORK_VARIABLE: "another", "LOCAL_RANK": "1"}, "differ in config"),
        slow([*FIT, "trainer.val_check_interval=50"], {}, "Set budget.epoch_steps"),
        slow([*FIT, "trainer.precision=transformer-engine"], {}, "Lightning refuses"),
    ],
)
def test_what_would_hang_or_crash_is_refused(cli, tmp_path, monkeypatch, command, variables, message):
    set_variables(monkeypatch, variables)
    status, out, err = cli(*command, *SMALL, "data.condition=fast")
    assert status == 1, err
    assert out == ""
    assert message in err
    assert err.count("\n") == 1, err
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.slow
@pytest.mark.parametrize("variables", [TORCHRUN, SRUN], ids=["torchrun", "srun"])
def test_every_copy_of_a_benchmark_runs_whole_cells(cli, tmp_path, monkeypatch, variables):
    set_variables(monkeypatch, variables)
    (tmp_path / "two.yaml").write_text("grids: [{seed: [0, 1]}]")
    status, out, _ = cli("benchmark", "suite=two.yaml", *SMALL, *FOUR_STEP_NETWORK, "data.condition=fast")
    assert status == 0
    assert "2 done" in out


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def srun_environment(rank, port):
    """What srun gives one of two tasks on this machine, which meet on the loopback interface."""
    meeting = {"MASTER_ADDR": "127.0.0.1", "MASTER_PORT": str(port), "GLOO_SOCKET_IFNAME": "lo"}
    job = {"SLURM_NODEID": "0", "SLURM_NTASKS_PER_NODE": "2", "SLURM_JOB_NAME": "gait"}
    task = {"SLURM_PROCID": str(rank), "SLURM_LOCALID": str(rank)}
    return os.environ | meeting | SRUN | job | task


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="binds gloo to Linux's loopback interface")
def test_one_fit_in_the_processes_that_srun_starts(tmp_path):
    port = free_port()
    command = [sys.executable, "-m", "gaitbench", *FIT, *SMALL, *TWO_PROCESSES, "data.condition=fast", "out=run"]
    leader, follower = (
        subprocess.Popen(command, cwd=tmp_path, env=srun_environment(rank, port), stdout=subprocess.PIPE, text=True)
        for rank in (0, 1)
    )
    try:
        leader_out, _ = leader.communicate(timeout=200)
        follower_out, _ = follower.communicate(timeout=200)
    finally:
        leader.kill()
        follower.kill()
    assert leader.returncode == 0
    assert follower.returncode == 0
    assert "Saved in" in leader_out
    assert "Saved in" not in follower_out
    assert json.loads((tmp_path / "run/result.json").read_text())["cost"]["steps"] == 4
