"""Telling the user which mounting was chosen, and where it is in doubt."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from gaitbench.detector.mounting.mounting import Mounting
from gaitbench.detector.mounting.rotations import axes_text
from gaitbench.gait.time_text import spans_text
from gaitbench.recording import Recording, sees_both_legs

MOST_NAMED = 3  # a message stays one readable line
JOINED_WITHIN_S = 60  # so that a walk with brief stops is named once


def found_axes_notes(mountings: Sequence[Mounting]) -> list[str]:
    """One note that names the axes that were worked out, or none if no block needed that."""
    found = [mounting.rotation for mounting in mountings if mounting.verdict == "found"]
    counts: Counter[str] = Counter()
    # A wearing's blocks share one rotation, which is slow to name.
    for _, wearing in groupby(found, key=id):
        rotations = [rotation for rotation in wearing if rotation is not None]
        counts[axes_text(rotations[0])] += len(rotations)
    if not counts:
        return []
    if len(counts) == 1:
        named = list(counts)
    else:
        named = [f"{axes} for {count / counts.total():.0%}" for axes, count in counts.most_common(MOST_NAMED)]
    return [f"axes worked out from the walking: {'; '.join(named)}"]


def doubt_flags(recording: Recording, mountings: Sequence[Mounting], site: str) -> list[str]:
    """One flag that names the time in which forward could not be told from backward, or none."""
    doubtful = [mounting for mounting in mountings if mounting.in_doubt]
    if not doubtful:
        return []
    loss = "left and right are not known there" if sees_both_legs(site) else "stance and swing are blank there"
    return [
        f"the walking does not show which way the sensor faced {times_text(recording, doubtful)}, so {loss}. "
        "Its steps are counted. If you know the axes, state them with --axes"
    ]


def correction_flags(recording: Recording, mountings: Sequence[Mounting]) -> list[str]:
    """One flag that names the blocks in which the stated axes were overruled, or none."""
    corrected = [mounting for mounting in mountings if mounting.verdict == "corrected"]
    if not corrected:
        return []
    rotation = corrected[0].rotation
    assert rotation is not None
    return [
        f"the stated axes do not fit the walking {times_text(recording, corrected)}, so the sensor was taken as "
        f"turned there: {axes_text(rotation)}, with the stated ap, ml and v as x, y and z"
    ]


def times_text(recording: Recording, mountings: Sequence[Mounting]) -> str:
    """When these blocks are, such as "from 40 s to 60 s". Blocks with little stillness between them are one."""
    spans_s: list[tuple[float, float]] = []
    for mounting in mountings:
        start_s, end_s = np.array(mounting.block.span) / recording.rate_hz
        if spans_s and start_s - spans_s[-1][1] <= JOINED_WITHIN_S:
            spans_s[-1] = (spans_s[-1][0], end_s)
        else:
            spans_s.append((start_s, end_s))
    return spans_text(spans_s, recording.started)
