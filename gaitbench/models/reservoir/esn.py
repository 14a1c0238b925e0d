"""The echo state network (ESN) behind `esn`, `esn_force`, `esn_bi` and `esn_live`."""

import hashlib
import math
import os
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, Any

import numpy as np
import torch
from pydantic import Field
from scipy.special import expit
from torch import Tensor

from gaitbench.data.examples import Example, Sequences
from gaitbench.data.inputs import Inputs
from gaitbench.errors import InputError
from gaitbench.models.base import Model
from gaitbench.models.export import CModel
from gaitbench.models.predictor import Spec, Step
from gaitbench.models.reservoir.esn_in_c import esn_in_c
from gaitbench.models.reservoir.logistic import fit_logistic
from gaitbench.models.reservoir.readout import Ridges, RidgeSearch, solve
from gaitbench.models.reservoir.simd import LANES
from gaitbench.models.reservoir.sums import NO_NOISE, TrainingPass
from gaitbench.models.reservoir.taps import Taps
from gaitbench.models.reservoir.update import Runner, dense_blocks
from gaitbench.models.reservoir.weights import Design, Matrices, draw, unpack
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.threads import in_threads
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, NonNegative, Share

# Noise is drawn once, as a table. Each step reads a stretch of it that starts at one of this many places.
NOISE_PLACES = 2**18
GB = 2**30
# What a machine is taken to have where it cannot be asked, as on Windows.
ASSUMED_MEMORY_BYTES = 16 * GB
# Fitting holds two copies of the ridge sums for each thread, and about six for the totals and the solve.
SUMS_PER_THREAD = 2
SUMS_TO_SOLVE = 6


class ESN(Model):
    """A fixed random reservoir and a ridge readout, fitted in one step.

    Args:
        spec: The signals that it reads and gives.
        seed: The seed of the reservoir's matrices and of the noise.
        units: The number of units.
        leak: The share of its state that a unit replaces at each step. It is one rate, or two between which
            the units' rates are spread.
        spectral_radius: The size of the recurrent matrix's largest eigenvalue.
        connectivity: The share of the recurrent weights that are not zero.
        input_scale: The largest size of an input weight.
        input_connectivity: The share of the input and bias weights that are not zero.
        bias_scale: The largest size of a bias.
        leak_gain: Whether the tanh is scaled by the leak rate. Bach leaves it unscaled.
        ring: Whether each unit reads only the one before it, in place of a random few.
        bidirectional: Whether the readout also sees the states of a backward run.
        ridge: The readout's penalty. If there are several, validation people choose.
        widen_ridge: Whether a choice at the edge of `ridge` may move further out.
        cross_entropy: Whether the readout is logistic, where the target is impulses or bumps.
        states_gb: The most memory in which a logistic readout keeps the training samples' states.
        refit: Whether the final readout also learns from the validation people.
        noise: The largest size of the uniform noise that is added to the states in training.
        washout_s: The time at each sequence's start that is not learned from.
        settle_s: The time for which the state settles on the first sample, so that switching on is not read as a step.

    >>> ESN(Spec(inputs=("acc_v",), outputs=("HS_own",), rate_hz=100), units=50).cost()["trained_parameters"]
    51
    """

    family = "reservoir"
    reads_views = True
    taps: Taps | None = None  # the states that follow those of the units

    # These are torch buffers, and so are saved with the model. The first five are its `Matrices`.
    starts: Tensor
    columns: Tensor
    values: Tensor
    keep: Tensor
    gain: Tensor
    readout: Tensor  # (states + 1, outputs); the last row is the intercept
    chosen_ridge: Tensor

    def __init__(
        self,
        spec: Spec,
        *,
        seed: int = 0,
        units: Count = 100,
        leak: Share | tuple[Share, Share] = 0.1053,
        spectral_radius: NonNegative = 0.7471,
        connectivity: Share = 0.21,
        input_scale: NonNegative = 2.3,
        input_connectivity: Share = 0.41,
        bias_scale: NonNegative = 2.911,
        leak_gain: bool = True,
        ring: bool = False,
        bidirectional: bool = False,
        ridge: Ridges = 1e-6,
        widen_ridge: bool = False,
        cross_entropy: bool = False,
        states_gb: Annotated[float, Field(ge=1e-4)] = 1.0,
        refit: bool = False,
        noise: NonNegative = 0.0,
        washout_s: NonNegative = 0.0,
        settle_s: Annotated[float, Field(ge=0, le=60)] = 0.0,
    ) -> None:
        super().__init__(spec)
        self.design = Design(
            units=units,
            n_inputs=len(spec.inputs),
            leaks=leak if isinstance(leak, tuple) else (leak, leak),
            spectral_radius=spectral_radius,
            connectivity=connectivity,
            input_scale=input_scale,
            input_connectivity=input_connectivity,
            bias_scale=bias_scale,
            leak_gain=leak_gain,
            ring=ring,
        )
        self.seed = seed
        self.bidirectional = bidirectional
        self.ridges = RidgeSearch.of(ridge, widen=widen_ridge)
        self.log_odds = cross_entropy and spec.chances
        self.states_gb = states_gb
        self.refit = refit
        if self.log_odds and (refit or noise or self.uses_timing):
            raise InputError(
                "a logistic readout has no model.refit, model.noise or kernels. Set model.cross_entropy=false."
            )
        self.noise = noise
        self.washout_steps = round(washout_s * spec.rate_hz)
        self.settle_steps = round(settle_s * spec.rate_hz)
        self.n_passes = 2 if bidirectional else 1
        self.n_states = self.n_passes * units
        self.needs_future = "the backward pass (model.bidirectional)" if bidirectional else None
        self._refitted_readout: FloatArray | None = None
        # Each weight is stored with its column. Half of the memory is left for the copy that drawing or loading makes.
        if 8 * self.design.n_weights > _memory_bytes() / 2:
            raise InputError(
                f"a reservoir with {self.design.n_weights:,} weights does not fit in this machine's "
                f"{_memory_bytes() / GB:.0f} GB of memory. Lower model.units."
            )
        self._register_empty_buffers()

    def _register_empty_buffers(self) -> None:
        """Make room for what `fit`, or loading a file, fills in."""
        units = self.design.units
        padded_units = units + -units % LANES
        self.register_buffer("starts", torch.zeros(units + 1, dtype=torch.int32))
        self.register_buffer("columns", torch.zeros(self.design.n_weights, dtype=torch.int32))
        self.register_buffer("values", torch.zeros(self.design.n_weights))
        self.register_buffer("keep", torch.zeros(padded_units))
        self.register_buffer("gain", torch.zeros(padded_units))
        self.register_buffer("readout", torch.zeros(self.n_states + 1, len(self.spec.outputs), dtype=torch.float64))
        self.register_buffer("chosen_ridge", torch.zeros((), dtype=torch.float64))

    @property
    def matrices(self) -> Matrices:
        """The reservoir's fixed weights, as numpy arrays that share the buffers' memory."""
        return Matrices(
            starts=self.starts.numpy().view(np.uint32),
            columns=self.columns.numpy().view(np.uint32),
            values=self.values.numpy(),
            keep=self.keep.numpy(),
            gain=self.gain.numpy(),
        )

    def fit(self, sequences: Sequences, shared: SharedSums | None = None) -> None:
        refuse_too_large_to_fit(self.n_states)
        for buffer, drawn in zip(self.matrices, draw(self.design, self.seed), strict=True):
            buffer[:] = drawn
        if self.log_odds:
            readout, ridge = fit_logistic(
                sequences, self._rows, self.n_states, self.ridges, gb=self.states_gb, seed=self.seed
            )
            self.chosen_ridge.fill_(ridge)
            self.readout.copy_(torch.from_numpy(readout))
        else:
            self._fit_readout(sequences, shared)

    def _rows(self, examples: Sequence[Example]) -> Iterator[FloatArray]:
        training_pass = self.training_pass(training=False)
        for job in _split_into_jobs(examples):
            yield from (segment.T for segment in training_pass.transposed_segments(job))

    def _fit_readout(self, sequences: Sequences, shared: SharedSums | None) -> None:
        train = self.sums(sequences.train, shared, training=True)
        ridge = self.ridges.values[0]
        if self.refit or not self.ridges.is_fixed:
            validation = self.sums(sequences.validation, shared, training=False)
            ridge = self.ridges.best(train, validation, self.n_states)
        if self.refit:
            everyone = train + validation
            if sequences.validation_copies:
                everyone += self.sums(sequences.validation_copies, shared, training=True)
            # It waits for `finish`: until then, the validation people must be new to the readout.
            self._refitted_readout = solve(everyone, self.n_states, ridge)
        self._solve_readout(train, ridge)

    def _solve_readout(self, sums: FloatArray, ridge: float) -> None:
        self.chosen_ridge.fill_(ridge)
        self.readout.copy_(torch.from_numpy(solve(sums, self.n_states, ridge)))

    def finish(self) -> None:
        if self._refitted_readout is not None:
            self.readout.copy_(torch.from_numpy(self._refitted_readout))

    def training_pass(self, *, training: bool) -> TrainingPass:
        """Say how the reservoir runs over examples. It adds noise only if they are for `training`, not validation."""
        noise = NO_NOISE
        if training and self.noise:
            table = np.random.default_rng([self.seed, 1]).uniform(-1, 1, NOISE_PLACES + self.design.units)
            noise = (self.noise * table).astype(np.float32)
        return TrainingPass(self.matrices, self.bidirectional, self.settle_steps, self.washout_steps, noise, self.taps)

    def sums(self, examples: Sequence[Example], shared: SharedSums | None = None, *, training: bool) -> FloatArray:
        """Return the ridge sums of all the examples, gathered in threads. Noise is added only for `training`."""
        training_pass = self.training_pass(training=training)
        # Folds are split by person, so another fold can reuse a job only if the job holds one person.
        groups = [examples] if shared is None else _by_subject(examples)
        jobs = []
        for group in groups:
            jobs += _split_into_jobs(group)

        def sums_of(job: list[Example]) -> FloatArray:
            if shared is None:
                return training_pass.sums(job)
            return shared.get(_hash_of(training_pass, job), partial(training_pass.sums, job))

        size = self.n_states + 1 + len(self.spec.outputs)
        total = np.zeros((size, size))
        for sums in in_threads(sums_of, jobs):
            total += sums
        return total

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return [self._linked(outputs) for outputs in self.run(sequences, self.readout.numpy())]

    def _linked(self, outputs: FloatArray) -> FloatArray:
        """Turn a logistic readout's log-odds into chances, in place."""
        return expit(outputs, out=outputs) if self.log_odds else outputs

    def run(self, sequences: Sequence[Inputs], readout: FloatArray) -> list[FloatArray]:
        """Do as `predict` does, with any (states + 1, outputs) `readout` in place of the fitted one."""
        units = self.design.units
        matrices = self.matrices
        dense = dense_blocks(matrices, len(self.spec.inputs))

        def outputs_of(inputs: Inputs) -> FloatArray:
            forwards = Runner(matrices, dense, readout[:units], settle=self.settle_steps)
            outputs = forwards.outputs(inputs, intercept=readout[-1])
            if self.bidirectional:
                backwards = Runner(matrices, dense, readout[units:-1], settle=self.settle_steps, backward=True)
                backwards.add_to(outputs, inputs)
            return outputs

        return list(in_threads(outputs_of, sequences))

    def stream(self) -> Step:
        step = self.stream_with(self.readout.numpy())
        return lambda inputs: self._linked(step(inputs))

    def stream_with(self, readout: FloatArray) -> Step:
        """Do as `stream` does, with any (units + 1, outputs) `readout` in place of the fitted one."""
        dense = dense_blocks(self.matrices, len(self.spec.inputs))
        runner = Runner(self.matrices, dense, readout[:-1], settle=self.settle_steps)
        return partial(runner.outputs, intercept=readout[-1])

    def check(self) -> None:
        # The compiled update does not check its indices.
        unpack(self.matrices, len(self.spec.inputs)).check_format(full_check=True)

    def chosen(self) -> dict[str, Any]:
        return {"ridge": self.chosen_ridge.item()}

    def cost(self) -> dict[str, int | None]:
        n_trained = self.readout.numel()
        macs_per_pass = self.design.n_weights + 2 * self.design.units  # the matrix, and each unit's keep and gain
        return {
            "trained_parameters": n_trained,
            "total_parameters": n_trained + self.design.n_weights,
            "macs_per_sample": self.n_passes * macs_per_pass + n_trained + (self.taps.macs if self.taps else 0),
        }

    def c_model(self) -> CModel:
        taps = self.taps or Taps(len(self.spec.inputs))
        return esn_in_c(self.matrices, self.readout.numpy(), taps, settle=self.settle_steps, log_odds=self.log_odds)


def _by_subject(examples: Sequence[Example]) -> list[Sequence[Example]]:
    """Each person's examples, with the people in order of name."""
    groups: dict[str, list[Example]] = {}
    for example in examples:
        groups.setdefault(example.subject, []).append(example)
    return [groups[subject] for subject in sorted(groups)]


def _split_into_jobs(examples: Sequence[Example]) -> list[list[Example]]:
    """Even jobs of at most 16 examples, one to a lane. Examples of like length share a job, so that few lanes idle."""
    longest_first = sorted(examples, key=len, reverse=True)
    n_jobs = math.ceil(len(examples) / LANES)
    job_size = math.ceil(len(examples) / n_jobs)
    return [longest_first[first : first + job_size] for first in range(0, len(examples), job_size)]


def _hash_of(training_pass: TrainingPass, job: list[Example]) -> bytes:
    """A hash of everything that the job's sums depend on."""
    lengths = [len(example) for example in job]
    settings = (training_pass.bidirectional, training_pass.settle, training_pass.washout, training_pass.taps, lengths)
    digest = hashlib.sha256(repr(settings).encode())
    for weights in (*training_pass.matrices, training_pass.noise):
        digest.update(np.ascontiguousarray(weights).data)
    for example in job:
        for array in (example.inputs[:], example.targets, example.known):
            digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


def refuse_too_large_to_fit(n_states: int) -> None:
    """Raise InputError if the ridge sums, which hold about `n_states`² float64 values, cannot fit in memory."""
    n_copies = SUMS_PER_THREAD * torch.get_num_threads() + SUMS_TO_SOLVE
    bytes_per_entry = np.dtype(float).itemsize * n_copies
    memory_bytes = _memory_bytes()
    most_states = int((memory_bytes / bytes_per_entry) ** 0.5)
    if n_states > most_states:
        raise InputError(
            f"a reservoir with {n_states:,} states needs {bytes_per_entry * n_states**2 / GB:,.0f} GB for its ridge "
            f"sums. This machine's {memory_bytes / GB:.0f} GB of memory limit it to {most_states:,}. Lower model.units."
        )


def _memory_bytes() -> int:
    if not hasattr(os, "sysconf"):
        return ASSUMED_MEMORY_BYTES
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
