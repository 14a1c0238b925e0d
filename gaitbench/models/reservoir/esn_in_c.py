"""An echo state network's C export: what `deploy/templates/model_esn.c` reads, and a rehearsal of that template."""

from functools import partial

import numpy as np

from gaitbench.models.export import CCode, CModel, StateField
from gaitbench.models.reservoir.simd import TANH_BOTTOM, TANH_LIMIT, TANH_TOP
from gaitbench.models.reservoir.update import Matrices
from gaitbench.models.reservoir.weights import unpack
from gaitbench.recording import FloatArray

# (terms, 2): the coefficients of tanh's numerator and denominator side by side, as C holds them.
_TANH_TERMS = np.array([TANH_TOP, TANH_BOTTOM], np.float32).T


def esn_in_c(matrices: Matrices, readout: FloatArray, *, n_inputs: int, settle: int) -> CModel:
    """Describe a reservoir that runs forwards as C.

    Args:
        matrices: The reservoir.
        readout: The (units + 1, outputs) weights, whose last row is the intercept.
        n_inputs: The number of input channels.
        settle: The steps for which the state first settles on the first sample.
    """
    units = matrices.units
    code = CCode(
        template="model_esn.c",
        constants={"units": units, "settle": settle, "tanh_terms": len(TANH_TOP), "tanh_limit": TANH_LIMIT},
        tables={
            "STARTS": matrices.starts,
            "COLUMNS": matrices.columns,
            "VALUES": matrices.values,
            "KEEP": matrices.keep[:units],
            "GAIN": matrices.gain[:units],
            "READOUT": readout.T,
            "TANH_TOP": TANH_TOP,
            "TANH_BOTTOM": TANH_BOTTOM,
        },
        state=[StateField("state", units + n_inputs + 1), StateField("drive", units)],
        macs=units * (len(TANH_TOP) + len(TANH_BOTTOM)),
    )
    return CModel(
        code=code,
        rehearse=partial(_rehearse, matrices, readout, settle),
        remedy="Refit it with a larger model.ridge, or a smaller model.spectral_radius",
    )


def _rehearse(matrices: Matrices, readout: FloatArray, settle: int, inputs: FloatArray) -> FloatArray:
    """Map (steps, inputs) to (steps, outputs) as the template does: in 32 bits, and in the same order.

    Python reads a reservoir out in 64 bits. Huge readout weights or a chaotic reservoir magnify the difference.
    """
    units = matrices.units
    matrix = unpack(matrices, inputs.shape[1])
    keep = matrices.keep[:units]
    gain = matrices.gain[:units]
    readout = readout.astype(np.float32)
    state = np.zeros(matrix.shape[1], np.float32)  # the units, the inputs and a 1
    state[-1] = 1
    outputs = np.empty((len(inputs), readout.shape[1]), np.float32)
    for step in range(-settle, len(inputs)):  # the steps before 0 settle on the first sample
        state[units:-1] = inputs[max(step, 0)]
        drive = matrix @ state  # scipy's sparse product adds each row up in C's order
        state[:units] = keep * state[:units] + gain * _rational_tanh(drive)
        if step >= 0:
            terms = np.vstack([readout[-1], readout[:-1] * state[:units, None]])  # C starts from the intercept
            outputs[step] = terms.cumsum(axis=0)[-1]  # not `sum`, which adds in pairs and so rounds less than C
    return outputs


def _rational_tanh(drive: FloatArray) -> FloatArray:
    x = drive.clip(-TANH_LIMIT, TANH_LIMIT)
    top_and_bottom = _TANH_TERMS[0, :, None]
    for terms in _TANH_TERMS[1:]:
        top_and_bottom = top_and_bottom * x * x + terms[:, None]
    top, bottom = top_and_bottom
    return x * top / bottom
