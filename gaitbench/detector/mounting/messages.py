"""Telling the user which mounting was chosen, and where it is in doubt."""

from collections import Counter
from collections.abc import Sequence

from gaitbench.detector.mounting.mounting import Mounting
from gaitbench.detector.mounting.rotations import axes_text
from gaitbench.errors import InputError
from gaitbench.gait.time_text import time_text
from gaitbench.recording import Recording

MOST_NAMED = 3  # a message stays one readable line


def found_axes_notes(mountings: Sequence[Mounting]) -> list[str]:
    """One note that names the axes that were worked out, or none if no block needed that."""
    counts: Counter[str] = Counter()
    for mounting in mountings:
        if mounting.verdict == "found" and mounting.rotation is not None:
            counts[axes_text(mounting.rotation)] += 1
    if not counts:
        return []
    if len(counts) == 1:
        named = list(counts)
    else:
        named = [f"{axes} for {count / counts.total():.0%}" for axes, count in counts.most_common(MOST_NAMED)]
    return [f"axes worked out from the walking: {'; '.join(named)}"]


def ambiguity_flags(recording: Recording, mountings: Sequence[Mounting], *, stated: bool) -> list[str]:
    """One flag that names the blocks that fit two headings, or none. If no block fits only one, it is an error."""
    ambiguous = [mounting for mounting in mountings if mounting.verdict == "ambiguous"]
    if not ambiguous:
        return []
    first = ambiguous[0]
    both = " and ".join(axes_text(rotation) for rotation in (first.rotation, first.rival) if rotation is not None)
    if all(mounting.verdict in ("ambiguous", "undecided") for mounting in mountings):
        unlike_stated = ", and the stated axes do not" if stated else ""
        raise InputError(
            f"{recording.name}: {both} fit the walking about equally{unlike_stated}. "
            "Check that the detector is for this site, and pass --axes with ap forward, ml left and v up."
        )
    return [f"left out {times_text(recording, ambiguous)}, where {both} fit the walking about equally"]


def correction_flags(recording: Recording, mountings: Sequence[Mounting]) -> list[str]:
    """One flag that names the blocks in which the stated axes were overruled, or none."""
    corrected = [mounting for mounting in mountings if mounting.verdict == "corrected"]
    if not corrected:
        return []
    rotation = corrected[0].rotation
    assert rotation is not None
    return [
        f"the stated axes do not fit the walking at {times_text(recording, corrected)}, so the sensor was taken as "
        f"turned there: {axes_text(rotation)}, with the stated ap, ml and v as x, y and z"
    ]


def times_text(recording: Recording, mountings: Sequence[Mounting]) -> str:
    """When these blocks are, such as "40 s to 60 s, 12 min to 14 min". Blocks that touch are named as one."""
    spans: list[tuple[int, int]] = []
    for mounting in mountings:
        start, stop = mounting.block.span
        if spans and spans[-1][1] >= start:
            spans[-1] = (spans[-1][0], stop)
        else:
            spans.append((start, stop))
    text = ", ".join(
        f"{time_text(start / recording.rate_hz)} to {time_text(stop / recording.rate_hz)}"
        for start, stop in spans[:MOST_NAMED]
    )
    return f"{text} and {len(spans) - MOST_NAMED} more" if len(spans) > MOST_NAMED else text
