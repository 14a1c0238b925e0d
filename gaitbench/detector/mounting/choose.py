"""Choosing a mounting for each block of a recording: by checking the stated axes, or by working them out."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG, check_tilt, mirror_signs
from gaitbench.detector.checks import both_know_gravity
from gaitbench.detector.mounting.messages import ambiguity_flags, correction_flags
from gaitbench.detector.mounting.mounting import Mounting
from gaitbench.detector.mounting.neighbours import settle_by_neighbours
from gaitbench.detector.mounting.rotations import AS_STATED, STRAIGHT_UP, angle_deg, axes_text
from gaitbench.detector.mounting.search import search_mounting
from gaitbench.detector.movement import Block
from gaitbench.detector.pipeline import Pipeline
from gaitbench.errors import InputError
from gaitbench.models.threads import in_threads
from gaitbench.recording import ACC, FloatArray, Recording

SPOT_CHECKS = 3  # the fewest blocks among which a majority outvotes one odd block


def choose_mountings(
    pipeline: Pipeline,
    recording: Recording,
    blocks: Sequence[Block],
    *,
    stated: bool,
    auto: bool,
    progress: Callable[[float], None],
) -> tuple[list[Mounting], list[str]]:
    """Each block's mounting, and the flags that cast doubt on them.

    Args:
        pipeline: The detector that judges each mounting.
        recording: The whole recording, with its axes as the file has them.
        blocks: Its movement, in time order.
        stated: Whether the user said that the recording's axes are the body's.
        auto: Whether axes may be worked out or corrected. Without it, stated axes are checked but never changed.
        progress: It is called with the share of the blocks that are done.
    """
    knows_gravity = both_know_gravity(pipeline, recording)
    can_search = knows_gravity and pipeline.target.rates_itself
    if auto and not stated and not can_search:
        raise InputError(
            f"{recording.name}: this detector cannot work out axes, since it knows no gravity or cannot tell how "
            "sure it is. Pass --axes with ap forward, ml left and v up, for example --axes ap=-z,ml=y,v=x."
        )
    if not knows_gravity:
        return [Mounting(block, "stated", AS_STATED) for block in blocks], []

    mirrored_side = recording.side if pipeline.features.mirror else "unknown"
    upright = np.array(pipeline.expects.gravity) * mirror_signs(ACC, mirrored_side)
    uprights = np.array([upright, STRAIGHT_UP] if pipeline.expects.upright else [upright])
    search = partial(search_mounting, pipeline, recording, uprights=uprights, stated=stated)

    if auto and can_search:
        mountings = []
        for mounting in in_threads(search, blocks):
            mountings.append(mounting)
            progress(len(mountings) / len(blocks))
        mountings = settle_by_neighbours(mountings, recording.rate_hz)
        return mountings, ambiguity_flags(recording, mountings, stated=stated) + correction_flags(recording, mountings)

    mountings = _checked_by_gravity(recording, blocks, upright)
    return mountings, _spot_check(mountings, search) if can_search else []


def _checked_by_gravity(recording: Recording, blocks: Sequence[Block], upright: FloatArray) -> list[Mounting]:
    """Gravity is judged where the sensor moves, so that lying down is not taken for a wrong mounting."""
    mountings = []
    for block in blocks:
        tilted = angle_deg(block.gravity, upright) > LARGEST_TILT_DEG
        mountings.append(Mounting(block, "tilted" if tilted else "stated", AS_STATED))
    if mountings and all(mounting.verdict == "tilted" for mounting in mountings):
        liveliest = max(blocks, key=lambda block: block.shake)
        check_tilt(recording.name, liveliest.gravity, upright.tolist(), "where the detector expects it")
    return mountings


def _spot_check(mountings: Sequence[Mounting], search: Callable[[Block], Mounting]) -> list[str]:
    """A flag if most of the liveliest upright blocks fit other axes better than the stated ones."""
    blocks = [mounting.block for mounting in mountings if mounting.verdict == "stated"]
    liveliest = sorted(blocks, key=lambda block: -block.shake)[:SPOT_CHECKS]
    searched = [search(block) for block in liveliest]
    better = [found.rotation for found in searched if found.verdict == "corrected" and found.rotation is not None]
    if len(better) <= len(searched) / 2:
        return []
    return [
        f"the walking fits {axes_text(better[0])} better than the stated axes (read as x, y and z), so the "
        "events may be wrong. Check --axes and --side, or pass --axes auto"
    ]
