"""Wearings: the times in which a sensor stayed where it was, as far as its walking shows."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from gaitbench.detector.mounting.probes import Probe
from gaitbench.detector.mounting.rotations import SAME_POSTURE_DEG, angle_deg, quarter_turns
from gaitbench.detector.movement import Block
from gaitbench.recording import FloatArray, IntArray

Wearing = Sequence[Probe]  # its probes of walking, in time order

# With no clear probe, a posture needs this many sure events in all before it counts as a way of wearing the sensor.
LEAST_POOLED_EVENTS = 8.0
# A probe's vote for a heading is its lead over the opposite one, as a share of its own sure events or of this many.
FULL_VOTE_EVENTS = 12.0
# Going downstairs can look a little like walking backward, so a lead up to this share is no vote.
IGNORED_LEAD = 0.4
# The votes that a new heading must gain to be believed. One clear probe that faces backward gains about 1.5.
TURN_AT_REST_COST = 1.2
TURN_IN_MID_WALK_COST = 2.0


def find_wearings(probes: Sequence[Probe]) -> list[Wearing]:
    """Group the probes of walking. A new wearing starts where gravity moves, or the walking keeps facing another way.

    Shifts in bed and other movement that is not walking never start one.
    """
    postures = _by_posture([probe for probe in probes if probe.is_walking])
    believed = [probe for posture in postures if is_convincing(posture) for probe in posture]
    if not believed:
        # A few faint steps are all that there is to go by.
        faint = _by_posture([probe for probe in probes if probe.has_steps])
        return [max(faint, key=sure_events)] if faint else []
    return [wearing for posture in _by_posture(believed) for wearing in _by_heading(posture)]


def sure_events(wearing: Wearing) -> float:
    """Return how many events the detector is sure of in all of a wearing's probes."""
    return sum(probe.best.sure_events for probe in wearing)


def is_convincing(wearing: Wearing) -> bool:
    """Return whether these probes hold walking beyond doubt."""
    return any(probe.is_clear for probe in wearing) or sure_events(wearing) >= LEAST_POOLED_EVENTS


def gravity_of(wearing: Wearing) -> FloatArray:
    """Return the mean acceleration of a wearing's walking."""
    gravities = [probe.block.gravity for probe in wearing]
    return np.average(gravities, axis=0, weights=[probe.best.sure_events for probe in wearing])


def vote(probe: Probe, rotation: FloatArray) -> float:
    """Return how strongly a probe is for a rotation's heading, from 1, or against it, from -1."""
    lead = probe.forward @ rotation[0] / max(probe.best.sure_events, FULL_VOTE_EVENTS)
    beyond_chance = np.clip((abs(lead) - IGNORED_LEAD) / (1 - IGNORED_LEAD), 0, 1)
    return float(np.sign(lead) * beyond_chance * min(probe.best.sure_share, 1) ** 2)


def wearing_numbers(blocks: Sequence[Block], wearings: Sequence[Wearing]) -> IntArray:
    """Return the number of the wearing that each of a recording's blocks belongs to. There must be a wearing."""
    starts = np.array([block.span[0] for block in blocks])
    changes = []
    for earlier, later in pairwise(wearings):
        last, first = np.searchsorted(starts, [earlier[-1].block.span[0], later[0].block.span[0]])
        changes.append(last + _place_of_change(blocks[last : first + 1], gravity_of(earlier), gravity_of(later)))
    return np.searchsorted(changes, np.arange(len(blocks)), side="right")


def _place_of_change(blocks: Sequence[Block], before: FloatArray, after: FloatArray) -> int:
    """The first block of the later wearing: the one that fits the postures best, and then follows the longest rest."""

    def fits(block: Block, gravity: FloatArray) -> int:
        return int(angle_deg(block.gravity, gravity) <= SAME_POSTURE_DEG)

    gains = np.cumsum([fits(block, before) - fits(block, after) for block in blocks[:-1]])
    rests = [later.span[0] - earlier.span[1] for earlier, later in pairwise(blocks)]
    return 1 + max(range(len(rests)), key=lambda place: (gains[place], rests[place]))


def _by_posture(probes: Sequence[Probe]) -> list[list[Probe]]:
    """Runs of probes whose gravity stays near that of the run so far."""
    postures: list[list[Probe]] = []
    gravity_so_far = np.zeros(3)
    for probe in probes:
        if not postures or angle_deg(probe.block.gravity, gravity_so_far) > SAME_POSTURE_DEG:
            postures.append([])
            gravity_so_far = np.zeros(3)
        postures[-1].append(probe)
        gravity_so_far = gravity_so_far + probe.block.gravity
    return postures


def _by_heading(posture: Wearing) -> list[Wearing]:
    """Cut one posture's probes so that their votes, less the cost of each turn, are the most (Viterbi's method)."""
    rotations = list(quarter_turns(gravity_of(posture)).values())
    votes = np.array([[vote(probe, rotation) for rotation in rotations] for probe in posture])
    totals = votes[0]
    came_from = []
    for (earlier, later), later_votes in zip(pairwise(posture), votes[1:], strict=True):
        in_mid_walk = earlier.block.span[1] == later.block.span[0]
        after_turning = totals.max() - (TURN_IN_MID_WALK_COST if in_mid_walk else TURN_AT_REST_COST)
        came_from.append(np.where(totals >= after_turning, np.arange(len(totals)), totals.argmax()))
        totals = np.maximum(totals, after_turning) + later_votes

    headings = [int(totals.argmax())]
    for earlier_headings in reversed(came_from):
        headings.append(int(earlier_headings[headings[-1]]))
    by_heading = groupby(zip(reversed(headings), posture, strict=True), key=lambda pair: pair[0])
    return [[probe for _, probe in pairs] for _, pairs in by_heading]
