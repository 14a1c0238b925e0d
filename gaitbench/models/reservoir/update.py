"""The compiled reservoir update, x ← keep·x + gain·tanh(W x + W_in u + b).

One sparse matrix holds [W | W_in | b], and acts on the state with the inputs and a 1 appended.
Training runs 16 recordings at once, one per vector lane. Prediction runs one recording with its
units across the lanes, so its result depends on no other recording and on no chunking.
"""

from typing import NamedTuple

import numpy as np

from gaitbench.compiled import compiled
from gaitbench.models.reservoir.simd import LANES, fma, load, plus, splat, store, tanh, times, where
from gaitbench.recording import BoolArray, FloatArray, IntArray


class Matrices(NamedTuple):
    """Compressed sparse rows, and per-unit factors padded with zeros to a multiple of 16."""

    starts: IntArray
    columns: IntArray
    values: FloatArray
    keep: FloatArray
    gain: FloatArray


@compiled()
def run_lanes(
    m: Matrices,
    state: FloatArray,
    inputs: FloatArray,
    alive: FloatArray,
    wanted: BoolArray,
    noise: FloatArray,
    clock: int,
    backward: bool,
    out: FloatArray,
    first_row: int,
) -> None:
    """Advance `state` (units + inputs + 1, 16) through `inputs` (steps, inputs, 16).

    Lanes stand still where `alive` (steps, 16) is 0. The states marked in `wanted` (steps, 16) go,
    in time order, to the columns of `out` from row `first_row` down.
    """
    units, steps, width = len(m.starts) - 1, len(inputs), out.shape[1]
    drive = np.empty(units * LANES, np.float32)
    lanes = np.empty(LANES, np.intp)
    column = wanted.sum() if backward else 0
    for step in range(steps):
        t = steps - 1 - step if backward else step
        for channel in range(inputs.shape[1]):
            store(state, (units + channel) * LANES, load(inputs, (t * inputs.shape[1] + channel) * LANES))
        for unit in range(units):
            k, end = np.uintp(m.starts[unit]), np.uintp(m.starts[unit + 1])
            even = odd = splat(0.0)
            one, two = np.uintp(1), np.uintp(2)
            while k + one < end:
                even = fma(splat(m.values[k]), load(state, m.columns[k] * LANES), even)
                odd = fma(splat(m.values[k + one]), load(state, m.columns[k + one] * LANES), odd)
                k += two
            if k < end:
                even = fma(splat(m.values[k]), load(state, m.columns[k] * LANES), even)
            store(drive, unit * LANES, plus(even, odd))
        count = 0
        for lane in range(LANES):
            lanes[count] = lane
            count += wanted[t, lane]
        column -= count * backward
        moving = load(alive, t * LANES)
        shift = (clock + t) * 7919 % (len(noise) - units) if len(noise) else 0
        for unit in range(units):
            old = load(state, unit * LANES)
            new = fma(splat(m.gain[unit]), tanh(load(drive, unit * LANES)), times(splat(m.keep[unit]), old))
            if len(noise):
                new = plus(new, splat(noise[shift + unit]))
            store(state, unit * LANES, where(moving, new, old))
            if count == LANES:
                store(out, (first_row + unit) * width + column, new)
        if 0 < count < LANES:
            for unit in range(units):
                for i in range(count):
                    out[first_row + unit, column + i] = state[unit, lanes[i]]
        column += count * (not backward)


@compiled(fastmath={"reassoc", "contract"})
def _read_out(readout: FloatArray, state: FloatArray, out: FloatArray) -> None:
    for row in range(len(readout)):
        total = 0.0
        for unit in range(readout.shape[1]):
            total += readout[row, unit] * state[unit]
        out[row] += total


@compiled()
def run_single(
    m: Matrices,
    dense: FloatArray,
    state: FloatArray,
    inputs: FloatArray,
    backward: bool,
    readout: FloatArray,
    out: FloatArray,
) -> None:
    """Advance `state` through `inputs` (steps, inputs), adding `readout` @ state to `out` (steps, outputs).

    `state` holds the units, the inputs and a 1, then at least 16 spare values. `dense` is the
    matrix as (blocks, columns, 16), or empty to use the sparse rows.
    """
    units, steps, width = len(m.starts) - 1, len(inputs), dense.shape[1]
    drive = np.zeros(len(m.keep), np.float32)
    for step in range(steps):
        t = steps - 1 - step if backward else step
        for channel in range(inputs.shape[1]):
            state[units + channel] = inputs[t, channel]
        state[units + inputs.shape[1]] = 1
        for turn in range(len(dense)):
            # To and fro: a matrix a little too large for the first cache is then mostly still in it.
            block = turn if step % 2 else len(dense) - 1 - turn
            a = b = c = d = splat(0.0)
            for j in range(0, width, 4):
                at = (block * width + j) * LANES
                a = fma(splat(state[np.uintp(j)]), load(dense, at), a)
                b = fma(splat(state[np.uintp(j + 1)]), load(dense, at + LANES), b)
                c = fma(splat(state[np.uintp(j + 2)]), load(dense, at + 2 * LANES), c)
                d = fma(splat(state[np.uintp(j + 3)]), load(dense, at + 3 * LANES), d)
            store(drive, block * LANES, plus(plus(a, b), plus(c, d)))
        if not len(dense):
            for unit in range(units):
                total = np.float32(0)
                for k in range(np.uintp(m.starts[unit]), np.uintp(m.starts[unit + 1])):
                    total += m.values[k] * state[m.columns[k]]
                drive[unit] = total
        for at in range(0, len(drive), LANES):
            store(
                state,
                at,
                fma(load(m.gain, at), tanh(load(drive, at)), times(load(m.keep, at), load(state, at))),
            )
        if len(readout):
            _read_out(readout, state, out[t])
