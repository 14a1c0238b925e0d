"""A logistic readout, fitted by Newton's method. It minimises the cross-entropy on which the networks train.

Unlike a ridge, it needs the states themselves, again and again. Where they would not fit, it keeps a random share.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from gaitbench.data.examples import Example, Sequences
from gaitbench.errors import InputError
from gaitbench.models.reservoir.readout import RidgeSearch, solve_by_cholesky
from gaitbench.recording import FloatArray

VALUES_A_GB = 2**28  # of float32
VALIDATION_SHARE = 0.25  # of the training people's memory is added for the validation people
ROWS_AT_ONCE = 4096
# The curvature only steers a step, so it is estimated from this many samples for each state. The slope uses them all.
CURVATURE_ROWS_A_STATE = 16
MOST_STEPS = 40
LEAST_GAIN = 1e-4  # it stops when a step promises a smaller share of the loss
LEAST_STEP = 2**-10

# From examples to blocks of (known samples, states + 1 + outputs), in which a row is [states, 1, targets].
Blocks = Callable[[Sequence[Example]], Iterable[FloatArray]]


@dataclass(frozen=True)
class _Samples:
    """(samples, states + 1) centred `states` of which the last is 1, and the (samples, outputs) `targets`."""

    states: FloatArray
    targets: FloatArray


def fit_logistic(
    sequences: Sequences, blocks_of: Blocks, n_states: int, ridges: RidgeSearch, *, gb: float, seed: int
) -> tuple[FloatArray, float]:
    """Return the (states + 1, outputs) weights of the log-odds, with the intercept last, and the chosen ridge.

    The validation people's cross-entropy chooses among the `ridges`. The kept states of the training people take up
    to `gb` gigabytes.
    """
    rng = np.random.default_rng([seed, 2])
    most_rows = int(gb * VALUES_A_GB / n_states)
    train = _kept(sequences.train, blocks_of, n_states, most_rows, rng)
    validation = _kept(sequences.validation, blocks_of, n_states, round(VALIDATION_SHARE * most_rows), rng)
    means = np.append(train.states[:, :-1].mean(axis=0, dtype=float), 0)
    for samples in (train, validation):
        np.subtract(samples.states, means.astype(np.float32), out=samples.states)

    prior = np.zeros((n_states + 1, train.targets.shape[1]))
    prior[-1] = logit(train.targets.mean(axis=0).clip(1e-6, 1 - 1e-6))
    fitted: dict[float, FloatArray] = {np.inf: prior}

    def error(ridge: float) -> float:
        next_stronger = min(other for other in fitted if other > ridge)
        fitted[ridge] = _newton(train, fitted[next_stronger], ridge, rng)
        return float(_cross_entropy(validation.states @ fitted[ridge].astype(np.float32), validation.targets).sum())

    chosen = replace(ridges, values=sorted(ridges.values, reverse=True)).least(error)
    weights = fitted[chosen]
    weights[-1] -= means @ weights
    return weights, chosen


def _kept(
    examples: Sequence[Example], blocks_of: Blocks, n_states: int, most_rows: int, rng: np.random.Generator
) -> _Samples:
    share = most_rows / sum(int(example.known.sum()) for example in examples)
    thinned = [replace(example, known=example.known & (rng.random(len(example)) < share)) for example in examples]
    n_rows = sum(int(example.known.sum()) for example in thinned)
    states = np.empty((n_rows, n_states + 1), np.float32)
    targets = np.empty((n_rows, examples[0].targets.shape[1]), np.float32)
    filled = 0
    for block in blocks_of(thinned):
        rows = slice(filled, filled + len(block))
        states[rows], targets[rows] = np.hsplit(block, [n_states + 1])
        filled = rows.stop
    if not filled:
        raise InputError("no labelled sample is left after the washout. Use longer recordings or model.washout_s=0.")
    return _Samples(states[:filled], targets[:filled])


def _newton(samples: _Samples, start: FloatArray, ridge: float, rng: np.random.Generator) -> FloatArray:
    """Minimise each output's summed cross-entropy, plus half of `ridge` times its squared weights."""
    states, targets = samples.states, samples.targets
    penalties = np.append(np.full(len(start) - 1, ridge), 0.0)
    weights = start.copy()
    log_odds = states @ weights.astype(np.float32)

    def loss(its_log_odds: FloatArray, its_weights: FloatArray) -> FloatArray:
        return _cross_entropy(its_log_odds, targets) + penalties @ its_weights**2 / 2

    unsettled = np.ones(weights.shape[1], bool)
    for _ in range(MOST_STEPS):
        chances = expit(log_odds)
        slopes = ((chances - targets).T @ states).T + penalties[:, None] * weights
        steps = np.zeros_like(weights)
        for output in np.flatnonzero(unsettled):
            curvature = _curvature(states, chances[:, output] * (1 - chances[:, output]), rng)
            # The small extra keeps it invertible where the ridge is 0, or the samples are all certain.
            curvature.flat[:: len(curvature) + 1] += penalties + 1e-9 * (1 + curvature.diagonal().max())
            steps[:, output] = solve_by_cholesky(curvature, slopes[:, output])

        # A step is halved until it lowers the loss.
        before = loss(log_odds, weights)
        changes = states @ steps.astype(np.float32)
        sizes = np.ones(len(before), np.float32)
        while (overshot := (loss(log_odds - sizes * changes, weights - sizes * steps) > before) & (sizes > 0)).any():
            sizes[overshot] /= 2
            sizes[sizes < LEAST_STEP] = 0
        weights -= sizes * steps
        log_odds -= sizes * changes
        unsettled &= sizes * (slopes * steps).sum(axis=0) > 2 * LEAST_GAIN * before
        if not unsettled.any():
            break
    return weights


def _curvature(states: FloatArray, variances: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The sum of each sample's outer product times its variance, from samples drawn in proportion to that variance."""
    chances = (variances * (CURVATURE_ROWS_A_STATE * states.shape[1] / max(variances.sum(), 1e-30))).clip(max=1)
    drawn = np.flatnonzero(rng.random(len(states)) < chances)
    total = np.zeros((states.shape[1], states.shape[1]))
    for first in range(0, len(drawn), ROWS_AT_ONCE):
        rows = drawn[first : first + ROWS_AT_ONCE]
        weighted = states[rows] * np.sqrt(variances[rows] / chances[rows], dtype=float)[:, None]
        total += weighted.T @ weighted
    return total


def _cross_entropy(log_odds: FloatArray, targets: FloatArray) -> FloatArray:
    """Each output's sum over the samples."""
    return (np.log1p(np.exp(-np.abs(log_odds))) + log_odds.clip(min=0) - targets * log_odds).sum(axis=0, dtype=float)
