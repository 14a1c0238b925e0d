"""From a recording to its events. Nothing here imports torch, though a model other than a TCN does when it is opened.

`detector.py` holds the class that users hold, and `find_events.py` the steps that a recording goes through:
`checks.py`, `movement.py`, `finder.py` for the walking and its direction, `mounting.py`, and `chunks.py`, which runs
the `pipeline.py` of features, model and decoder. `swings.py` then leaves out a limb's events that belong to no step.
What follows from the events is in `gaitbench.gait`.

The two names load on first use, so that `ready.py` can be imported without waiting for numpy and pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitbench.detector.detector import Detector
    from gaitbench.detector.pipeline import Expects

__all__ = ["Detector", "Expects"]
_MODULE_OF = {"Detector": "detector", "Expects": "pipeline"}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
