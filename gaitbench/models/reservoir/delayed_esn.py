"""`esn_delays`: a reservoir whose readout also sees delayed copies of the inputs."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from gaitbench.data.inputs import Inputs
from gaitbench.models.export import CModel
from gaitbench.models.predictor import Spec, Step
from gaitbench.models.reservoir.esn import ESN, refuse_too_large_to_fit
from gaitbench.models.reservoir.taps import Edges, Taps
from gaitbench.models.sliding import DelayBase, Sliding
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive, call

# Delayed inputs are many times the size of the signal, so they are written out for only so much at a time.
SAMPLES_AT_ONCE = 4096


class DelayedESN(ESN):
    """An ESN whose *states* are its units and then the delayed inputs. The units need not spend themselves on memory.

    Args:
        spec: The signals that it reads and gives.
        seed: The seed of the reservoir.
        reach_s: How far back the delays go. If the reservoir is bidirectional, they go as far forward too.
        base: The ratio of each delay to the one before.
        means_s: The ages between which each input is averaged. The products of those means are states too.
        **reservoir: The settings of `ESN`.

    >>> spec = Spec(inputs=("acc_ap", "acc_v"), outputs=("HS_own",), rate_hz=100)
    >>> model = DelayedESN(spec, units=10, reach_s=0.1, base=2)
    >>> model.taps.delays, model.n_states
    ((0, 1, 2, 4, 8), 20)
    """

    taps: Taps

    def __init__(
        self,
        spec: Spec,
        *,
        seed: int = 0,
        reach_s: Annotated[Positive, Field(le=60)] = 0.8,
        base: DelayBase = 1.4,
        means_s: Edges = (),
        **reservoir: Any,
    ) -> None:
        call(super().__init__, reservoir, "model", spec=spec, seed=seed)
        self.taps = Taps.of(spec, reach_s=reach_s, base=base, means_s=means_s, bidirectional=self.bidirectional)
        self.n_unit_states = self.n_states
        self.n_states += self.taps.n_states
        refuse_too_large_to_fit(self.taps.n_states)
        self.readout = self.readout.new_zeros(self.n_states + 1, len(spec.outputs))

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        of_units = self.run(sequences, self._units_readout())
        for outputs, inputs in zip(of_units, sequences, strict=True):
            outputs += self._sliding().predict(inputs, samples_at_once=SAMPLES_AT_ONCE)
        return [self._linked(outputs) for outputs in of_units]

    def stream(self) -> Step:
        of_units = self.stream_with(self._units_readout())
        of_taps = self._sliding().stream()
        return lambda inputs: self._linked(of_units(inputs) + of_taps(inputs))

    def _units_readout(self) -> FloatArray:
        """The (units + 1, outputs) weights of the units, and the intercept."""
        return np.delete(self.readout.numpy(), slice(self.n_unit_states, -1), axis=0)

    def _sliding(self) -> Sliding:
        """The taps' part of the outputs."""
        weights = self.readout.numpy()[self.n_unit_states : -1]
        return Sliding(
            outputs_of=lambda padded: (self.taps.states(padded) @ weights).astype(np.float32),
            behind=self.taps.behind,
            ahead=self.taps.ahead,
            n_outputs=len(self.spec.outputs),
        )

    def c_model(self) -> CModel:
        return super().c_model()
