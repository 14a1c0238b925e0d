"""A rule-based method as a model."""

from collections.abc import Mapping, Sequence

import numpy as np

from gaitbench.data.inputs import Inputs
from gaitbench.errors import InputError
from gaitbench.models.base import Model
from gaitbench.models.predictor import Spec
from gaitbench.recording import FloatArray, IntArray

SHORTEST_FOR_SPEED_S = 2  # anything shorter holds too few steps to filter


class Rule(Model):
    """A model whose outputs are 1 at the events that `detect` finds, and 0 elsewhere, as the `marks` target expects."""

    family = "rule"
    reads_views = True
    needs_future = "the rule's whole-recording statistics"
    takes_statistics = True
    marks_events = True

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        """Find the events of one sequence.

        Args:
            signals: A (samples,) array for each channel name, at `spec.rate_hz`.

        Returns:
            The events' sample numbers for each output name, such as `HS_left`.
        """
        raise NotImplementedError

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        by_channel = (dict(zip(self.spec.inputs, inputs[:].T.astype(float), strict=True)) for inputs in sequences)
        return [self._outputs_of(signals) for signals in by_channel]

    def _outputs_of(self, signals: Mapping[str, FloatArray]) -> FloatArray:
        event_samples = self.detect(signals)
        outputs = np.zeros((len(signals[self.spec.inputs[0]]), len(self.spec.outputs)), np.float32)
        for column, name in enumerate(self.spec.outputs):
            outputs[event_samples[name], column] = 1
        return outputs

    def cost(self) -> dict[str, int | None]:
        return {"trained_parameters": 0, "total_parameters": 0, "macs_per_sample": None}


class SpeedRule(Rule):
    """A rule for `target=speed`. A subclass gives `speed_mps`, and names the channels that it `needs`."""

    marks_events = False
    needs_units = True
    needs: tuple[str, ...] = ("acc_v",)

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        if not set(self.needs) <= set(spec.inputs) or spec.outputs != ("speed_mps",):
            raise InputError(f"this rule gives speed from {', '.join(self.needs)}. Use target=speed at the waist.")
        self.least_samples = round(SHORTEST_FOR_SPEED_S * spec.rate_hz)

    def speed_mps(self, signals: Mapping[str, FloatArray]) -> FloatArray:
        """Return the (samples,) speed of one sequence, from a (samples,) array for each channel name."""
        raise NotImplementedError

    def _outputs_of(self, signals: Mapping[str, FloatArray]) -> FloatArray:
        return self.speed_mps(signals)[:, None].astype(np.float32)
