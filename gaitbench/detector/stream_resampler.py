"""Resampling a signal as it arrives, with the same filter that resamples a whole recording."""

import math

import numpy as np

from gaitbench.data.resample import Resampler
from gaitbench.recording import FloatArray


class StreamResampler:
    """Takes (samples, channels) a few at a time, and gives each output as soon as its last input has come.

    The filter runs at `up` times the input rate, and every `down`-th of its samples is an output.
    The first and the last input are held beyond the signal's ends.
    """

    def __init__(self, resampler: Resampler) -> None:
        self.resampler = resampler
        self.held: FloatArray | None = None  # the inputs that later outputs still need
        self.n_inputs = 0
        self.n_outputs = 0

    def push(self, values: FloatArray) -> FloatArray:
        """The outputs that these inputs complete."""
        self.held = values if self.held is None else np.concatenate([self.held, values])
        self.n_inputs += len(values)
        resampler = self.resampler
        return self._outputs_up_to(math.ceil((self.n_inputs * resampler.up - resampler.half) / resampler.down))

    def finish(self) -> FloatArray:
        """The outputs that were still waiting for more input."""
        return self._outputs_up_to(math.ceil(self.n_inputs * self.resampler.up / self.resampler.down))

    def _outputs_up_to(self, stop: int) -> FloatArray:
        assert self.held is not None
        resampler = self.resampler
        stop = max(stop, self.n_outputs)
        filter_ends = np.arange(self.n_outputs, stop) * resampler.down + resampler.half
        newest_inputs, phases = np.divmod(filter_ends, resampler.up)
        taps = np.pad(resampler.taps, (0, resampler.up))
        inputs_per_output = math.ceil(len(resampler.taps) / resampler.up)
        first_held = self.n_inputs - len(self.held)

        outputs = np.zeros((len(newest_inputs), self.held.shape[1]))
        for age in reversed(range(inputs_per_output)):
            rows = (newest_inputs - age).clip(0, self.n_inputs - 1) - first_held
            outputs += taps[phases + age * resampler.up, None] * self.held[rows]
        self.n_outputs = stop
        self.held = self.held[-inputs_per_output:].copy()
        return outputs
