"""Several processes and other Trainer settings: each works, or is refused at once in one line."""

import json
import os
import signal
import socket
import subprocess
import sys

import pytest

from gaitbench.experiment.distributed import WORK_VARIABLE
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import SMALL, plan_for

NETWORK = ("model=mlp", "model.net.hidden=12", "model.window=20", "budget.max_steps=4", "budget.epoch_steps=2")
TWO = ("trainer.devices=2", "trainer.strategy=ddp")
TORCHRUN = {"TORCHELASTIC_RUN_ID": "none", "WORLD_SIZE": "2", "RANK": "1", "LOCAL_RANK": "1"}
SRUN = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_NTASKS": "2", "SLURM_PROCID": "1", "SLURM_LOCALID": "1"}


@pytest.mark.parametrize(
    ("command", "variables", "said"),
    [
        (["benchmark", "suite=quick", "model=mlp", *TWO], {}, "only in a single"),
        (["sweep", "mlp", *TWO], {}, "only in a single"),
        (["fit", "-m", "seed=0,1", *NETWORK, *TWO], {}, "only in a single"),
        (["benchmark", "suite=quick", "model=mlp", "trainer.strategy=ddp"], SRUN, "only in a single"),
        (["fit", *NETWORK], TORCHRUN, "trainer.devices=2"),
        (["fit", *NETWORK, *TWO], TORCHRUN, "Pass out=DIR"),
        (["fit", *NETWORK, "trainer.devices=4", "out=run"], SRUN, "2 processes were started"),
        (["fit", *NETWORK, "trainer.num_nodes=2", "out=run"], {}, "srun or torchrun"),
        (["fit", *NETWORK, *TWO], {WORK_VARIABLE: "earlier", "LOCAL_RANK": "0"}, "only once"),
        (["fit", *NETWORK, *TWO], {WORK_VARIABLE: "another", "LOCAL_RANK": "1"}, "differ in config"),
        (["fit", *NETWORK, "trainer.val_check_interval=50"], {}, "Set budget.epoch_steps"),
        (["fit", *NETWORK, "trainer.precision=transformer-engine"], {}, "Lightning refuses"),
    ],
)
def test_what_would_hang_or_crash_is_refused(cli, tmp_path, monkeypatch, command, variables, said):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    status, out, err = cli(*command, *SMALL, "data.condition=fast")
    assert (status, out, err.count("\n"), said in err) == (1, "", 1, True), err
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.parametrize("variables", [TORCHRUN, SRUN], ids=["torchrun", "srun"])
def test_every_copy_of_a_benchmark_runs_whole_cells(cli, tmp_path, monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    (tmp_path / "two.yaml").write_text("grids: [{seed: [0, 1]}]")
    status, out, _ = cli("benchmark", "suite=two.yaml", *SMALL, *NETWORK, "data.condition=fast")
    assert (status, "2 done" in out) == (0, True)


@pytest.mark.skipif(sys.platform != "linux", reason="binds gloo to Linux's loopback interface")
def test_one_fit_in_the_processes_that_srun_starts(tmp_path):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        shared = {"MASTER_ADDR": "127.0.0.1", "MASTER_PORT": str(free.getsockname()[1]), "GLOO_SOCKET_IFNAME": "lo"}
    shared |= SRUN | {"SLURM_NODEID": "0", "SLURM_NTASKS_PER_NODE": "2", "SLURM_JOB_NAME": "gait"}
    command = [sys.executable, "-m", "gaitbench", "fit", *SMALL, *NETWORK, *TWO, "data.condition=fast", "out=run"]
    tasks = [
        subprocess.Popen(
            command,
            cwd=tmp_path,
            env=os.environ | shared | {"SLURM_PROCID": rank, "SLURM_LOCALID": rank},
            stdout=subprocess.PIPE,
            text=True,
        )
        for rank in "01"
    ]
    try:
        printed = [task.communicate(timeout=200)[0] for task in tasks]
    finally:
        for task in tasks:
            task.kill()
    assert ([task.returncode for task in tasks], ["Saved in" in out for out in printed]) == ([0, 0], [True, False])
    assert json.loads((tmp_path / "run/result.json").read_text())["cost"]["steps"] == 4


def test_a_job_that_is_told_to_stop_does_not_exit_as_finished():
    plan = plan_for(*NETWORK)
    walks = plan.folds[0].train[:1]
    with pytest.raises(SystemExit) as stop:
        fit_detector(plan, walks, walks, report=lambda text, done: signal.raise_signal(signal.SIGTERM))
    assert stop.value.code == 143
