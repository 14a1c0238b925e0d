"""A rule-based method as a model: it marks its events with a 1 in the matching output."""

from collections.abc import Mapping, Sequence

import numpy as np

from gaitbench.data.views import Inputs
from gaitbench.models.base import Model
from gaitbench.recording import FloatArray, IntArray


class Rule(Model):
    needs_future = "the rule's whole-recording statistics"
    takes_statistics = True

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        """Sample numbers by output name, such as `HS_left`, from signals by channel name."""
        raise NotImplementedError

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        results = []
        for inputs in sequences:
            found = self.detect(dict(zip(self.spec.inputs, inputs[:].T.astype(float), strict=True)))
            outputs = np.zeros((len(inputs), len(self.spec.outputs)), np.float32)
            for column, name in enumerate(self.spec.outputs):
                outputs[found[name], column] = 1
            results.append(outputs)
        return results

    def cost(self) -> dict[str, int | None]:
        return {"trained_parameters": 0, "total_parameters": 0, "macs_per_sample": None}
