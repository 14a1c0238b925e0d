"""Reservoir computers against trained networks at reading gait from wearable IMUs.

The names in `__all__` are the public interface. They load on first use, so that commands
which need no model start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitbench.detector import Detector
    from gaitbench.experiment.data import load
    from gaitbench.experiment.data_module import GaitDataModule
    from gaitbench.experiment.run import fit
    from gaitbench.models.base import Model
    from gaitbench.readers.read import read
    from gaitbench.recording import Recording
    from gaitbench.scoring.files import score
    from gaitbench.scoring.metrics import EventF1
    from gaitbench.study.run import run_study

__version__ = "0.1.0"
__all__ = ["Detector", "EventF1", "GaitDataModule", "Model", "Recording", "fit", "load", "read", "run_study", "score"]

# The module that defines each public name.
_MODULE_OF = {
    "Detector": "detector",
    "EventF1": "scoring.metrics",
    "GaitDataModule": "experiment.data_module",
    "Model": "models.base",
    "Recording": "recording",
    "fit": "experiment.run",
    "load": "experiment.data",
    "read": "readers.read",
    "run_study": "study.run",
    "score": "scoring.files",
}


def __getattr__(name: str) -> Any:
    """Import a public name when it is first asked for."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'gaitbench' has no attribute {name!r}")
    module = import_module(f"gaitbench.{_MODULE_OF[name]}")
    return getattr(module, name)
