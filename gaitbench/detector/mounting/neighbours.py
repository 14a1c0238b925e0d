"""Letting a block's neighbours settle what the block alone cannot."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from gaitbench.detector.mounting.mounting import Mounting
from gaitbench.detector.mounting.rotations import TOLERATED_DEG, angle_deg, turn_between_deg

BORROW_WITHIN_S = 30  # what happens further away must change no event


def settle_by_neighbours(mountings: Sequence[Mounting], rate_hz: float) -> list[Mounting]:
    """A block that cannot tell takes the mounting of a clear walk just before or after it, if gravity is the same."""
    mountings = _without_strays(mountings)
    sure = [mounting for mounting in mountings if _is_sure(mounting)]
    sure_starts = [mounting.block.span[0] for mounting in sure]
    settled = []
    for mounting in mountings:
        if _is_sure(mounting):
            settled.append(mounting)
        else:
            after = bisect_left(sure_starts, mounting.block.span[0])
            settled.append(_borrowed(mounting, sure[max(after - 1, 0) : after + 1], rate_hz))
    return settled


def _is_sure(mounting: Mounting) -> bool:
    return mounting.verdict in ("stated", "found", "corrected") and not mounting.weak


def _borrowed(mounting: Mounting, neighbours: Sequence[Mounting], rate_hz: float) -> Mounting:
    """The nearer neighbour is asked first. Of two that are equally near, only the later one is asked."""
    start, stop = mounting.block.span
    by_distance = {}
    for neighbour in neighbours:
        samples_apart = max(neighbour.block.span[0] - stop, start - neighbour.block.span[1])
        by_distance[samples_apart] = neighbour
    for samples_apart, neighbour in sorted(by_distance.items()):
        if samples_apart < BORROW_WITHIN_S * rate_hz and _same_posture(mounting, neighbour):
            return Mounting(mounting.block, neighbour.verdict, neighbour.rotation)
    return mounting


def _without_strays(mountings: Sequence[Mounting]) -> list[Mounting]:
    """Nobody turns a sensor for half a minute in mid-walk, and then back: such a block follows its neighbours."""
    mended = list(mountings)
    for index in range(1, len(mended) - 1):
        before, middle, after = mended[index - 1 : index + 2]
        if _is_stray(before, middle, after):
            mended[index] = replace(middle, rotation=before.rotation)
    return mended


def _is_stray(before: Mounting, middle: Mounting, after: Mounting) -> bool:
    if before.block.span[1] != middle.block.span[0] or middle.block.span[1] != after.block.span[0]:
        return False
    if any(mounting.verdict != "found" for mounting in (before, middle, after)):
        return False
    one_posture = _same_posture(middle, before) and _same_posture(middle, after)
    return one_posture and _same_rotation(before, after) and not _same_rotation(before, middle)


def _same_posture(a: Mounting, b: Mounting) -> bool:
    return angle_deg(a.block.gravity, b.block.gravity) < TOLERATED_DEG


def _same_rotation(a: Mounting, b: Mounting) -> bool:
    if a.rotation is None or b.rotation is None:
        return False
    return turn_between_deg(a.rotation, b.rotation) < TOLERATED_DEG
