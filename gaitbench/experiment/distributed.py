"""Which runs may train in several processes. The rest are refused at once, since they would wait for ever."""

import os

from gaitbench.errors import InputError
from gaitbench.experiment.config import Config
from gaitbench.models.networks.network import Network
from gaitbench.settings import locate
from gaitbench.training import processes

# DDP starts the command again for each further process, which must find the first one's checkpoints.
WORK_VARIABLE = "GAITBENCH_WORK_FOLDER"


def is_distributed(config: Config) -> bool:
    """Only networks heed `trainer.*`."""
    settings = config["trainer"]
    joins = processes.launched() > 1 and settings.get("strategy", "auto") != "auto"
    if not (joins or processes.wanted(settings) > 1):
        return False
    model = locate(config["model"].get("_target_", ""))
    return isinstance(model, type) and issubclass(model, Network)


def check_one_of_many(config: Config) -> None:
    """Each further process would start the command from its first run, not from this one."""
    if is_distributed(config):
        raise InputError(
            "training in several processes works only in a single `gaitbench fit`. Leave out trainer.devices, "
            "trainer.num_nodes and trainer.strategy. A benchmark runs its cells side by side with launcher=joblib."
        )


def check_single(config: Config) -> None:
    launched, wanted = processes.launched(), processes.wanted(config["trainer"])
    if not is_distributed(config):
        # srun's copies may be different fits. torchrun's are all the same.
        if processes.under_torchrun() and launched > 1:
            raise InputError(
                f"torchrun started {launched} processes, but this fit uses one. "
                f"Run it without torchrun, or train a network with trainer.devices={launched}."
            )
        return
    if config.get("tuning", {}).get("key"):
        raise InputError("tuning runs in one process. Leave out trainer.devices, or tuning.key and tuning.values.")
    if launched not in (1, wanted):
        raise InputError(
            f"{launched} processes were started, but trainer.devices times trainer.num_nodes is {wanted}. "
            "Make them equal."
        )
    several_nodes = config["trainer"].get("num_nodes", 1) != 1
    if several_nodes and launched == 1 and "NODE_RANK" not in os.environ:
        raise InputError("trainer.num_nodes needs a process on every node. Start the fit with srun or torchrun.")
    if (several_nodes or launched > 1) and not config["out"]:
        raise InputError("the processes of this fit must share a folder. Pass out=DIR, where all of them can read it.")
    if WORK_VARIABLE in os.environ and not processes.follows():
        raise InputError("a program can train in several processes only once. Start each such fit as its own command.")
