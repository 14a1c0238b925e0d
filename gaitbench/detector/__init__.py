"""From a recording to its events. Nothing here imports Lightning.

`detector.py` holds the class that users hold, and `detect.py` the steps that a recording goes through:
`checks.py`, `movement.py`, `mounting/`, and `chunks.py`, which runs the `pipeline.py` of features, model and decoder.
What follows from the events is in `gaitbench.gait`.
"""

from gaitbench.detector.detector import Detector
from gaitbench.detector.pipeline import Expects

__all__ = ["Detector", "Expects"]
