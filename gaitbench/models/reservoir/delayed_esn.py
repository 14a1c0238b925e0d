"""`esn_delays`: a reservoir whose readout also sees delayed copies of the inputs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from gaitbench.data.examples import Example
from gaitbench.data.inputs import Inputs
from gaitbench.models.export import CModel
from gaitbench.models.predictor import Spec, Step
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.esn_in_c import esn_in_c
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.sliding import DelayBase, Sliding, delayed_inputs, exponential_delays
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive, call

# Delayed inputs are many times the size of the signal, so they are written out for only so much at a time.
EXAMPLES_AT_ONCE = 64
SAMPLES_AT_ONCE = 16_384


class DelayedESN(ESN):
    """An ESN whose *states* are its units and then the delayed inputs. The units need not spend themselves on memory.

    Args:
        spec: The signals that it reads and gives.
        seed: The seed of the reservoir.
        reach_s: How far back the delays go. If the reservoir is bidirectional, they go as far forward too.
        base: The ratio of each delay to the one before.
        **reservoir: The settings of `ESN`.

    >>> spec = Spec(inputs=("acc_ap", "acc_v"), outputs=("HS_own",), rate_hz=100)
    >>> model = DelayedESN(spec, units=10, reach_s=0.1, base=2)
    >>> model.delays, model.n_states
    ([0, 1, 2, 4, 8], 20)
    """

    def __init__(
        self,
        spec: Spec,
        *,
        seed: int = 0,
        reach_s: Annotated[Positive, Field(le=60)] = 0.8,
        base: DelayBase = 1.4,
        **reservoir: Any,
    ) -> None:
        call(super().__init__, reservoir, "model", spec=spec, seed=seed)
        self.delays = exponential_delays(base, round(reach_s * spec.rate_hz) + 1)
        if self.bidirectional:
            self.delays += [-delay for delay in self.delays[1:]]
        self.n_unit_states = self.n_states
        self.n_states += len(self.delays) * len(spec.inputs)
        self.readout = self.readout.new_zeros(self.n_states + 1, len(spec.outputs))

    def sums(self, examples: Sequence[Example], shared: SharedSums | None = None, *, training: bool) -> FloatArray:
        """The delayed inputs go through the pass as if they were targets, and are then put in their place."""
        size = self.n_states + 1 + len(self.spec.outputs)
        total = np.zeros((size, size))
        for first in range(0, len(examples), EXAMPLES_AT_ONCE):
            widened = [
                replace(example, targets=np.hstack([delayed_inputs(example.inputs, self.delays), example.targets]))
                for example in examples[first : first + EXAMPLES_AT_ONCE]
            ]
            total += super().sums(widened, shared, training=training)
        # From [units, 1, delayed inputs, targets] to [units, delayed inputs, 1, targets].
        one = self.n_unit_states
        order = [*range(one), *range(one + 1, self.n_states + 1), one, *range(self.n_states + 1, size)]
        return total[np.ix_(order, order)]

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        of_units = self.run(sequences, self._units_readout())
        for outputs, inputs in zip(of_units, sequences, strict=True):
            outputs += self._sliding().predict(inputs, samples_at_once=SAMPLES_AT_ONCE)
        return of_units

    def stream(self) -> Step:
        of_units = self.stream_with(self._units_readout())
        of_delays = self._sliding().stream()
        return lambda inputs: of_units(inputs) + of_delays(inputs)

    def _units_readout(self) -> FloatArray:
        """The (units + 1, outputs) weights of the units, and the intercept."""
        return np.delete(self.readout.numpy(), slice(self.n_unit_states, -1), axis=0)

    def _sliding(self) -> Sliding:
        """The delayed inputs' part of the outputs."""
        behind = max(self.delays)
        ahead = -min(self.delays)
        weights = self.readout.numpy()[self.n_unit_states : -1]

        def outputs_of(padded: FloatArray) -> FloatArray:
            delayed = delayed_inputs(padded, self.delays, slice(behind, len(padded) - ahead))
            return (delayed @ weights).astype(np.float32)

        return Sliding(outputs_of=outputs_of, behind=behind, ahead=ahead, n_outputs=len(self.spec.outputs))

    def c_model(self) -> CModel:
        n_inputs = len(self.spec.inputs)
        return esn_in_c(
            self.matrices, self.readout.numpy(), n_inputs=n_inputs, settle=self.settle_steps, delays=self.delays
        )
