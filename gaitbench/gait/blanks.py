"""What gaitbench does not stand behind. A value is right or blank, and this file holds every reason for a blank.

A reason empties columns of the stride table. Every measure of a bout, a day or a person is taken from that table, so
no table or page can show what another leaves out.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

SEPARATOR = "; "  # between several reasons or flags in one cell
TOE_OFFS = ("stance_s", "swing_s", "double_support_s")
LENGTHS = ("length_m", "speed_mps", "stairs")
EVERYTHING = ("stride_s", "cadence_spm", "step_s", "turning", *TOE_OFFS, *LENGTHS)
# The measures that rest on each column of the stride table, as patterns of their names.
MEASURES_FROM = {
    "stride_s": ".",
    "stance_s": "stance",
    "swing_s": "swing",
    "double_support_s": "double_support",
    "step_s": "step_",
    "length_m": "length|speed",
    "turning": "^straight_",
    "side": "asymmetry|^left_|^right_|step_cv",
}


class Reason(NamedTuple):
    """Why some `columns` of the stride table are blank. With `side` among them, the legs cannot be compared."""

    text: str
    columns: tuple[str, ...]


OTHER_SITE = Reason("the sensor seems to be worn at another site", EVERYTHING)
DOUBTFUL = Reason("the movement may not be walking", EVERYTHING)
UNCLEAR = Reason("the steps are too unclear to time", EVERYTHING)
IN_PLACE = Reason("the steps go nowhere", EVERYTHING)
COARSE = Reason("under 12 Hz, steps fall between the samples", EVERYTHING)
RUNNING = Reason("it is running", (*TOE_OFFS, *LENGTHS))
VERY_SLOW = Reason("the waist misplaces toe-offs in very slow gait", TOE_OFFS)
FACING = Reason("which way the sensor faced is not known", TOE_OFFS)
FOOT_CONTACTS = Reason("a foot's contacts need a gyroscope", TOE_OFFS)
TWO_CLOCKS = Reason("the two sensors are not known to be synchronised", ("step_s",))
OUT_OF_STEP = Reason("the two sensors' clocks differ", ("step_s",))
ONE_LEG = Reason("only one leg is seen", ("step_s", "double_support_s", "side"))
NO_SIDE = Reason("left and right are not known", (*TOE_OFFS, "side"))
NO_TOE_OFF = Reason("toe-offs were not found", TOE_OFFS)
NO_PARTNER = Reason("the other leg's events were not found", ("step_s", "double_support_s"))
CUT_SHORT = Reason("the signal ends or breaks off near the stride", LENGTHS)
NO_TURNS = Reason("turns need a gyroscope", ("turning",))
NO_SPEED = Reason("this sensor cannot give speed", LENGTHS)
NO_GYROSCOPE = Reason("a limb's speed needs a gyroscope with three axes", LENGTHS)
LOW_RATE = Reason("a limb's speed needs 40 Hz or more", LENGTHS)
CLIPPED = Reason("the movement went beyond the sensor's range", LENGTHS)
SENSORS_DISAGREE = Reason("the gyroscope and the accelerometer disagree", LENGTHS)
TOO_QUICK = Reason("the strides are too quick for their speed to be known", LENGTHS)
REASONS = [value for value in list(globals().values()) if isinstance(value, Reason)]

# These explain a whole row, whose strides cannot.
FEW_STRIDES = "too few strides"
FEW_STEADY = "too few steady strides"
NO_WALKING = "no walking"
NOT_WORN = "the sensor was not worn"
STEPS_NOT_FOUND = "the steps could not be found in movement that may be gait"


def blank(strides: pd.DataFrame, where: ArrayLike, reason: Reason) -> None:
    """Empty the reason's columns in those rows of a stride table, and add it to their `blank_because`.

    >>> strides = pd.DataFrame({"step_s": [0.5, 0.6], "blank_because": ""})
    >>> blank(strides, [False, True], OUT_OF_STEP)
    >>> strides.to_numpy().tolist()
    [[0.5, ''], [nan, "the two sensors' clocks differ"]]
    """
    where = np.broadcast_to(np.asarray(where, bool), len(strides))
    if not where.any():
        return
    for column in strides.columns.intersection(reason.columns).drop("side", errors="ignore"):
        strides[column] = strides[column].mask(where)
    # A reason that empties everything leaves nothing for the others to explain.
    earlier = strides["blank_because"].mask(where, "") if reason.columns == EVERYTHING else strides["blank_because"]
    strides["blank_because"] = with_text(earlier, where, reason.text)


def with_text(cells: pd.Series, where: ArrayLike, text: str) -> pd.Series:
    """Add a reason or a flag to those cells, after any that they hold."""
    return cells.mask(where, (cells + SEPARATOR + text).str.removeprefix(SEPARATOR))


def blank_because(measures: pd.DataFrame, strides: pd.DataFrame, groups: pd.Series) -> pd.Series:
    """Say, for each row of `measures`, why any of them is blank. A row with no blank has an empty text.

    Args:
        measures: A row for each group.
        strides: The strides that lie in bouts, measured or not. A reason is named if it holds for a third of a group's.
        groups: Each stride's group.
    """
    unexplained = measures.isna()
    cells = pd.Series("", measures.index, str)
    numbers, texts = pd.factorize(strides["blank_because"])
    # Where some strides were measured, the others are not why a value is missing.
    counts = strides["measured"] | ~strides["measured"].groupby(groups).transform("any").astype(bool)
    for reason in REASONS:
        holds = np.array([reason.text in text for text in texts], bool)[numbers]
        if not holds.any():
            continue
        share = pd.Series(holds, strides.index)[counts].groupby(groups[counts]).mean()
        applies = share.reindex(measures.index, fill_value=0) >= 1 / 3
        patterns = [MEASURES_FROM[column] for column in reason.columns if column in MEASURES_FROM]
        names = measures.columns[measures.columns.str.contains("|".join(patterns))]
        if reason is RUNNING:
            names = measures.columns  # it enters no mean of walking, and is not steady walking
        cells = with_text(cells, applies & unexplained[names].any(axis=1), reason.text)
        unexplained.loc[applies, names] = False

    has_strides = measures.index.isin(groups)
    of_steady = measures.columns.str.contains("^steady_|^straight_")
    few = has_strides & unexplained.loc[:, ~of_steady].any(axis=1)
    cells = with_text(cells, few, FEW_STRIDES)
    cells = with_text(cells, has_strides & ~few & unexplained.loc[:, of_steady].any(axis=1), FEW_STEADY)
    return with_text(cells, ~has_strides, NO_WALKING)
