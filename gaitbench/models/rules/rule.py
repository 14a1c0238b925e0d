"""A rule-based method as a model."""

from collections.abc import Mapping, Sequence

import numpy as np

from gaitbench.data.views import Inputs
from gaitbench.models.base import Model
from gaitbench.recording import FloatArray, IntArray


class Rule(Model):
    """A model whose outputs are 1 at the events that `detect` finds, and 0 elsewhere, as the `marks` target expects."""

    needs_future = "the rule's whole-recording statistics"
    takes_statistics = True

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        """Find the events of one sequence.

        Args:
            signals: A (samples,) array for each channel name, at `spec.rate_hz`.

        Returns:
            The events' sample numbers for each output name, such as `HS_left`.
        """
        raise NotImplementedError

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return [self._predict_sequence(inputs) for inputs in sequences]

    def _predict_sequence(self, inputs: Inputs) -> FloatArray:
        channels = inputs[:].T.astype(float)
        event_samples = self.detect(dict(zip(self.spec.inputs, channels, strict=True)))
        outputs = np.zeros((len(inputs), len(self.spec.outputs)), np.float32)
        for column, name in enumerate(self.spec.outputs):
            outputs[event_samples[name], column] = 1
        return outputs

    def cost(self) -> dict[str, int | None]:
        return {"trained_parameters": 0, "total_parameters": 0, "macs_per_sample": None}
