"""Checking or working out a recording's mounting with a detector, and saying what came of it."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG, check_tilt, mirror_signs
from gaitbench.detector.checks import can_place
from gaitbench.detector.confidence import confidence, residual_sums
from gaitbench.detector.mounting.search import AS_STATED, Placement, angle_deg, axes_text, place, settled
from gaitbench.detector.movement import Block
from gaitbench.detector.pipeline import Pipeline
from gaitbench.errors import InputError
from gaitbench.gait.tracing import clock
from gaitbench.models.threads import in_threads
from gaitbench.recording import ACC, FloatArray, Recording, sees_both_legs

SPOT_CHECKS = 3
NAMED = 3


def placements_of(
    pipeline: Pipeline,
    recording: Recording,
    blocks: Sequence[Block],
    *,
    stated: bool,
    auto: bool,
    progress: Callable[[float], None],
) -> tuple[list[Placement], list[str]]:
    """Each block's placement, and what casts doubt. Without `auto` the stated axes are checked, but never changed."""
    able = can_place(pipeline, recording)
    if auto and not stated and not (able and pipeline.target.rates_itself):
        raise InputError(
            f"{recording.name}: this detector cannot work out axes, since it knows no gravity or cannot tell how "
            "sure it is. Pass --axes with ap forward, ml left and v up, for example --axes ap=-z,ml=y,v=x."
        )
    if not able:
        return [Placement(block, "stated", AS_STATED) for block in blocks], []
    upright = np.array(pipeline.expects.gravity) * mirror_signs(ACC, recording.side if pipeline.features.mirror else "")
    known = np.array([upright, *[(0.0, 0.0, 1.0)] * pipeline.expects.upright])
    work = partial(
        place,
        recording,
        upright=known,
        judge=partial(_evidence, pipeline),
        stated=stated,
        limb=not sees_both_legs(pipeline.site),
    )
    if auto and pipeline.target.rates_itself:
        placements = []
        for placement in in_threads(work, blocks):
            placements.append(placement)
            progress(len(placements) / len(blocks))
        placements = settled(placements, recording.rate_hz)
        return placements, _doubts(recording, placements, stated=stated)
    placements = _by_gravity(recording, blocks, upright)
    level = sorted((p.block for p in placements if p.verdict == "stated"), key=lambda block: -block.shake)
    checked = list(map(work, level[: SPOT_CHECKS * pipeline.target.rates_itself]))
    better = [p.matrix for p in checked if p.verdict == "corrected" and p.matrix is not None]
    if 2 * len(better) > len(checked):
        return placements, [
            f"the walking fits {axes_text(better[0])} better than the stated axes (read as x, y and z), so the "
            "events may be wrong. Check --axes and --side, or pass --axes auto"
        ]
    return placements, []


def chosen_axes(placements: Sequence[Placement]) -> list[str]:
    found = Counter(axes_text(p.matrix) for p in placements if p.verdict == "found" and p.matrix is not None)
    shares = [
        text if len(found) == 1 else f"{text} for {n / found.total():.0%}" for text, n in found.most_common(NAMED)
    ]
    return [f"axes worked out from the walking: {'; '.join(shares)}"] * bool(found)


def where(recording: Recording, placements: Sequence[Placement]) -> str:
    """The first few stretches that these blocks make up."""
    spans: list[list[int]] = []
    for start, stop in (p.block.span for p in placements):
        if spans and spans[-1][1] >= start:
            spans[-1][1] = stop
        else:
            spans.append([start, stop])
    named = [" to ".join(clock(sample / recording.rate_hz) for sample in span) for span in spans[:NAMED]]
    return ", ".join(named) + f" and {len(spans) - NAMED} more" * (len(spans) > NAMED)


def _evidence(pipeline: Pipeline, probe: Recording) -> tuple[float, float]:
    if probe.duration_s < pipeline.shortest_s + 2 / probe.rate_hz:
        return 0.0, 0.0
    outputs = pipeline.outputs([probe])[0]
    if not (found := pipeline.times(probe, outputs)):
        return 0.0, 0.0
    sure = np.nan_to_num(confidence(residual_sums(pipeline.target, probe, outputs, found))) / (
        pipeline.expects.confidence or 1
    )
    # Cubed, because a wrong mounting gives nearly as many events as the right one, but weak ones.
    return float(sum(map(len, found.values())) * sure**3), float(sure**3)


def _by_gravity(recording: Recording, blocks: Sequence[Block], upright: FloatArray) -> list[Placement]:
    """Gravity is judged where the sensor moves, so that lying down is not taken for a wrong mounting."""
    tilted = [angle_deg(block.gravity, upright) > LARGEST_TILT_DEG for block in blocks]
    if blocks and all(tilted):
        liveliest = max(blocks, key=lambda block: block.shake)
        check_tilt(recording.name, liveliest.gravity, upright.tolist(), "where the detector expects it")
    return [Placement(b, "tilted" if off else "stated", AS_STATED) for b, off in zip(blocks, tilted, strict=True)]


def _doubts(recording: Recording, placements: Sequence[Placement], *, stated: bool) -> list[str]:
    close, corrected = ([p for p in placements if p.verdict == verdict] for verdict in ("close", "corrected"))
    flags = []
    for first in close[:1]:
        both = " and ".join(axes_text(matrix) for matrix in (first.matrix, first.rival) if matrix is not None)
        if all(p.verdict in ("close", "none") for p in placements):
            raise InputError(
                f"{recording.name}: {both} fit the walking about equally{', and the stated axes do not' * stated}. "
                "Check that the detector is for this site, and pass --axes with ap forward, ml left and v up."
            )
        flags.append(f"left out {where(recording, close)}, where {both} fit the walking about equally")
    for first in corrected[:1]:
        assert first.matrix is not None
        flags.append(
            f"the stated axes do not fit the walking at {where(recording, corrected)}, so the sensor was taken as "
            f"turned there: {axes_text(first.matrix)}, with the stated ap, ml and v as x, y and z"
        )
    return flags
