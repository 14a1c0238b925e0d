"""CHARC, the characterisation of reservoir computers: what a reservoir can do, measured on random input alone."""

from dataclasses import dataclass, replace

import numpy as np

from gaitbench.models.reservoir.update import Runner, dense_blocks
from gaitbench.models.reservoir.weights import Design, Matrices, draw
from gaitbench.recording import FloatArray

# The first states still show the zero state that they started from, and are left out.
WASHOUT_STEPS = 200
# Recall is fitted on half of the steps, which leaves ten for each weight. A small reservoir gets a longer run still.
STEPS_PER_UNIT = 20
LEAST_STEPS = 1000
# The ranges of the uniform input: widely different values for the kernel rank, and nearly equal ones for the other.
VARIED_INPUT = (-1, 1)
SIMILAR_INPUT = (0.45, 0.55)
# A rank counts the singular values that make up this share of their sum. The rest are too small to be of use.
RANK_SHARE = 0.99
# States are float32. A direction that is weaker than this, against the strongest, is rounding and recalls nothing.
FLOAT32_PRECISION = 1e-7
# The four settings that the paper searches, and our log-uniform range for each.
RANGES = {
    "leak": (0.02, 1.0),
    "spectral_radius": (0.1, 1.5),
    "input_scale": (0.1, 5.0),
    "bias_scale": (0.1, 5.0),
}


@dataclass(frozen=True)
class Character:
    """CHARC's three measures of a reservoir.

    Attributes:
        kernel_rank: The rank of its states under varied input. If it is high, the reservoir tells inputs apart.
        generalisation_rank: Their rank under nearly constant input. If it is low, the reservoir ignores noise.
        memory_capacity: About how many past inputs can be recalled from a state.
    """

    kernel_rank: int
    generalisation_rank: int
    memory_capacity: float

    @property
    def ratio(self) -> float:
        """The kernel rank over the generalisation rank, which `search` seeks to raise."""
        return self.kernel_rank / max(self.generalisation_rank, 1)


def characterise(matrices: Matrices, n_inputs: int, *, seed: int = 0) -> Character:
    """Measure the reservoir `matrices` on `n_inputs` channels of random input, drawn from `seed`."""
    rng = np.random.default_rng(seed)
    # The longest delay of the memory capacity takes a further step for each unit.
    n_steps = WASHOUT_STEPS + matrices.units + max(STEPS_PER_UNIT * matrices.units, LEAST_STEPS)
    varied = rng.uniform(*VARIED_INPUT, (n_steps, n_inputs))
    similar = rng.uniform(*SIMILAR_INPUT, (n_steps, n_inputs))
    varied_states = _states(matrices, varied)[WASHOUT_STEPS:]
    return Character(
        kernel_rank=rank(varied_states),
        generalisation_rank=rank(_states(matrices, similar)[WASHOUT_STEPS:]),
        memory_capacity=memory_capacity(varied_states, varied[WASHOUT_STEPS:, 0]),
    )


def rank(states: FloatArray) -> int:
    """Count how many singular values of (steps, units) `states` make up 99 % of their sum.

    >>> rank(np.diag([5.0, 5.0, 0.01]))
    2
    """
    singular_values = np.linalg.svd(states, compute_uv=False)
    if not singular_values.any():
        return 0
    return int(np.searchsorted(np.cumsum(singular_values), RANK_SHARE * singular_values.sum()) + 1)


def memory_capacity(states: FloatArray, signal: FloatArray) -> float:
    """Sum the squared correlations between past inputs and their recall, over delays from 1 to the number of units.

    The recall of the (steps,) `signal` from the (steps, units) `states` is a linear fit on the first half of the steps,
    and it is judged on the second half.
    """
    units = states.shape[1]
    past = np.column_stack([signal[units - delay : -delay] for delay in range(1, units + 1)])
    predictors = np.column_stack([states[units:], np.ones(len(past))])
    half = len(past) // 2
    weights = np.linalg.lstsq(predictors[:half], past[:half], rcond=FLOAT32_PRECISION)[0]

    recalled = predictors[half:] @ weights
    recalled = recalled - recalled.mean(axis=0)
    actual = past[half:] - past[half:].mean(axis=0)
    covariances = (recalled * actual).sum(axis=0)
    # The floor keeps the correlation of a constant recall at 0, where it would be 0 / 0.
    variance_products = np.maximum((recalled**2).sum(axis=0) * (actual**2).sum(axis=0), 1e-30)
    return float((covariances**2 / variance_products).sum())


def search(base: Design, *, count: int, seed: int = 0) -> list[tuple[dict[str, float], Character]]:
    """Measure `count` reservoirs, each of which is `base` with random values for the settings in `RANGES`.

    Returns:
        Each one's settings and measures, with the highest kernel rank over generalisation rank first.
    """
    rng = np.random.default_rng(seed)
    trials = []
    for _ in range(count):
        settings = {name: _log_uniform(rng, bounds) for name, bounds in RANGES.items()}
        design = replace(
            base,
            leaks=(settings["leak"], settings["leak"]),
            spectral_radius=settings["spectral_radius"],
            input_scale=settings["input_scale"],
            bias_scale=settings["bias_scale"],
        )
        trials.append((settings, characterise(draw(design, seed), design.n_inputs, seed=seed)))
    return sorted(trials, key=lambda trial: -trial[1].ratio)


def _log_uniform(rng: np.random.Generator, bounds: tuple[float, float]) -> float:
    """A draw with four digits, so that the value which is printed is the one that was measured."""
    log_low, log_high = np.log(bounds)
    return float(f"{np.exp(rng.uniform(log_low, log_high)):.4g}")


def _states(matrices: Matrices, inputs: FloatArray) -> FloatArray:
    """The (steps, units) states, which are the outputs of an identity readout."""
    runner = Runner(matrices, dense_blocks(matrices, inputs.shape[1]), np.eye(matrices.units), settle=0)
    return runner.outputs(inputs, intercept=np.zeros(matrices.units)).astype(float)
