"""Left heel strikes made by hand: as a match table, as a recording's reference, and as a detector's table."""

import numpy as np
import pandas as pd

from gaitbench import Recording
from gaitbench.scoring.matching import match_table

STRIKES_S = np.arange(1.0, 10)


def matched(reference_s, detected_s, **options):
    """The match table of two lists of times. `options` are those of `match_table`."""
    return match_table(
        reference={("HS", "left"): np.array(reference_s, float)},
        detected={("HS", "left"): np.array(detected_s, float)},
        events=["HS"],
        **options,
    )


def labelled_walk(**changes):
    """Ten seconds of blank signal from a left leg, labelled with `STRIKES_S`. `changes` are fields of `Recording`."""
    fields = {"signals": np.zeros((1000, 6)), "rate_hz": 100, "events": {("HS", "left"): STRIKES_S}, "side": "left"}
    return Recording(**fields | changes)


def found_strikes(times_s, wait_s=0.0):
    """A table like `Detector.decode`'s, of strikes that were each reported `wait_s` after their time."""
    return pd.DataFrame({"time_s": times_s, "event": "HS", "side": "left", "known_s": times_s + wait_s})
