"""What was decided about one block's mounting, and turning a recording by such decisions."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from gaitbench.axes import Rotations
from gaitbench.detector.movement import Block
from gaitbench.recording import FloatArray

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


def rotations_of(mountings: Sequence[Mounting]) -> Rotations:
    """One mounting gives way to the next midway between their blocks."""
    known = [(mounting.block, mounting.rotation) for mounting in mountings if mounting.rotation is not None]
    rotations = [(0, rotation) for _, rotation in known[:1]]
    for (before, earlier), (after, later) in pairwise(known):
        if later is not earlier:
            rotations.append(((before.span[1] + after.span[0]) // 2, later))
    return rotations
