"""How the sensor was worn in each block of movement: checking the stated axes, or working them out, and saying so."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG, Rotations, check_tilt, mirror_signs
from gaitbench.detector.checks import both_know_gravity
from gaitbench.detector.finder import SITE_OF_FINDER, Walking, find_walking
from gaitbench.detector.movement import Block, Movement, Span
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.rotations import AS_STATED, STRAIGHT_UP, angle_deg, axes_text, bearing_deg, is_upright, levelled
from gaitbench.detector.wearings import CONVINCING_S, Wearing, find_wearings, least_walk_s, wearing_numbers
from gaitbench.errors import InputError
from gaitbench.gait.time_text import spans_text
from gaitbench.recording import ACC, FloatArray, Recording, sees_both_legs

# These are lengths of `Wearing.forward`.
DOUBTFUL_LEAD = 0.25  # under this, forward and backward fit about equally
OVERRULING_LEAD = 0.5  # it takes this much to overrule the user, or for one block to contradict its wearing
MOST_NAMED = 3  # a message stays one readable line
JOINED_WITHIN_S = 60  # so that a walk with brief stops is named once

Verdict = Literal[
    "stated",  # the user's axes hold
    "found",  # the user gave no axes, and the walking showed them
    "corrected",  # the walking contradicts the user's axes, and showed others
    "tilted",  # gravity contradicts the user's axes, which may not be changed, so the block's events are left out
    "undecided",  # the recording has too little walking to tell
]


@dataclass(frozen=True, eq=False)
class Mounting:
    """How the sensor was worn during one block of movement.

    Attributes:
        block: The movement.
        verdict: How the rotation was arrived at.
        rotation: It takes the recording's axes to the body's. None if the verdict is `undecided`.
        in_doubt: Whether facing backward fits about as well, which would swap a waist sensor's sides.
        lying: Whether the sensor is far from upright under the rotation.
        walking: The samples in which the finder saw walking, or None if it did not look.
    """

    block: Block
    verdict: Verdict
    rotation: FloatArray | None = None
    in_doubt: bool = False
    lying: bool = False
    walking: Sequence[Span] | None = None


def choose_mountings(
    pipeline: Pipeline, recording: Recording, movements: Sequence[Movement], *, stated: bool, auto: bool
) -> tuple[list[Mounting], list[str]]:
    """The mounting of each block of the movements, and the flags that cast doubt on them.

    `stated` is whether the user said that the recording's axes are the body's. With `auto`, axes may be worked out or
    corrected. Without it, stated axes are checked but never changed.
    """
    blocks = [block for movement in movements for block in movement.blocks]
    knows_gravity = both_know_gravity(pipeline, recording)
    can_find = knows_gravity and pipeline.site in SITE_OF_FINDER
    if not stated and not can_find:
        raise InputError(
            f"{recording.name}: axes can be worked out only at the waist, shank or foot, for a detector that learned "
            "from all of an accelerometer. Pass --axes with ap forward, ml left and v up, as in ap=-z,ml=y,v=x."
        )
    if not knows_gravity:
        return [Mounting(block, "stated", AS_STATED) for block in blocks], []

    mirrored_side = recording.side if pipeline.features.mirror else "unknown"
    upright = np.array(pipeline.expects.gravity) * mirror_signs(ACC, mirrored_side)
    uprights = np.array([upright, STRAIGHT_UP] if pipeline.expects.upright else [upright])
    walks = find_walking(recording, movements, pipeline.site) if can_find else []
    least_s = least_walk_s(recording.duration_s)
    if auto and can_find:
        mountings = _by_wearing(walks, find_wearings(walks, least_s), uprights, stated=stated)
        return mountings, _correction_flags(recording, mountings) + _doubt_flags(recording, mountings, pipeline.site)

    mountings = _checked_by_gravity(recording, blocks, upright)
    upright_walks = [walk for walk in walks if angle_deg(walk.block.gravity, upright) <= LARGEST_TILT_DEG]
    return mountings, _wrong_axes_flags(find_wearings(upright_walks, least_s), uprights)


def heading_of(wearing: Wearing, uprights: FloatArray, *, stated: bool) -> tuple[Verdict, FloatArray]:
    """A wearing's verdict and rotation. Stated axes hold unless convincing walking points well away from them."""
    if not stated:
        return "found", wearing.rotation(uprights)
    is_convincing = wearing.seconds >= CONVINCING_S
    if not is_upright(wearing.gravity, uprights):
        return ("corrected", wearing.rotation(uprights)) if is_convincing else ("stated", AS_STATED)
    as_stated = levelled(AS_STATED, wearing.gravity, uprights)
    faces_away = abs(bearing_deg(wearing.forward, as_stated)) > LARGEST_TILT_DEG
    if faces_away and is_convincing and np.linalg.norm(wearing.forward) >= OVERRULING_LEAD:
        return "corrected", wearing.rotation(uprights)
    return "stated", as_stated


def rotations_of(mountings: Sequence[Mounting]) -> Rotations:
    """One mounting gives way to the next midway between their blocks."""
    known = [(mounting.block, mounting.rotation) for mounting in mountings if mounting.rotation is not None]
    rotations = [(0, rotation) for _, rotation in known[:1]]
    for (before, earlier), (after, later) in pairwise(known):
        if later is not earlier:
            rotations.append(((before.span[1] + after.span[0]) // 2, later))
    return rotations


def _by_wearing(
    walks: Sequence[Walking], wearings: Sequence[Wearing], uprights: FloatArray, *, stated: bool
) -> list[Mounting]:
    """Every block takes the mounting of the wearing that it lies in, whether it holds walking or not."""
    if not wearings:
        return [
            _as_stated(walk, uprights) if stated else Mounting(walk.block, "undecided", walking=()) for walk in walks
        ]
    headings = [heading_of(wearing, uprights, stated=stated) for wearing in wearings]
    is_unsure = [np.linalg.norm(wearing.forward) < DOUBTFUL_LEAD for wearing in wearings]

    mountings = []
    for walk, number in zip(walks, wearing_numbers([walk.block for walk in walks], wearings), strict=True):
        verdict, rotation = headings[number]
        lying = not is_upright(rotation @ walk.block.gravity, uprights)
        if stated and lying and is_upright(walk.block.gravity, uprights):
            mountings.append(_as_stated(walk, uprights))
            continue
        # It may be a brief turn of the sensor, or walking backward.
        is_contrary = -walk.forward @ rotation[0] > OVERRULING_LEAD * max(walk.seconds, CONVINCING_S)
        in_doubt = bool(is_contrary and not lying) or (verdict != "stated" and bool(is_unsure[number]))
        mountings.append(Mounting(walk.block, verdict, rotation, in_doubt=in_doubt, lying=lying, walking=walk.spans))
    return mountings


def _as_stated(walk: Walking, uprights: FloatArray) -> Mounting:
    return Mounting(
        walk.block, "stated", AS_STATED, lying=not is_upright(walk.block.gravity, uprights), walking=walk.spans
    )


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


def _wrong_axes_flags(wearings: Sequence[Wearing], uprights: FloatArray) -> list[str]:
    """A flag if most of the walking fits other axes clearly better than the stated ones."""
    if not wearings:
        return []
    verdict, rotation = heading_of(max(wearings, key=lambda wearing: wearing.seconds), uprights, stated=True)
    if verdict != "corrected":
        return []
    return [
        f"the walking fits {axes_text(rotation)} better than the stated axes (read as x, y and z), so the "
        "events may be wrong. Check --axes and --side, or pass --axes auto"
    ]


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


def _doubt_flags(recording: Recording, mountings: Sequence[Mounting], site: str) -> list[str]:
    """One flag that names the time in which forward could not be told from backward, or none."""
    doubtful = [mounting for mounting in mountings if mounting.in_doubt]
    if not doubtful:
        return []
    loss = "left and right are not known there" if sees_both_legs(site) else "stance and swing are blank there"
    return [
        f"the walking does not show which way the sensor faced {times_text(recording, doubtful)}, so {loss}. "
        "Its steps are counted. If you know the axes, state them with --axes"
    ]


def _correction_flags(recording: Recording, mountings: Sequence[Mounting]) -> list[str]:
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
