"""How much strides differ from one another."""

import numpy as np
import pandas as pd

# Two degrees of freedom are the least that is reported. The sum that counts them is not exact, hence the half.
LEAST_FREEDOM = 1.5


def variability_pct(values: pd.DataFrame, sides: pd.Series, bouts: pd.Series, groups: pd.Series) -> pd.DataFrame:
    """The coefficient of variation: the standard deviation, in percent of the mean.

    The deviation is taken about each bout's own mean for each leg, so that neither a change of pace between bouts
    nor a limp counts as unsteadiness.

    Args:
        values: A row for each stride, and a column for each quantity.
        sides: Each stride's leg.
        bouts: Each stride's bout.
        groups: Each stride's group, such as its bout or its day. The result has a row for each.

    >>> strides = pd.DataFrame({"stride_s": [0.9, 1.0, 1.1]})
    >>> alike = pd.Series([0, 0, 0])
    >>> variability_pct(strides, pd.Series(["left"] * 3), alike, alike)["stride_s"].round(6).tolist()
    [10.0]
    """
    by_bout_and_leg = values.groupby([bouts, sides])
    squares = ((values - by_bout_and_leg.transform("mean")) ** 2).groupby(groups).sum()
    # Each mean that is taken out costs one degree of freedom, which its strides share.
    freedom_per_stride = (1 - 1 / by_bout_and_leg.transform("count")).where(values.notna())
    freedom = freedom_per_stride.groupby(groups).sum()
    deviations = np.sqrt(squares / freedom.where(freedom > LEAST_FREEDOM))
    return 100 * deviations / values.groupby(groups).mean()
