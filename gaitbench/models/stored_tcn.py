"""A trained TCN in numpy, so that measuring gait need not import torch. `networks/tcn.py` is the form that trains."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import safetensors.numpy

from gaitbench.data.inputs import Inputs, ReceptiveField, as_view
from gaitbench.models.pendulum_speed import PAPERS_FACTOR, WHY_OFFLINE, averaged_with_rule, pendulum_speed_mps
from gaitbench.models.predictor import Spec, Step
from gaitbench.models.sliding import Sliding
from gaitbench.models.threads import in_threads, one_blas_thread
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive, checked
from gaitbench.strides import Timing

SAMPLES_AT_ONCE = 8192  # more would leave the processor's cache, and fewer would repeat more of the context
# About one stride. A sequence net trains on held ends too, so its long reach is no reason to refuse so short a walk.
SHORTEST_WALK_S = 1.25
# Events are rare, so an untrained net should start out by expecting none. This is a chance of 5 %.
PRIOR_LOG_ODDS = -3.0


def is_tcn(config: Mapping[str, Any]) -> bool:
    """Whether a detector file's model is one that `StoredTCN` can stand in for."""
    return config["_target_"] in ("network", "with_pendulum") and config["net"]["_target_"] == "tcn"


class StoredTCN:
    """It predicts what a `Network` or a `WithPendulum` around a `TCN` does, from that model's settings and state dict.

    `base.in_torch` turns it into that model.
    """

    takes_statistics = False

    def __init__(self, spec: Spec, config: Mapping[str, Any], weights: dict[str, FloatArray]) -> None:
        self.spec = spec
        self.config = config
        self.weights = weights
        self.causal = checked(config["net"].get("causal", False), bool, "model.net.causal")
        self.fold = checked(config["net"].get("fold", 1), Literal[1, 2, 4], "model.net.fold")
        self.log_odds = checked(config.get("cross_entropy", False), bool, "model.cross_entropy") and spec.chances
        self.with_pendulum = config["_target_"] == "with_pendulum"
        self.pendulum_factor = checked(config.get("factor", PAPERS_FACTOR), Positive, "model.factor")

        self.entry, *self.blocks, self.head = _layers(spec, config["net"], weights, self.fold)
        self.trims = [len(taps) // 2 * 2**layer for layer, (taps, _) in enumerate(self.blocks)]
        reach = 2 * self.fold * sum(self.trims)
        self.look_ahead = 0 if self.causal else reach // 2
        self.behind = reach - self.look_ahead
        self.receptive_field = ReceptiveField(behind=self.behind, ahead=self.look_ahead, fold=self.fold)
        self.least_samples = min(reach + 1, round(SHORTEST_WALK_S * spec.rate_hz))
        self.needs_future = WHY_OFFLINE if self.with_pendulum else self.receptive_field.needs_future

    def predict_timed(self, sequences: Sequence[Inputs], timing_of: Callable[[FloatArray], Timing]) -> list[FloatArray]:
        """Give (samples, outputs) for each (samples, inputs). The timing plays no part."""
        return list(in_threads(self._predict_sequence, sequences))

    def stream(self) -> Step:
        """Return a function that takes the next inputs and returns the outputs that they complete."""
        return self._sliding().stream()

    def to_safetensors(self, metadata: dict[str, str] | None = None) -> bytes:
        """Return the content of a safetensors file with the weights."""
        return safetensors.numpy.save(self.weights, metadata)

    def _predict_sequence(self, inputs: Inputs) -> FloatArray:
        if 0 < len(inputs) <= SAMPLES_AT_ONCE:
            outputs = self._with_held_ends(as_view(inputs)[:])
        else:
            outputs = self._sliding().predict(inputs, samples_at_once=SAMPLES_AT_ONCE)
        if not self.with_pendulum:
            return outputs
        vertical = inputs[:][:, self.spec.inputs.index("acc_v")].astype(float)
        by_rule = pendulum_speed_mps(vertical, self.spec.rate_hz, self.pendulum_factor)
        return averaged_with_rule(outputs, by_rule[:, None].astype(np.float32))

    def _sliding(self) -> Sliding:
        n_outputs = len(self.spec.outputs)
        return Sliding(outputs_of=self.outputs_within, behind=self.behind, ahead=self.look_ahead, n_outputs=n_outputs)

    def outputs_within(self, padded: FloatArray) -> FloatArray:
        """Map (behind + samples + ahead, inputs) to (samples, outputs). A stream may push any number at once."""
        reach = self.behind + self.look_ahead
        starts = range(0, len(padded) - reach, SAMPLES_AT_ONCE)
        parts = [padded[start : start + SAMPLES_AT_ONCE + reach] for start in starts]
        return np.vstack(list(in_threads(self._through_layers, parts)))

    def _with_held_ends(self, signals: FloatArray) -> FloatArray:
        """Map (samples, inputs) to (samples, outputs). It is quicker than padding the ends."""
        # A folded net must see one whole fold of each end sample, which it then repeats.
        before = self.fold if self.fold > 1 else 0
        rows = np.arange(-before, len(signals) + before + -len(signals) % self.fold).clip(0, len(signals) - 1)
        folded = signals.take(rows, axis=0).reshape(len(rows) // self.fold, -1)
        outputs = self._at_own_rate(folded, repeats_for_held_ends(self.trims, causal=self.causal))
        return outputs.reshape(len(rows), -1)[before : before + len(signals)]

    def _through_layers(self, signals: FloatArray) -> FloatArray:
        if self.fold > 1:
            n_outputs = len(signals) - self.behind - self.look_ahead
            held = np.vstack([signals, signals[-1:].repeat(-len(signals) % self.fold, axis=0)])
            folded = self._at_own_rate(held.reshape(len(held) // self.fold, -1), None)
            return folded.reshape(-1, len(self.spec.outputs))[:n_outputs]
        return self._at_own_rate(signals, None)

    def _at_own_rate(self, signals: FloatArray, repeats: Sequence[tuple[int, int]] | None) -> FloatArray:
        """`repeats` says how often each residual layer first repeats its two end inputs."""
        # The products are too small to share between threads. An output that overflows is refused by the detector.
        with one_blas_thread(), np.errstate(all="ignore"):
            values = _convolved(self.entry, signals.T)
            for layer, (block, trim) in enumerate(zip(self.blocks, self.trims, strict=True)):
                if repeats and any(repeats[layer]):
                    first, last = repeats[layer]
                    values = np.hstack([values[:, :1].repeat(first, 1), values, values[:, -1:].repeat(last, 1)])
                shortcut = values[:, 2 * trim :] if self.causal else values[:, trim:-trim]
                values = _convolved(block, values, dilation=2**layer)
                np.maximum(values, 0, out=values)
                values += shortcut
            outputs = _convolved(self.head, values).T.copy()
            return 1 / (1 + np.exp(-(outputs + PRIOR_LOG_ODDS))) if self.log_odds else outputs


def repeats_for_held_ends(trims: Sequence[int], *, causal: bool) -> list[tuple[int, int]]:
    """For each layer, the repeats of its first and last input that stand in for a signal with held ends.

    Beyond what a layer can see of the signal its values are constant, and repeating them is quicker than computing
    them. A layer shortens the sequence by twice its trim.
    """
    if causal:
        return [(2 * trim, 0) for trim in trims]
    repeats = []
    reached = 0  # how far beyond either end the signal has spread, through the layers so far
    margin = 0  # how many samples beyond either end the previous layer gave
    for trim in trims:
        reached += trim
        still_to_read = sum(trims) - reached
        # Beyond `reached` this layer's values are constant, and beyond `still_to_read` no later layer reads them.
        next_margin = min(reached, still_to_read)
        missing = next_margin + trim - margin
        repeats.append((missing, missing))
        margin = next_margin
    return repeats


def _layers(
    spec: Spec, net: Mapping[str, Any], weights: Mapping[str, FloatArray], fold: int
) -> list[tuple[FloatArray, FloatArray]]:
    """Each layer's (taps, outputs, inputs) weights and (outputs, 1) biases, from the entry to the head."""
    channels, _, kernel = weights["net.blocks.0.weight"].shape
    n_blocks = sum(name.startswith("net.blocks.") and name.endswith(".weight") for name in weights)
    shapes = {
        "net.entry": (channels, fold * len(spec.inputs), 1),
        **{f"net.blocks.{layer}": (channels, channels, kernel) for layer in range(n_blocks)},
        "net.head": (fold * len(spec.outputs), channels, 1),
    }
    for setting, size in (("channels", channels), ("layers", n_blocks), ("kernel", kernel)):
        if int(net.get(setting, size)) != size:
            raise ValueError(f"its weights do not fit model.net.{setting}")
    layers = []
    for name, shape in shapes.items():
        taps = weights[f"{name}.weight"]
        biases = weights[f"{name}.bias"]
        if taps.shape != shape or biases.shape != shape[:1]:
            raise ValueError(f"{name} has the wrong shape")
        layers.append((taps.transpose(2, 0, 1).astype(np.float32, order="C"), biases[:, None].astype(np.float32)))
    return layers


def _convolved(layer: tuple[FloatArray, FloatArray], values: FloatArray, dilation: int = 1) -> FloatArray:
    """Convolve (inputs, samples) in time, with one matrix product for each tap.

    The products are one call, since threads that make many short ones spend their time waiting for Python's lock.
    """
    taps, biases = layer
    if len(taps) == 1:
        return taps[0] @ values + biases
    n_samples = values.shape[1] - (len(taps) - 1) * dilation
    row_bytes, sample_bytes = values.strides
    shape = (len(taps), len(values), n_samples)
    delayed = np.ndarray(shape, values.dtype, values, strides=(dilation * sample_bytes, row_bytes, sample_bytes))
    total = (taps @ delayed).sum(axis=0)
    total += biases
    return total
