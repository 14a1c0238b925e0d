"""Gathering batches of windows from many views at once, in compiled code."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba.typed import List
from numpy.typing import NDArray

from gaitbench.compiled import compiled
from gaitbench.data.views import Inputs, as_view
from gaitbench.recording import BoolArray, FloatArray, IntArray


class Views:
    """Several sequences of the same inputs, from which one call gathers a batch of windows."""

    def __init__(self, sequences: Sequence[Inputs]) -> None:
        views = [as_view(inputs) for inputs in sequences]
        self.width = len(views[0].columns)
        self._sources = compiled_list([view.source for view in views])
        self._columns = np.array([view.columns for view in views], np.uintp)
        self._whole = np.array([view.columns == tuple(range(view.source.shape[1])) for view in views])
        self._terms = None
        if any(view.terms is not None for view in views):
            unchanged = np.repeat([[1.0], [0.0], [0.0], [1.0]], self.width, axis=1)
            # Repeated for several samples, so that the scaling loop is long enough to vectorise.
            self._terms = np.tile([unchanged if view.terms is None else view.terms for view in views], 16)
        self._turns: list[FloatArray] = []
        if any(view.turn for view in views):
            straight = np.eye(self.width, dtype=np.float32)[None], np.zeros((1, self.width), np.float32)
            self._turns = [np.concatenate(parts) for parts in zip(*(v.turn or straight for v in views), strict=True)]

    def windows(self, which: IntArray, first: IntArray, length: int) -> FloatArray:
        """(windows, length, inputs), from sample `first` of sequence `which`. Ends are held."""
        out = np.empty((len(which), length, self.width), np.float32)
        flat = out.reshape(len(which), length * self.width)
        _gather(self._sources, self._columns, self._whole, *by_sequence(which), first, flat)
        if self._terms is not None:
            _scale(flat, self._terms, which)
        if self._turns:
            apply_turn(out, *(part[which] for part in self._turns))
        return out


def compiled_list(arrays: Sequence[NDArray[Any]]) -> Any:
    """A list for compiled code. Its own methods would be compiled anew in every process, so they are avoided."""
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
    """The windows, sorted by their sequence, and the bounds of each sequence's share.

    Taking an array from a compiled list costs as much as copying a window, so it is done once a sequence.
    """
    bounds = np.bincount(which + 1).cumsum()
    order, places = np.empty(len(which), np.intp), bounds.copy()
    for window, own in enumerate(which):
        order[places[own]] = window
        places[own] += 1
    return order, bounds


@compiled()
def _gather(
    sources: Any,
    columns: IntArray,
    whole: BoolArray,
    order: IntArray,
    bounds: IntArray,
    first: IntArray,
    out: FloatArray,
) -> None:
    """Into (windows, length × inputs). `whole` marks the sources whose columns are the inputs, in order."""
    width = columns.shape[1]
    length = out.shape[1] // width
    for own in np.flatnonzero(np.diff(bounds)):
        source = sources[own]
        values = source.ravel()
        for window in order[bounds[own] : bounds[own + 1]]:
            start = first[window]
            if whole[own] and start >= 0 and start + length <= len(source):
                for at in range(out.shape[1]):
                    out[window, at] = values[np.uintp(start * width + at)]
            else:
                for step in range(length):
                    sample = np.uintp(min(max(start + step, 0), len(source) - 1))
                    for channel in range(width):
                        out[window, np.uintp(step * width + channel)] = source[sample, columns[own, channel]]


@compiled(error_model="numpy")
def _scale(windows: FloatArray, terms: FloatArray, which: IntArray) -> None:
    """In place, on (windows, length × inputs)."""
    for window in range(len(windows)):
        own = which[window]
        for start in range(0, windows.shape[1], terms.shape[2]):
            for i in range(min(terms.shape[2], windows.shape[1] - start)):
                at = np.uintp(start + i)
                centred = np.float32(windows[window, at] * terms[own, 0, i] - terms[own, 1, i])
                windows[window, at] = (centred - np.float32(terms[own, 2, i])) / np.float32(terms[own, 3, i])


@compiled(fastmath={"contract"})
def apply_turn(windows: FloatArray, matrices: FloatArray, shifts: FloatArray) -> None:
    """In place: a batched product of tiny block-diagonal matrices, which BLAS does slowly."""
    for window in range(len(windows)):
        for first in range(0, windows.shape[2], 3):
            i, j, k = np.uintp(first), np.uintp(first + 1), np.uintp(first + 2)
            m, shift = matrices[window], shifts[window]
            x = m[i, i], m[j, i], m[k, i], shift[i]
            y = m[i, j], m[j, j], m[k, j], shift[j]
            z = m[i, k], m[j, k], m[k, k], shift[k]
            for t in range(windows.shape[1]):
                a, b, c = windows[window, t, i], windows[window, t, j], windows[window, t, k]
                windows[window, t, i] = a * x[0] + b * x[1] + c * x[2] + x[3]
                windows[window, t, j] = a * y[0] + b * y[1] + c * y[2] + y[3]
                windows[window, t, k] = a * z[0] + b * z[1] + c * z[2] + z[3]
