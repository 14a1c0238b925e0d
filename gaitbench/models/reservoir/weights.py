"""A reservoir's fixed matrices, and how they are drawn."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, eigs

from gaitbench.errors import InputError
from gaitbench.models.reservoir.simd import LANES
from gaitbench.recording import FloatArray, IntArray

# A matrix with no feedback loop has only zero eigenvalues. A radius under this is zero but for rounding.
LEAST_RADIUS = 1e-6
# Finding every eigenvalue takes a time that grows with the cube of the size. Above this, only the largest are sought.
MOST_UNITS_FOR_ALL_EIGENVALUES = 300


class Matrices(NamedTuple):
    """A reservoir's fixed weights: [W | W_in | b] as compressed sparse rows, and two factors for each unit.

    Attributes:
        starts: Where each unit's row starts in `columns` and `values`, and then where the last row ends.
        columns: The column of each weight that is not zero.
        values: Those weights.
        keep: The share of its old state that each unit keeps, padded with zeros to a multiple of 16.
        gain: The factor on each unit's tanh, padded likewise.
    """

    starts: IntArray
    columns: IntArray
    values: FloatArray
    keep: FloatArray
    gain: FloatArray

    @property
    def units(self) -> int:
        """The number of units. Compiled code cannot read a property, and counts them itself."""
        return len(self.starts) - 1


@dataclass(frozen=True)
class Design:
    """The settings of `ESN` from which a reservoir's matrices are drawn.

    The units' leak rates are spread geometrically between the two `leaks`. A `ring` has `spectral_radius` as its one
    weight, and does not use `connectivity`.
    """

    units: int
    n_inputs: int
    leaks: tuple[float, float]
    spectral_radius: float
    connectivity: float
    input_scale: float
    input_connectivity: float
    bias_scale: float
    leak_gain: bool = True
    ring: bool = False

    @property
    def n_recurrent_weights(self) -> int:
        if self.ring:
            return self.units
        return max(round(self.connectivity * self.units**2), 1)

    @property
    def n_input_weights(self) -> int:
        """With the biases. Like the other counts, it leaves out the weights that are zero."""
        n_places = self.units * (self.n_inputs + 1)
        return max(round(self.input_connectivity * n_places), 1)

    @property
    def n_weights(self) -> int:
        return self.n_recurrent_weights + self.n_input_weights


@lru_cache(maxsize=4)  # every fold of a run draws the same matrices
def draw(design: Design, seed: int) -> Matrices:
    """Draw the matrices of `design`. The result is cached, so do not change it.

    Each matrix has its own random generator, so changing one setting leaves the other matrix as it was.
    """
    recurrent_rng, input_rng, leak_rng = np.random.default_rng(seed).spawn(3)
    units = design.units

    recurrent = _ring(design) if design.ring else _random_recurrent(design, recurrent_rng)

    input_and_bias = _sparse_uniform(input_rng, units, design.n_inputs + 1, design.n_input_weights)
    is_bias = input_and_bias.indices == design.n_inputs
    input_and_bias.data *= np.where(is_bias, design.bias_scale, design.input_scale)

    leak = leak_rng.permutation(np.geomspace(*design.leaks, units))
    gain = leak if design.leak_gain else np.ones(units)
    return pack(sparse.hstack([recurrent, input_and_bias], format="csr"), keep=1 - leak, gain=gain)


def pack(matrix: sparse.csr_array, keep: FloatArray, gain: FloatArray) -> Matrices:
    """Put [W | W_in | b], as (units, units + inputs + 1), and each unit's two factors in the form of `Matrices`.

    >>> matrices = pack(sparse.csr_array([[0.5, 2.0, 0.0]]), keep=np.array([0.9]), gain=np.array([0.1]))
    >>> unpack(matrices, n_inputs=1).toarray().tolist()
    [[0.5, 2.0, 0.0]]
    """
    padding = (0, -len(keep) % LANES)
    return Matrices(
        starts=matrix.indptr.astype(np.uint32),
        columns=matrix.indices.astype(np.uint32),
        values=matrix.data.astype(np.float32),
        keep=np.pad(keep, padding).astype(np.float32),
        gain=np.pad(gain, padding).astype(np.float32),
    )


def unpack(matrices: Matrices, n_inputs: int) -> sparse.csr_array:
    """Return [W | W_in | b] as a scipy matrix of (units, units + n_inputs + 1)."""
    rows = (matrices.values, matrices.columns.astype(int), matrices.starts.astype(int))
    return sparse.csr_array(rows, shape=(matrices.units, matrices.units + n_inputs + 1))


def spectral_radius(matrix: sparse.csr_array) -> float:
    """Return the size of a square matrix's largest eigenvalue.

    >>> spectral_radius(sparse.csr_array([[0.5, 0.0], [0.0, -2.0]]))
    2.0
    """
    size = matrix.shape[0]
    if size > MOST_UNITS_FOR_ALL_EIGENVALUES:
        # A random matrix's eigenvalues crowd the rim of a disc: ask for several, or ARPACK may miss the largest.
        try:
            largest, _ = eigs(matrix, k=12, ncv=80, v0=np.ones(size), tol=1e-9)
            return float(np.abs(largest).max())
        except ArpackError:
            pass  # the slow way below always works
    return float(np.abs(np.linalg.eigvals(matrix.toarray())).max())


def _ring(design: Design) -> sparse.csr_array:
    """The cycle of Rodan and Tiňo. All its eigenvalues are as large as its one weight."""
    units = np.arange(design.units)
    weights = np.full(design.units, float(design.spectral_radius))
    return sparse.csr_array((weights, (units, np.roll(units, 1))), shape=(design.units, design.units))


def _random_recurrent(design: Design, rng: np.random.Generator) -> sparse.csr_array:
    recurrent = _sparse_uniform(rng, design.units, design.units, design.n_recurrent_weights)
    radius = spectral_radius(recurrent)
    if radius < LEAST_RADIUS:
        raise InputError("the reservoir has no feedback loop. Raise model.connectivity or model.units.")
    recurrent.data *= design.spectral_radius / radius
    return recurrent


def _sparse_uniform(rng: np.random.Generator, n_rows: int, n_columns: int, count: int) -> sparse.csr_array:
    """A matrix with `count` weights between −1 and 1, at random places."""
    places = np.sort(rng.choice(n_rows * n_columns, count, replace=False))
    weights = rng.uniform(-1, 1, count)
    return sparse.csr_array((weights, np.divmod(places, n_columns)), shape=(n_rows, n_columns))
