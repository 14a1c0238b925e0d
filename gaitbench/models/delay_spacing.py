"""A few delayed copies of the inputs, which stand for a long window at a small cost."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from gaitbench.data.views import Inputs, as_view
from gaitbench.recording import FloatArray

# The ratio of each delay to the one before. Nearer to 1, the powers would take too long to fill a window.
DelayBase = Annotated[float, Field(ge=1.01)]


def exponential_delays(base: float, window: int) -> list[int]:
    """Return delays in samples that are dense nearby and sparse far back.

    They are 0 and the rounded powers of `base`, for as long as these fit in a window of `window` samples.

    >>> exponential_delays(base=1.6, window=20)
    [0, 1, 2, 3, 4, 7, 10, 17]
    """
    delays = {0}
    power = 1.0
    while round(power) < window:
        delays.add(round(power))
        power *= base
    return sorted(delays)


def delayed_inputs(inputs: Inputs, delays: Sequence[int], part: slice = slice(None)) -> FloatArray:
    """Return (samples, delays × inputs) for a `part` of (samples, inputs). Beyond either end, its sample is held.

    >>> delayed_inputs(np.array([[1.0], [2.0], [3.0]]), delays=[0, 2]).tolist()
    [[1.0, 1.0], [2.0, 1.0], [3.0, 1.0]]
    """
    view = as_view(inputs)
    start, stop, _ = part.indices(len(view))
    if not delays:
        return np.empty((stop - start, 0), np.float32)
    longest = max(delays)
    padded = view.held(start - longest, stop - start + longest - min(delays))
    return np.hstack([padded[longest - delay : longest - delay + stop - start] for delay in delays])
