"""Choosing a mounting for each block of a recording: by checking the stated axes, or by working them out."""

from collections.abc import Sequence

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG, check_tilt, mirror_signs
from gaitbench.detector.checks import both_know_gravity
from gaitbench.detector.mounting.heading import decide_heading, is_upright
from gaitbench.detector.mounting.messages import correction_flags, doubt_flags
from gaitbench.detector.mounting.mounting import Mounting
from gaitbench.detector.mounting.probes import Probe, Prober
from gaitbench.detector.mounting.rotations import AS_STATED, STRAIGHT_UP, angle_deg, axes_text
from gaitbench.detector.mounting.wearings import find_wearings, sure_events, vote, wearing_numbers
from gaitbench.detector.movement import Block
from gaitbench.detector.pipeline import Pipeline
from gaitbench.errors import InputError
from gaitbench.progress import Progress
from gaitbench.recording import ACC, FloatArray, Recording

# A block that votes this strongly against its wearing's heading may be a brief turn of the sensor, or walking backward.
CONTRARY_VOTE = -0.5
SPOT_CHECKS = 3  # the fewest blocks among which a majority outvotes one odd block


def choose_mountings(
    pipeline: Pipeline,
    recording: Recording,
    blocks: Sequence[Block],
    *,
    stated: bool,
    auto: bool,
    progress: Progress,
) -> tuple[list[Mounting], list[str]]:
    """Each block's mounting, and the flags that cast doubt on them.

    Args:
        pipeline: The detector that judges each mounting.
        recording: The whole recording, with its axes as the file has them.
        blocks: Its movement, in time order.
        stated: Whether the user said that the recording's axes are the body's.
        auto: Whether axes may be worked out or corrected. Without it, stated axes are checked but never changed.
        progress: Is told how much is done.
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
    prober = Prober(pipeline, recording, uprights)

    if auto and can_search:
        mountings = _by_wearing(blocks, prober.survey(blocks, progress), uprights, stated=stated)
        return mountings, correction_flags(recording, mountings) + doubt_flags(recording, mountings, pipeline.site)

    mountings = _checked_by_gravity(recording, blocks, upright)
    return mountings, _spot_check(mountings, prober) if can_search else []


def _by_wearing(
    blocks: Sequence[Block], probes: Sequence[Probe], uprights: FloatArray, *, stated: bool
) -> list[Mounting]:
    """Every block takes the mounting of the wearing that it lies in, whether it holds walking or not."""
    wearings = find_wearings(probes)
    if not wearings:
        return [_as_stated(block, uprights) if stated else Mounting(block, "undecided") for block in blocks]
    headings = [decide_heading(wearing, uprights, stated=stated) for wearing in wearings]
    probe_by_span = {probe.block.span: probe for wearing in wearings for probe in wearing}

    mountings = []
    for block, number in zip(blocks, wearing_numbers(blocks, wearings), strict=True):
        heading = headings[number]
        lying = not is_upright(heading.rotation @ block.gravity, uprights)
        if stated and lying and is_upright(block.gravity, uprights):
            mountings.append(_as_stated(block, uprights))
            continue
        probe = probe_by_span.get(block.span)
        in_doubt = heading.in_doubt or (probe is not None and vote(probe, heading.rotation) <= CONTRARY_VOTE)
        mountings.append(Mounting(block, heading.verdict, heading.rotation, in_doubt=in_doubt, lying=lying))
    return mountings


def _as_stated(block: Block, uprights: FloatArray) -> Mounting:
    return Mounting(block, "stated", AS_STATED, lying=not is_upright(block.gravity, uprights))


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


def _spot_check(mountings: Sequence[Mounting], prober: Prober) -> list[str]:
    """A flag if the liveliest upright blocks fit other axes clearly better than the stated ones."""
    blocks = [mounting.block for mounting in mountings if mounting.verdict == "stated" and mounting.block.lasts]
    liveliest = sorted(blocks, key=lambda block: -block.shake)[:SPOT_CHECKS]
    wearings = find_wearings([prober.probe(block) for block in sorted(liveliest, key=lambda block: block.span)])
    if not wearings:
        return []
    heading = decide_heading(max(wearings, key=sure_events), prober.uprights, stated=True)
    if heading.verdict != "corrected":
        return []
    return [
        f"the walking fits {axes_text(heading.rotation)} better than the stated axes (read as x, y and z), so the "
        "events may be wrong. Check --axes and --side, or pass --axes auto"
    ]
