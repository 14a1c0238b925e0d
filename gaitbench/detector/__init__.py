"""The Detector: predicting, streaming and its file. Nothing here imports Lightning."""

from gaitbench.detector.detector import Detector
from gaitbench.detector.pipeline import Expects

__all__ = ["Detector", "Expects"]
