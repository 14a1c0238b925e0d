"""Telling the user which bouts are in doubt, in one sentence for each kind of doubt."""

from datetime import datetime

import pandas as pd

from gaitbench.gait.time_text import spans_text

CLOCKS_FLAG = "has legs that are out of step, so the two sensors' clocks may differ, and step time is left blank"


def bout_flags(bouts: pd.DataFrame, flags: pd.Series, started: datetime | None) -> list[str]:
    """One message for all the bouts that share a flag. `flags` has each bout's, or an empty text.

    >>> bouts = pd.DataFrame({"start_s": [5.0, 60.0], "end_s": [20.0, 70.0]})
    >>> bout_flags(bouts, pd.Series(["had the sensor turned", ""]), None)
    ['the walking from 5 s to 20 s (1 of 2 bouts) had the sensor turned']
    """
    messages = []
    for flag, flagged in bouts[flags != ""].groupby(flags):
        when = spans_text(list(zip(flagged["start_s"], flagged["end_s"], strict=True)), started)
        how_many = f" ({len(flagged):,} of {len(bouts):,} bouts)" if len(bouts) > 1 else ""
        messages.append(f"the walking {when}{how_many} {flag}")
    return messages
