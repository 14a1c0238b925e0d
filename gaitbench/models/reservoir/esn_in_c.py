"""An echo state network's C export: what `deploy/templates/model_esn.c` reads, and a rehearsal of that template."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gaitbench.errors import InputError
from gaitbench.models.c_weights import dense_layer, rehearse_readout
from gaitbench.models.export import CCode, CModel, StateField
from gaitbench.models.rational_tanh import TANH_IN_C, TANH_MACS, rehearse_tanh
from gaitbench.models.reservoir.taps import Taps
from gaitbench.models.reservoir.weights import Matrices, unpack
from gaitbench.recording import FloatArray

PLACE_BITS = 16  # half of a word says how many bytes into the state a unit lies
MOST_UNITS = 2**PLACE_BITS // 4  # of four bytes each
# About what the code for a unit's update takes, and for each pair of recurrent weights in the longest row.
UPDATE_BYTES = 400
PAIR_BYTES = 36


def esn_in_c(matrices: Matrices, readout: FloatArray, taps: Taps, *, settle: int, log_odds: bool) -> CModel:
    """Describe a reservoir that runs forwards as C.

    `readout` is (states + 1, outputs), with the intercept last. The state first settles on the first sample for
    `settle` steps. The states of the `taps` follow those of the units. With `log_odds`, a sigmoid ends it.
    """
    units = matrices.units
    matrix = unpack(matrices, taps.n_inputs)
    shape, readout_table = dense_layer(readout[:-1].T, readout[-1])
    constants, tables = _recurrent_weights(matrix[:, :units])
    constants |= {"units": units, "settle": settle, "tanh": TANH_IN_C, "readout": shape}
    tables["UNIT_WEIGHTS"] = np.column_stack(
        [matrix[:, units:].toarray(), matrices.keep[:units], matrices.gain[:units]]
    )
    tables["READOUT"] = readout_table
    state = [StateField("states", 2 * shape.n_in), StateField("newest", c_type="int32_t")]
    code = CCode(
        template="model_esn.c",
        constants=constants,
        tables=tables,
        state=state,
        macs=units * TANH_MACS,
        library_bytes=UPDATE_BYTES + PAIR_BYTES * constants.get("most_pairs", 0) + shape.code_bytes,
    )
    return CModel(
        code=taps.added_to(code),
        rehearse=partial(_rehearse, matrices, readout, taps, settle, log_odds),
        prior_log_odds=0.0 if log_odds else None,
        remedy="Refit it with a larger model.ridge, or a smaller model.spectral_radius",
    )


def _recurrent_weights(recurrent: sparse.csr_array) -> tuple[dict[str, Any], dict[str, ArrayLike]]:
    """The constants and the tables of the (units, units) matrix. A ring needs no table."""
    units = recurrent.shape[0]
    is_ring = np.array_equal(recurrent.indptr, np.arange(units + 1))
    is_ring = is_ring and np.array_equal(recurrent.indices, np.roll(np.arange(units), 1))
    if is_ring and np.ptp(recurrent.data) == 0:
        return {"ring_weight": recurrent.data[0]}, {}
    if units > MOST_UNITS:
        raise InputError(f"only a ring of over {MOST_UNITS:,} units exports to C. Lower model.units.")

    # A row of odd length gets one more weight, which is zero.
    row_lengths = np.diff(recurrent.indptr)
    odd_row_ends = recurrent.indptr[1:][row_lengths % 2 == 1]
    values = np.insert(recurrent.data, odd_row_ends, 0)
    places = 4 * np.insert(recurrent.indices, odd_row_ends, 0).astype(np.uint32)
    n_pairs = (row_lengths + 1) // 2
    tables: dict[str, ArrayLike] = {
        "PAIRS": n_pairs,
        "VALUES": values,
        "PLACES": places[0::2] | (places[1::2] << PLACE_BITS),
    }
    return {"ring_weight": None, "most_pairs": int(n_pairs.max())}, tables


def _rehearse(
    matrices: Matrices, readout: FloatArray, taps: Taps, settle: int, log_odds: bool, inputs: FloatArray
) -> FloatArray:
    """Map (steps, inputs) to (steps, outputs) as the template does: in 32 bits, and in the same order.

    Python reads a reservoir out in 64 bits. Huge readout weights or a chaotic reservoir magnify the difference.
    """
    units = matrices.units
    matrix = unpack(matrices, inputs.shape[1])
    keep = matrices.keep[:units]
    gain = matrices.gain[:units]
    state = np.zeros(matrix.shape[1], np.float32)  # the units, the inputs and a 1
    state[-1] = 1
    states = np.empty((len(inputs), units), np.float32)
    for step in range(-settle, len(inputs)):  # the steps before 0 settle on the first sample
        state[units:-1] = inputs[max(step, 0)]
        drive = matrix @ state  # scipy's sparse product adds each row up in C's order
        state[:units] = keep * state[:units] + gain * rehearse_tanh(drive)
        states[max(step, 0)] = state[:units]
    return rehearse_readout(np.hstack([states, taps.states_of_whole(inputs)]), readout, log_odds=log_odds)
