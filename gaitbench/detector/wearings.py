"""Wearings: the times in which a sensor stayed where it was, and for each the turn that takes its axes to the body's.

Up comes from gravity in the wearing's walking, and forward from what the finder saw in all of that walking.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from gaitbench.detector.finder import Walking
from gaitbench.detector.movement import Block
from gaitbench.detector.rotations import SAME_POSTURE_DEG, angle_deg, levelled
from gaitbench.recording import FloatArray, IntArray

# These count seconds of walking. Turning over in bed can look like a step or two.
LEAST_WALK_S = 2.0
CONVINCING_S = 5.0
# The seconds of walking that must face a new way before the sensor is taken to have been turned.
TURN_AT_REST_S = 12.0
TURN_IN_MID_WALK_S = 20.0


@dataclass(frozen=True, eq=False)
class Wearing:
    """The blocks of walking, in time order, during which a sensor stayed where it was."""

    walks: Sequence[Walking]

    @property
    def seconds(self) -> float:
        """How much walking there is."""
        return sum(walk.seconds for walk in self.walks)

    @property
    def gravity(self) -> FloatArray:
        """The mean acceleration."""
        return np.average([walk.block.gravity for walk in self.walks], 0, [walk.seconds for walk in self.walks])

    @property
    def forward(self) -> FloatArray:
        """A vector in the sensor's axes. Its length is 1 if the direction is beyond doubt, and 0 if it is unknown."""
        return np.sum([walk.forward for walk in self.walks], axis=0) / self.seconds

    def rotation(self, uprights: FloatArray) -> FloatArray:
        """The turn to the body's axes, which puts gravity along the first of the (n, 3) `uprights`.

        It owes nothing to the sensor's own axes, so a detector gets the same signal however the sensor was turned.
        """
        up = self.gravity / np.linalg.norm(self.gravity)
        left = np.cross(up, self.forward)
        left /= np.linalg.norm(left)
        return levelled(np.array([np.cross(left, up), left, up]), up, uprights[:1], tolerated_deg=0)


def least_walk_s(duration_s: float) -> float:
    """How much walking the finder must see before it is believed. A recording of a few seconds is excused."""
    return min(LEAST_WALK_S, duration_s / 3)


def find_wearings(blocks: Sequence[Walking], least_s: float = LEAST_WALK_S) -> list[Wearing]:
    """A new wearing starts where the walking's gravity moves, or the walking keeps facing another way.

    A block with under `least_s` of walking plays no part, so shifts in bed and other movement never start one.
    """
    postures = _by_posture([walk for walk in blocks if walk.seconds >= least_s])
    believed = [walk for posture in postures if posture.seconds >= CONVINCING_S for walk in posture.walks]
    if not believed:
        # A few steps are all that there is to go by.
        return [max(postures, key=lambda posture: posture.seconds)] if postures else []
    return [wearing for posture in _by_posture(believed) for wearing in _by_heading(posture)]


def wearing_numbers(blocks: Sequence[Block], wearings: Sequence[Wearing]) -> IntArray:
    """Return the number of the wearing that each of a recording's blocks belongs to. There must be a wearing."""
    starts = np.array([block.span[0] for block in blocks])
    changes = []
    for earlier, later in pairwise(wearings):
        last, first = np.searchsorted(starts, [earlier.walks[-1].block.span[0], later.walks[0].block.span[0]])
        changes.append(last + _place_of_change(blocks[last : first + 1], earlier.gravity, later.gravity))
    return np.searchsorted(changes, np.arange(len(blocks)), side="right")


def _place_of_change(blocks: Sequence[Block], before: FloatArray, after: FloatArray) -> int:
    """The first block of the later wearing: the one that fits the postures best, and then follows the longest rest."""

    def fits(block: Block, gravity: FloatArray) -> int:
        return int(angle_deg(block.gravity, gravity) <= SAME_POSTURE_DEG)

    gains = np.cumsum([fits(block, before) - fits(block, after) for block in blocks[:-1]])
    rests = [later.span[0] - earlier.span[1] for earlier, later in pairwise(blocks)]
    return 1 + max(range(len(rests)), key=lambda place: (gains[place], rests[place]))


def _by_posture(walks: Sequence[Walking]) -> list[Wearing]:
    """Runs of walks whose gravity stays near that of the run so far."""
    postures: list[list[Walking]] = []
    gravity_so_far = np.zeros(3)
    for walk in walks:
        if not postures or angle_deg(walk.block.gravity, gravity_so_far) > SAME_POSTURE_DEG:
            postures.append([])
            gravity_so_far = np.zeros(3)
        postures[-1].append(walk)
        gravity_so_far = gravity_so_far + walk.block.gravity
    return [Wearing(posture) for posture in postures]


def _by_heading(posture: Wearing) -> list[Wearing]:
    """Cut a posture's walks so that most seconds face their part's way, less the cost of each turn (Viterbi's method).

    The four ways are counted from that of the surest walk, and so do not depend on the sensor's axes.
    """
    walks = posture.walks
    forwards = np.array([walk.forward for walk in walks])
    ahead = forwards[np.linalg.norm(forwards, axis=1).argmax()]
    two_ways = np.array([ahead, np.cross(posture.gravity, ahead)])
    two_ways /= np.linalg.norm(two_ways, axis=1, keepdims=True).clip(min=1e-9)
    seconds_facing = forwards @ np.vstack([two_ways, -two_ways]).T

    totals = seconds_facing[0]
    came_from = []
    for (earlier, later), seconds in zip(pairwise(walks), seconds_facing[1:], strict=True):
        in_mid_walk = earlier.block.span[1] == later.block.span[0]
        after_turning = totals.max() - (TURN_IN_MID_WALK_S if in_mid_walk else TURN_AT_REST_S)
        came_from.append(np.where(totals >= after_turning, np.arange(len(totals)), totals.argmax()))
        totals = np.maximum(totals, after_turning) + seconds

    ways = [int(totals.argmax())]
    for earlier_ways in reversed(came_from):
        ways.append(int(earlier_ways[ways[-1]]))
    by_way = groupby(zip(reversed(ways), walks, strict=True), key=lambda pair: pair[0])
    return [Wearing([walk for _, walk in pairs]) for _, pairs in by_way]
