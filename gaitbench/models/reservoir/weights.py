"""Drawing a reservoir's fixed matrices."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, eigs

from gaitbench.errors import InputError
from gaitbench.models.reservoir.simd import LANES
from gaitbench.models.reservoir.update import Matrices
from gaitbench.recording import FloatArray


@dataclass(frozen=True)
class Design:
    """`connectivity` is the share of non-zero weights. Leak rates are spread geometrically over `leaks`."""

    units: int
    n_inputs: int
    leaks: tuple[float, float]
    spectral_radius: float
    connectivity: float
    input_scale: float
    input_connectivity: float
    bias_scale: float
    leak_gain: bool = True

    @property
    def counts(self) -> tuple[int, int]:
        """Non-zero recurrent weights, and non-zero input and bias weights."""
        inputs = self.units * (self.n_inputs + 1)
        return max(round(self.connectivity * self.units**2), 1), max(round(self.input_connectivity * inputs), 1)


@lru_cache(maxsize=4)
def draw(design: Design, seed: int) -> Matrices:
    """Each matrix has its own random stream, so changing one setting leaves the other matrix as it was."""
    recurrent_rng, input_rng, leak_rng = np.random.default_rng(seed).spawn(3)
    units = design.units
    recurrent = _uniform(recurrent_rng, units, units, design.counts[0])
    radius = spectral_radius(recurrent)
    if radius < 1e-6:
        raise InputError("the reservoir has no feedback loop. Raise model.connectivity or model.units.")
    recurrent.data *= design.spectral_radius / radius
    feed = _uniform(input_rng, units, design.n_inputs + 1, design.counts[1])
    feed.data *= np.where(feed.indices == design.n_inputs, design.bias_scale, design.input_scale)
    leak = leak_rng.permutation(np.geomspace(*design.leaks, units))
    return pack(sparse.hstack([recurrent, feed], format="csr"), 1 - leak, leak if design.leak_gain else np.ones(units))


def pack(matrix: sparse.csr_array, keep: FloatArray, gain: FloatArray) -> Matrices:
    """The kernel's form of [W | W_in | b]."""
    factors = (np.pad(factor, (0, -len(factor) % LANES)).astype(np.float32) for factor in (keep, gain))
    starts, columns = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
    return Matrices(starts, columns, matrix.data.astype(np.float32), *factors)


def unpack(matrices: Matrices, n_inputs: int) -> sparse.csr_array:
    units = len(matrices.starts) - 1
    parts = matrices.values, matrices.columns.astype(int), matrices.starts.astype(int)
    return sparse.csr_array(parts, shape=(units, units + n_inputs + 1))


def spectral_radius(matrix: sparse.csr_array) -> float:
    size = matrix.shape[0]
    if size > 300:
        # A random matrix's eigenvalues crowd the rim of a disc: ask for several, or ARPACK may miss the largest.
        try:
            return float(np.abs(eigs(matrix, k=12, ncv=80, v0=np.ones(size), tol=1e-9)[0]).max())
        except ArpackError:
            pass
    return float(np.abs(np.linalg.eigvals(matrix.toarray())).max())


def _uniform(rng: np.random.Generator, rows: int, columns: int, count: int) -> sparse.csr_array:
    places = np.sort(rng.choice(rows * columns, count, replace=False))
    return sparse.csr_array((rng.uniform(-1, 1, count), np.divmod(places, columns)), shape=(rows, columns))
