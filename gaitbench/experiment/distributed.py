"""Which runs may train in several processes. The rest are refused at once, since they would wait for ever.

Lightning's DDP (distributed data parallel) trains one network in several processes, which wait for each other at every
step. Either Lightning starts the further processes, or a launcher such as torchrun or Slurm's srun starts them all.
"""

import os

from gaitbench.errors import InputError
from gaitbench.experiment.config import Config
from gaitbench.models.networks.network import Network
from gaitbench.settings import locate
from gaitbench.training import processes

# DDP starts the command again for each further process, which must find the first one's checkpoints.
WORK_VARIABLE = "GAITBENCH_WORK_FOLDER"


def is_distributed(config: Config) -> bool:
    """Return whether this run trains in several processes. Only networks heed the `trainer.*` settings."""
    trainer = config["trainer"]
    joins_launched_processes = processes.launched() > 1 and trainer.get("strategy", "auto") != "auto"
    if not joins_launched_processes and processes.wanted(trainer) <= 1:
        return False
    model_class = locate(config["model"].get("_target_", ""))
    return isinstance(model_class, type) and issubclass(model_class, Network)


def check_one_of_many(config: Config) -> None:
    """Refuse several processes for a run that is part of a suite, a sweep or a multirun.

    Each further process would start the command from its first run, not from this one.
    """
    if is_distributed(config):
        raise InputError(
            "training in several processes works only in a single `gaitbench fit`. Leave out trainer.devices, "
            "trainer.num_nodes and trainer.strategy. A benchmark runs its cells side by side with launcher=joblib."
        )


def check_single(config: Config) -> None:
    """Refuse a single `gaitbench fit` whose settings do not agree with the processes that were started."""
    if is_distributed(config):
        _check_several_processes(config)
    else:
        _check_one_process()


def _check_one_process() -> None:
    n_launched = processes.launched()
    # srun's copies may be different fits. torchrun's are all the same.
    if processes.under_torchrun() and n_launched > 1:
        raise InputError(
            f"torchrun started {n_launched} processes, but this fit uses one. "
            f"Run it without torchrun, or train a network with trainer.devices={n_launched}."
        )


def _check_several_processes(config: Config) -> None:
    n_launched = processes.launched()
    n_wanted = processes.wanted(config["trainer"])
    several_nodes = config["trainer"].get("num_nodes", 1) != 1
    if config.get("tuning", {}).get("key"):
        raise InputError("tuning runs in one process. Leave out trainer.devices, or tuning.key and tuning.values.")
    if n_launched not in (1, n_wanted):
        raise InputError(
            f"{n_launched} processes were started, but trainer.devices times trainer.num_nodes is {n_wanted}. "
            "Make them equal."
        )
    if several_nodes and n_launched == 1 and "NODE_RANK" not in os.environ:
        raise InputError("trainer.num_nodes needs a process on every node. Start the fit with srun or torchrun.")
    if (several_nodes or n_launched > 1) and not config["out"]:
        raise InputError("the processes of this fit must share a folder. Pass out=DIR, where all of them can read it.")
    if WORK_VARIABLE in os.environ and not processes.follows():
        raise InputError("a program can train in several processes only once. Start each such fit as its own command.")
