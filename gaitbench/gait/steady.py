"""Which strides are steady walking: no turn, start, stop or shuffle. Each is judged against the wearer's own."""

import numpy as np
import pandas as pd

from gaitbench.recording import BoolArray, FloatArray

SHORTEST_SHARE = 0.6  # of the wearer's usual stride. Anything shorter is a shuffle, however regular
STRIDES_COMPARED = 11
# A stride may differ from those about it by this many of the wearer's own deviations, so that an unsteady walker's
# variability is kept. A very even walker is allowed the two shares instead.
DEVIATIONS_ALLOWED = 3
TIME_SHARE_ALLOWED = 0.1
SIZE_SHARE_ALLOWED = 0.12
LEAST_IN_A_ROW = 2


def is_steady(strides: pd.DataFrame, shake_mps2: FloatArray, *, starts_or_stops: BoolArray) -> BoolArray:
    """Return, for each row of a stride table in time order, whether it is steady.

    Args:
        strides: It has `bout` and `measured`.
        shake_mps2: How hard each stride shakes the sensor. It stands in for the length where no stride has one.
        starts_or_stops: Whether each is the first stride after standing, or the last before it.
    """
    bouts = strides["bout"].fillna(0).to_numpy(int)
    times_s = strides["stride_s"].astype(float)
    sizes = strides["length_m"].astype(float)
    if sizes.isna().all():
        sizes = pd.Series(np.sqrt(shake_mps2), strides.index)  # the shake grows about as the square of the length

    steady = strides["measured"] & ~starts_or_stops
    steady &= ~(strides["turning"].fillna(False) | strides["stairs"].fillna(False)).astype(bool)
    steady &= ~(sizes < SHORTEST_SHARE * _usual(sizes[steady].dropna().to_numpy()))
    if not steady.any():
        return steady.to_numpy()

    passes = _run_numbers(steady, bouts)[steady]
    is_like = _is_like_its_neighbours(times_s[steady], passes, TIME_SHARE_ALLOWED)
    is_like &= _is_like_its_neighbours(sizes[steady], passes, SIZE_SHARE_ALLOWED)
    is_like &= passes.groupby(passes).transform("size") >= LEAST_IN_A_ROW
    return is_like.reindex(strides.index, fill_value=False).to_numpy()


def _usual(sizes: FloatArray) -> float:
    """The size of stride that half of the distance is covered with. Shuffles may be many, but they cover little.

    >>> _usual(np.array([0.2, 0.2, 0.2, 1.3]))
    1.3
    """
    if not sizes.any():
        return 0.0
    return float(np.quantile(sizes, 0.5, weights=sizes, method="inverted_cdf"))


def _run_numbers(flags: pd.Series, bouts: np.ndarray) -> pd.Series:
    """A number that changes at each stride that is not flagged, and at each new bout."""
    return (~flags | (np.diff(bouts, prepend=0) != 0)).cumsum()


def _is_like_its_neighbours(values: pd.Series, passes: pd.Series, share_allowed: float) -> pd.Series:
    """A blank value is taken to be."""
    neighbours = values.groupby(passes).rolling(STRIDES_COMPARED, center=True, min_periods=1).median()
    differences = (values / neighbours.droplevel(0) - 1).abs()
    deviation = 1.48 * differences.dropna().median()  # a normal distribution's, from its median difference
    return ~(differences > np.fmax(DEVIATIONS_ALLOWED * deviation, share_allowed))
