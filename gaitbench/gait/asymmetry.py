"""How much the two legs differ."""

import pandas as pd


def asymmetry_pct(values: pd.DataFrame, sides: pd.Series, groups: pd.Series) -> pd.DataFrame:
    """The left leg's mean minus the right leg's, in percent of the mean of the two. NaN without both legs.

    Args:
        values: A row for each stride, and a column for each quantity.
        sides: Each stride's leg.
        groups: Each stride's group, such as its bout or its day. The result has a row for each.

    >>> steps = pd.DataFrame({"step_s": [0.625, 0.375]})
    >>> asymmetry_pct(steps, pd.Series(["left", "right"]), pd.Series([0, 0]))["step_s"].tolist()
    [50.0]
    """
    left = values.where(sides == "left", axis=0).groupby(groups).mean()
    right = values.where(sides == "right", axis=0).groupby(groups).mean()
    return 200 * (left - right) / (left + right)
