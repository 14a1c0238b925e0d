"""What was decided about one block's mounting, and turning a recording by such decisions."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from gaitbench.axes import turned
from gaitbench.detector.mounting.rotations import AS_STATED
from gaitbench.detector.movement import Block, Span
from gaitbench.recording import FloatArray, Recording

Verdict = Literal[
    "stated",  # the user's axes hold
    "found",  # the user gave no axes, and the walking showed them
    "corrected",  # the walking contradicts the user's axes, and showed others
    "tilted",  # gravity contradicts the user's axes, which may not be changed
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
    """

    block: Block
    verdict: Verdict
    rotation: FloatArray | None = None
    in_doubt: bool = False
    lying: bool = False

    @property
    def is_left_out(self) -> bool:
        """Whether the block's events cannot be trusted."""
        return self.verdict == "tilted"


def mountings_during(mountings: Sequence[Mounting], start: float, stop: float) -> list[Mounting]:
    """Those whose blocks reach between these two samples. The mountings are in time order."""
    first = bisect_right(mountings, start, key=lambda mounting: mounting.block.span[1])
    last = bisect_left(mountings, stop, key=lambda mounting: mounting.block.span[0])
    return list(mountings[first:last])


def in_body_axes(recording: Recording, span: Span, mountings: Sequence[Mounting]) -> Recording:
    """That span of the recording, with each sample turned as the nearest of these mountings says."""
    part = recording.cut(*span)
    known = [(mounting.block, mounting.rotation) for mounting in mountings if mounting.rotation is not None]
    if all(rotation is AS_STATED for _, rotation in known):
        return part

    # One mounting gives way to the next midway between their blocks.
    blocks, rotations = zip(*known, strict=True)
    changes = [(before.span[1] + after.span[0]) // 2 - span[0] for before, after in pairwise(blocks)]
    sections = np.split(part.signals, np.clip(changes, 0, part.n_samples).astype(int))
    signals = np.concatenate(
        [turned(section, part.channels, rotation) for section, rotation in zip(sections, rotations, strict=True)]
    )
    signals.flags.writeable = False  # so that the recording need not copy it
    return replace(part, signals=signals)
