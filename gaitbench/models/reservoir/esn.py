"""The echo state network behind `esn`, `esn_force`, `esn_bi` and `esn_live`."""

import hashlib
import os
from collections.abc import Sequence
from functools import partial
from itertools import chain, groupby
from typing import Annotated, Any

import numpy as np
import torch
from pydantic import Field
from torch import Tensor

from gaitbench.data.examples import Example, Sequences
from gaitbench.data.views import Inputs
from gaitbench.errors import InputError
from gaitbench.models.base import Model, Spec, Step
from gaitbench.models.reservoir.readout import Ridges, best_ridge, solve
from gaitbench.models.reservoir.runner import Runner, dense_blocks
from gaitbench.models.reservoir.simd import LANES
from gaitbench.models.reservoir.sums import NO_NOISE, Pass
from gaitbench.models.reservoir.update import Matrices
from gaitbench.models.reservoir.weights import Design, draw, unpack
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.threads import in_threads
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, NonNegative, Share


class ESN(Model):
    """A fixed random reservoir and a ridge readout, fitted in one step.

    `leak` is one rate, or two between which the units' rates are spread. `leak_gain=False` leaves
    the tanh unscaled, as Bach does. With several `ridge` values, validation people choose, and
    with `refit` the final readout then learns from them too. The
    state settles for `settle_s` on the first sample, so that switching on is not read as a step.
    """

    starts: Tensor
    columns: Tensor
    values: Tensor
    keep: Tensor
    gain: Tensor
    readout: Tensor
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
        bidirectional: bool = False,
        ridge: Ridges = 1e-6,
        widen_ridge: bool = False,
        refit: bool = False,
        noise: NonNegative = 0.0,
        washout_s: NonNegative = 0.0,
        settle_s: Annotated[float, Field(ge=0, le=60)] = 0.0,
    ) -> None:
        super().__init__(spec)
        leaks = leak if isinstance(leak, tuple) else (leak, leak)
        self.design = Design(
            units, len(spec.inputs), leaks, spectral_radius, connectivity, input_scale, input_connectivity,
            bias_scale, leak_gain,
        )  # fmt: skip
        self.seed, self.bidirectional, self.noise = seed, bidirectional, noise
        self.refit, self.widen_ridge = refit, widen_ridge
        self._refitted: FloatArray | None = None
        self.ridges = ridge if isinstance(ridge, list) else [ridge]
        self.washout, self.settle = round(washout_s * spec.rate_hz), round(settle_s * spec.rate_hz)
        self.n_states = units * (1 + bidirectional)
        self.needs_future = "the backward pass (model.bidirectional)" if bidirectional else None
        _refuse_if_too_large(self.n_states)
        weights, padded = sum(self.design.counts), units + -units % LANES
        for name, size in (("starts", units + 1), ("columns", weights)):
            self.register_buffer(name, torch.zeros(size, dtype=torch.int32))
        for name, size in (("values", weights), ("keep", padded), ("gain", padded)):
            self.register_buffer(name, torch.zeros(size))
        self.register_buffer("readout", torch.zeros(self.n_states + 1, len(spec.outputs), dtype=torch.float64))
        self.register_buffer("chosen_ridge", torch.zeros((), dtype=torch.float64))

    @property
    def matrices(self) -> Matrices:
        starts, columns, *rest = (getattr(self, name).numpy() for name in Matrices._fields)
        return Matrices(starts.view(np.uint32), columns.view(np.uint32), *rest)

    def fit(self, sequences: Sequences, shared: SharedSums | None = None) -> None:
        for mine, drawn in zip(self.matrices, draw(self.design, self.seed), strict=True):
            mine[:] = drawn
        self._fit_readout(sequences, shared)

    def _fit_readout(self, batch: Sequences, shared: SharedSums | None) -> None:
        train = self._sums(batch.train, shared, training=True)
        ridge = self.ridges[0]
        if len(self.ridges) > 1 or self.refit or self.widen_ridge:
            validation = self._sums(batch.validation, shared, training=False)
            ridge = best_ridge(train, validation, self.n_states, self.ridges, widen=self.widen_ridge)
        if self.refit:
            copies = self._sums(batch.validation_copies, shared, training=True) if batch.validation_copies else 0
            self._refitted = solve(train + validation + copies, self.n_states, ridge)
        self.chosen_ridge.fill_(ridge)
        self.readout.copy_(torch.from_numpy(solve(train, self.n_states, ridge)))

    def finish(self) -> None:
        if self._refitted is not None:
            self.readout.copy_(torch.from_numpy(self._refitted))

    def training_pass(self, *, training: bool) -> Pass:
        noise = NO_NOISE
        if training and self.noise:
            table = np.random.default_rng([self.seed, 1]).uniform(-1, 1, 2**18 + self.design.units)
            noise = (self.noise * table).astype(np.float32)
        return Pass(self.matrices, self.bidirectional, self.settle, self.washout, noise)

    def _sums(self, examples: Sequence[Example], shared: SharedSums | None, *, training: bool) -> FloatArray:
        run = self.training_pass(training=training)
        groups = [list(examples)]
        if shared is not None:
            groups = [list(group) for _, group in groupby(sorted(examples, key=_subject), _subject)]
        jobs = [job for group in groups for job in _jobs(group)]

        def work(job: list[Example]) -> FloatArray:
            if shared is None:
                return run.sums(job)
            return shared.get(_digest(run, job), partial(run.sums, job))

        total = np.zeros((self.n_states + 1 + len(self.spec.outputs),) * 2)
        for sums in in_threads(work, jobs):
            total += sums
        return total

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return self.run(sequences, self.readout.numpy())

    def run(self, sequences: Sequence[Inputs], readout: FloatArray) -> list[FloatArray]:
        """The outputs of any (states + 1, outputs) readout."""
        units, matrices = self.design.units, self.matrices
        runner = partial(Runner, matrices, dense_blocks(matrices, len(self.spec.inputs)), settle=self.settle)

        def work(inputs: Inputs) -> FloatArray:
            outputs = runner(readout[:units]).outputs(inputs, readout[-1])
            if self.bidirectional:
                runner(readout[units:-1], backward=True).add_to(outputs, inputs)
            return outputs

        return list(in_threads(work, sequences))

    def stream(self) -> Step:
        matrices, readout = self.matrices, self.readout.numpy()
        runner = Runner(matrices, dense_blocks(matrices, len(self.spec.inputs)), readout[:-1], settle=self.settle)
        return partial(runner.outputs, intercept=readout[-1])

    def check(self) -> None:
        # The kernel does not check its indices.
        unpack(self.matrices, len(self.spec.inputs)).check_format(full_check=True)

    def chosen(self) -> dict[str, Any]:
        return {"ridge": self.chosen_ridge.item()}

    def cost(self) -> dict[str, int | None]:
        fixed, trained = sum(self.design.counts), self.readout.numel()
        update = fixed + 2 * self.design.units
        return {
            "trained_parameters": trained,
            "total_parameters": trained + fixed,
            "macs_per_sample": update * (1 + self.bidirectional) + trained,
        }


def _subject(example: Example) -> str:
    return example.subject


def _jobs(examples: list[Example]) -> list[list[Example]]:
    """Sequences of like length share a job, so that few lanes idle."""
    ordered = sorted(examples, key=len, reverse=True)
    size = -(-len(ordered) // -(-len(ordered) // LANES))
    return [ordered[i : i + size] for i in range(0, len(ordered), size)]


def _digest(run: Pass, job: list[Example]) -> bytes:
    digest = hashlib.sha256(repr((run.bidirectional, run.settle, run.washout, [len(e) for e in job])).encode())
    parts = (part for e in job for part in (e.inputs[:], e.targets, e.known))
    for array in chain(run.matrices, [run.noise], parts):
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


def _refuse_if_too_large(n_states: int) -> None:
    # Two copies of the sums for each thread, and about six for the totals and the solve.
    copies = 2 * torch.get_num_threads() + 6
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if hasattr(os, "sysconf") else 2**34
    most = int((memory / (8 * copies)) ** 0.5)
    if n_states > most:
        raise InputError(
            f"a reservoir with {n_states:,} states needs {8 * copies * n_states**2 / 2**30:,.0f} GB for its ridge "
            f"sums. This machine's {memory / 2**30:.0f} GB of memory limit it to {most:,}. Lower model.units."
        )
