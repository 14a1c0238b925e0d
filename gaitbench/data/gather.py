"""Gathering batches of windows from many views at once, in compiled code.

The compiled loops index with unsigned integers (`np.uintp`), which spares numba a check for a negative index.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba.typed import List
from numpy.typing import NDArray

from gaitbench.compiled import compiled
from gaitbench.data.inputs import Inputs, Turn, View, as_view
from gaitbench.recording import BoolArray, FloatArray, IntArray

# The scaling terms are repeated for this many samples, so that the scaling loop is long enough to vectorise.
SAMPLES_SCALED_AT_ONCE = 16


class Views:
    """Several sequences of the same `width` inputs, from which one call gathers a batch of windows."""

    def __init__(self, sequences: Sequence[Inputs]) -> None:
        views = [as_view(inputs) for inputs in sequences]
        self.width = len(views[0].columns)
        self._sources = compiled_list([view.source for view in views])
        self._columns = np.array([view.columns for view in views], np.uintp)
        self._reads_whole_rows = np.array([view.columns == tuple(range(view.source.shape[1])) for view in views])
        self._terms = _stacked_terms(views, self.width)
        self._turns = _stacked_turns(views, self.width)

    def windows(self, which: IntArray, first: IntArray, length: int) -> FloatArray:
        """Gather (windows, length, inputs) of float32. Beyond either end of a sequence, the end's sample is held.

        For each window, `which` numbers its sequence and `first` its first sample, which may be negative.
        """
        windows = np.empty((len(which), length, self.width), np.float32)
        flat_windows = windows.reshape(len(which), length * self.width)
        order, bounds = by_sequence(which)
        _gather(self._sources, self._columns, self._reads_whole_rows, order, bounds, first, flat_windows)
        if self._terms is not None:
            _scale(flat_windows, self._terms, which)
        if self._turns is not None:
            matrices, shifts = self._turns
            apply_turn(windows, matrices[which], shifts[which])
        return windows


def _stacked_terms(views: Sequence[View], width: int) -> FloatArray | None:
    """Every view's `terms`, as (views, 4, SAMPLES_SCALED_AT_ONCE × inputs), or None if no view has any."""
    if all(view.terms is None for view in views):
        return None
    no_change = np.repeat([[1.0], [0.0], [0.0], [1.0]], width, axis=1)  # sign, mean, offset and scale
    terms = [no_change if view.terms is None else view.terms for view in views]
    return np.tile(terms, SAMPLES_SCALED_AT_ONCE)


def _stacked_turns(views: Sequence[View], width: int) -> Turn | None:
    """Every view's `turn`, as (views, inputs, inputs) and (views, inputs), or None if no view has one."""
    if all(view.turn is None for view in views):
        return None
    no_turn = (np.eye(width, dtype=np.float32)[None], np.zeros((1, width), np.float32))
    turns = [view.turn or no_turn for view in views]
    matrices = np.concatenate([matrix for matrix, _ in turns])
    shifts = np.concatenate([shift for _, shift in turns])
    return matrices, shifts


def compiled_list(arrays: Sequence[NDArray[Any]]) -> Any:
    """Put arrays of one type into a list that compiled code can read.

    The list's methods would be compiled anew in every process, so it is built by cached functions instead.
    """
    items = None
    for array in arrays:
        # Read-only and writable arrays are different types to numba.
        item = np.ascontiguousarray(array).view()
        item.flags.writeable = False
        items = _list_of(item) if items is None else _appended(items, item)
    return items


@compiled()
def _list_of(item: NDArray[Any]) -> Any:
    return List([item])


@compiled()
def _appended(items: Any, item: NDArray[Any]) -> Any:
    items.append(item)
    return items


@compiled()
def by_sequence(which: IntArray) -> tuple[IntArray, IntArray]:
    """Sort windows by the sequence `which` each comes from: those of s are `order[bounds[s] : bounds[s + 1]]`.

    Taking an array from a compiled list costs as much as copying a window, so it is done once a sequence.
    """
    bounds = np.bincount(which + 1).cumsum()
    next_place = bounds.copy()
    order = np.empty(len(which), np.intp)
    for window, sequence in enumerate(which):
        order[next_place[sequence]] = window
        next_place[sequence] += 1
    return order, bounds


@compiled()
def _gather(
    sources: Any,
    columns: IntArray,
    reads_whole_rows: BoolArray,
    order: IntArray,
    bounds: IntArray,
    first: IntArray,
    out: FloatArray,
) -> None:
    """Copy the windows into `out`, which is (windows, length × inputs).

    `reads_whole_rows` is True for the sources whose columns are the inputs, in order.
    """
    width = columns.shape[1]
    length = out.shape[1] // width
    for sequence in np.flatnonzero(np.diff(bounds)):
        source = sources[sequence]
        flat_source = source.ravel()
        for window in order[bounds[sequence] : bounds[sequence + 1]]:
            start = first[window]
            if reads_whole_rows[sequence] and start >= 0 and start + length <= len(source):
                # The window is one run of memory.
                for i in range(out.shape[1]):
                    out[window, i] = flat_source[np.uintp(start * width + i)]
            else:
                for step in range(length):
                    sample = np.uintp(min(max(start + step, 0), len(source) - 1))
                    for channel in range(width):
                        out[window, np.uintp(step * width + channel)] = source[sample, columns[sequence, channel]]


@compiled(error_model="numpy")  # no check for division by zero, which would keep the loop from vectorising
def _scale(windows: FloatArray, terms: FloatArray, which: IntArray) -> None:
    """Mirror, centre and scale (windows, length × inputs) in place, rounding as `View.held` does."""
    for window in range(len(windows)):
        sequence = which[window]
        for start in range(0, windows.shape[1], terms.shape[2]):
            for i in range(min(terms.shape[2], windows.shape[1] - start)):
                sign = terms[sequence, 0, i]
                mean = terms[sequence, 1, i]
                offset = np.float32(terms[sequence, 2, i])
                scale = np.float32(terms[sequence, 3, i])
                place = np.uintp(start + i)
                centred = np.float32(windows[window, place] * sign - mean)
                windows[window, place] = (centred - offset) / scale


@compiled(fastmath={"contract"})
def apply_turn(windows: FloatArray, matrices: FloatArray, shifts: FloatArray) -> None:
    """Replace each window by `window @ matrix + shift`, in place.

    This is a batched product of tiny matrices, which BLAS does slowly.

    Args:
        windows: (windows, samples, inputs), with three inputs for each sensor.
        matrices: (windows, inputs, inputs). Only each sensor's 3 × 3 block on the diagonal is read.
        shifts: (windows, inputs).
    """
    for window in range(len(windows)):
        matrix = matrices[window]
        shift = shifts[window]
        for first in range(0, windows.shape[2], 3):
            # The columns of this sensor's three axes.
            i = np.uintp(first)
            j = np.uintp(first + 1)
            k = np.uintp(first + 2)
            # Each new axis has three weights and a shift. They are read once, outside the loop over samples.
            to_x = (matrix[i, i], matrix[j, i], matrix[k, i], shift[i])
            to_y = (matrix[i, j], matrix[j, j], matrix[k, j], shift[j])
            to_z = (matrix[i, k], matrix[j, k], matrix[k, k], shift[k])
            for sample in range(windows.shape[1]):
                x = windows[window, sample, i]
                y = windows[window, sample, j]
                z = windows[window, sample, k]
                windows[window, sample, i] = x * to_x[0] + y * to_x[1] + z * to_x[2] + to_x[3]
                windows[window, sample, j] = x * to_y[0] + y * to_y[1] + z * to_y[2] + to_y[3]
                windows[window, sample, k] = x * to_z[0] + y * to_z[1] + z * to_z[2] + to_z[3]
