"""Which strides are steady walking: no turn, start, stop or shuffle. Each is judged against the wearer's own."""

import numpy as np
import pandas as pd

from gaitbench.recording import BoolArray, FloatArray

SHORTEST_SHARE = 0.6  # of the wearer's usual stride. Anything shorter is a shuffle, however long it is kept up
# The full pace at any time is the upper quartile of the strides this near, and a stride under this share of it lags.
FULL_PACE_WITHIN_S = 10
FULL_PACE_SHARE = 0.85
STRIDES_COMPARED = 11
# A stride may differ from those about it by this many of the wearer's own deviations, so that an uneven walker's
# variability is kept. An even walker is allowed the share instead.
DEVIATIONS_ALLOWED = 4
TIME_SHARE_ALLOWED = 0.1
LEAST_IN_A_ROW = 2


def is_steady(strides: pd.DataFrame, shake_mps2: FloatArray, *, starts_or_stops: BoolArray) -> BoolArray:
    """Return, for each row of a stride table in time order, whether it is steady.

    Args:
        strides: It has `bout` and `measured`.
        shake_mps2: How hard each stride shakes the sensor. It stands in for the length where no stride has one.
        starts_or_stops: Whether each is the first stride after standing, or the last before it.
    """
    times_s = strides["stride_s"].astype(float)
    sizes = strides["length_m"].astype(float)
    if sizes.isna().all():
        sizes = pd.Series(np.sqrt(shake_mps2), strides.index)  # the shake grows about as the square of the length

    # 1. Leave out turns, stairs, the ends of each bout, and shuffles.
    steady = strides["measured"] & ~starts_or_stops
    steady &= ~(strides["turning"].fillna(False) | strides["stairs"].fillna(False)).astype(bool)
    steady &= ~(sizes < SHORTEST_SHARE * _usual(sizes[steady].dropna().to_numpy()))
    if not steady.any():
        return steady.to_numpy()

    # 2. Leave out the strides that have not reached the pace of those about them, have lost it, or leap far past it.
    paces = (sizes / times_s)[steady]
    deviation = _deviation(_differences(paces, _passes(steady, strides["bout"])))
    by_time = paces.set_axis(pd.to_timedelta(strides.loc[steady, "start_s"], "s"))
    full = by_time.rolling(f"{2 * FULL_PACE_WITHIN_S}s", center=True).quantile(0.75).to_numpy()
    share = np.fmin(FULL_PACE_SHARE, np.exp(-DEVIATIONS_ALLOWED * deviation))
    is_off_pace = (paces < share * full) | (paces > full / share**2)
    steady &= ~is_off_pace.reindex(strides.index, fill_value=False)

    # 3. Leave out hesitations, and any stride that is left on its own.
    passes = _passes(steady, strides["bout"])
    differences = _differences(times_s[steady], passes)
    is_kept = differences <= np.fmax(TIME_SHARE_ALLOWED, DEVIATIONS_ALLOWED * _deviation(differences))
    is_kept &= passes.groupby(passes).transform("size") >= LEAST_IN_A_ROW
    return is_kept.reindex(strides.index, fill_value=False).to_numpy()


def _usual(sizes: FloatArray) -> float:
    """The size of stride that half of the distance is covered with. Shuffles may be many, but they cover little.

    >>> _usual(np.array([0.2, 0.2, 0.2, 1.3]))
    1.3
    """
    if not sizes.any():
        return 0.0
    return float(np.quantile(sizes, 0.5, weights=sizes, method="inverted_cdf"))


def _passes(steady: pd.Series, bouts: pd.Series) -> pd.Series:
    """For each steady stride, a number that it shares with the others of its unbroken run."""
    return (~steady | (bouts.diff() != 0)).cumsum()[steady]


def _differences(values: pd.Series, passes: pd.Series) -> pd.Series:
    """By what share each value differs from the median of those about it in its pass."""
    neighbours = values.groupby(passes).rolling(STRIDES_COMPARED, center=True, min_periods=1).median()
    return (values / neighbours.droplevel(0) - 1).abs()


def _deviation(differences: pd.Series) -> float:
    """The standard deviation of a normal distribution that has the same median difference."""
    return 1.48 * differences.dropna().median()
