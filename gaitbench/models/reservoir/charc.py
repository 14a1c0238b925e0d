"""CHARC: what a reservoir can do, measured on random input with no gait data."""

from dataclasses import dataclass, replace

import numpy as np

from gaitbench.models.reservoir.runner import Runner, dense_blocks
from gaitbench.models.reservoir.update import Matrices
from gaitbench.models.reservoir.weights import Design, draw
from gaitbench.recording import FloatArray

WASHOUT = 200
# The four settings that the paper searches, and our log-uniform range for each.
RANGES = {
    "leak": (0.02, 1.0),
    "spectral_radius": (0.1, 1.5),
    "input_scale": (0.1, 5.0),
    "bias_scale": (0.1, 5.0),
}


@dataclass(frozen=True)
class Character:
    kernel_rank: int
    generalisation_rank: int
    memory_capacity: float

    @property
    def ratio(self) -> float:
        return self.kernel_rank / max(self.generalisation_rank, 1)


def characterise(matrices: Matrices, n_inputs: int, *, seed: int = 0) -> Character:
    units, rng = len(matrices.starts) - 1, np.random.default_rng(seed)
    steps = WASHOUT + units + 20 * max(units, 50)
    varied = rng.uniform(-1, 1, (steps, n_inputs))
    states = _states(matrices, varied)
    return Character(
        rank(states[WASHOUT:]),
        rank(_states(matrices, rng.uniform(0.45, 0.55, (steps, n_inputs)))[WASHOUT:]),
        memory_capacity(states[WASHOUT:], varied[WASHOUT:, 0]),
    )


def rank(states: FloatArray) -> int:
    """How many singular values make up 99 % of their sum."""
    values = np.linalg.svd(states, compute_uv=False)
    return int(np.searchsorted(np.cumsum(values), 0.99 * values.sum()) + 1) if values.any() else 0


def memory_capacity(states: FloatArray, signal: FloatArray) -> float:
    """Squared correlations between past inputs and their recall, on held-out samples, over delays 1 … N."""
    units = states.shape[1]
    past = np.column_stack([signal[units - delay : -delay] for delay in range(1, units + 1)])
    design = np.column_stack([states[units:], np.ones(len(past))])
    half = len(past) // 2
    recalled = design[half:] @ np.linalg.lstsq(design[:half], past[:half], rcond=1e-7)[0]
    recalled, actual = recalled - recalled.mean(0), past[half:] - past[half:].mean(0)
    variances = np.maximum((recalled**2).sum(0) * (actual**2).sum(0), 1e-30)
    return float(((recalled * actual).sum(0) ** 2 / variances).sum())


def search(base: Design, *, count: int, seed: int = 0) -> list[tuple[dict[str, float], Character]]:
    """`count` random settings, the highest kernel rank over generalisation rank first."""
    rng, tried = np.random.default_rng(seed), []
    for _ in range(count):
        settings = {name: float(f"{np.exp(rng.uniform(*np.log(span))):.4g}") for name, span in RANGES.items()}
        design = replace(
            base,
            leaks=(settings["leak"], settings["leak"]),
            spectral_radius=settings["spectral_radius"],
            input_scale=settings["input_scale"],
            bias_scale=settings["bias_scale"],
        )
        tried.append((settings, characterise(draw(design, seed), design.n_inputs, seed=seed)))
    return sorted(tried, key=lambda trial: -trial[1].ratio)


def _states(matrices: Matrices, inputs: FloatArray) -> FloatArray:
    units = len(matrices.starts) - 1
    runner = Runner(matrices, dense_blocks(matrices, inputs.shape[1]), np.eye(units), settle=0)
    return runner.outputs(inputs, np.zeros(units)).astype(float)
