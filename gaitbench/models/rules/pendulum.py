"""The inverted-pendulum rule of `models/pendulum_speed.py`, as a model of its own."""

from collections.abc import Mapping

from gaitbench.models.pendulum_speed import PAPERS_FACTOR, pendulum_speed_mps
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.rule import SpeedRule
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive


class Pendulum(SpeedRule):
    """Walking speed from how far the waist rises and falls in each step (Zijlstra and Hof 2003).

    Args:
        spec: The signals, which must have `acc_v` in m/s² in, and speed out.
        factor: Makes up for the ground that is covered while both feet are down.
    """

    def __init__(self, spec: Spec, *, factor: Positive = PAPERS_FACTOR) -> None:
        super().__init__(spec)
        self.factor = factor

    def speed_mps(self, signals: Mapping[str, FloatArray]) -> FloatArray:
        return pendulum_speed_mps(signals["acc_v"], self.spec.rate_hz, self.factor)
