"""Searching for one block's mounting: up comes from gravity, and the heading from how sure the detector is."""

from dataclasses import replace

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG, turned
from gaitbench.detector.mounting.evidence import NO_EVIDENCE, Evidence, evidence_of
from gaitbench.detector.mounting.mounting import Mounting
from gaitbench.detector.mounting.rotations import (
    AS_STATED,
    STRAIGHT_UP,
    about_vertical,
    angle_deg,
    levelled,
    nearest_direction,
    quarter_turns,
)
from gaitbench.detector.movement import Block
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.rhythm import may_be_steps
from gaitbench.recording import FloatArray, Recording, sees_both_legs

# These three count the events that the detector is sure of in a probe.
TRACE_OF_WALKING = 0.02  # a walk that is seen from the side gives more than this
LEAST_EVENTS = 2.0  # one heel strike and one toe-off
EVENTS_TO_OVERRULE = 4.0  # overruling the user takes a clear walk: turning over in bed can look like a step or two
# These two are shares of the events that it found.
CLEAR_SHARE = 0.5  # a clear walk has more sure events than unsure ones
CONVINCING_SHARE = 0.8  # stated axes that fit this well need no search
# These three compare one heading's evidence with the best one's.
AS_GOOD_RATIO = 0.75  # a rival that gets this much is as good an answer
IN_BETWEEN_RATIO = 0.5  # if the next quarter turn gets this much, the truth may lie between the two
BETTER_RATIO = 1.05  # most sensors sit square to the body, so a heading in between must be clearly better
# The plane of a leg's swing is a weak hint beside the detector's evidence, so only this root of its variance counts.
SWING_POWER = 0.25


def search_mounting(
    pipeline: Pipeline, recording: Recording, block: Block, *, uprights: FloatArray, stated: bool
) -> Mounting:
    """Decide how the sensor was worn in one block.

    1. Stated axes under which the detector is convinced are kept at once.
    2. Otherwise the sensor is stood upright and tried in each heading.
    3. The best heading wins, unless the stated axes or the opposite heading do about as well.

    Args:
        pipeline: The detector that judges each mounting.
        recording: The whole recording, with its axes as the file has them.
        block: The movement to decide on.
        uprights: The (n, 3) directions in which the detector has met gravity.
        stated: Whether the user said that the recording's axes are the body's.
    """
    if not block.lasts:
        return Mounting(block, "undecided")
    trials = _Trials(pipeline, recording.cut(*block.probe), block.gravity, uprights)

    tilt_deg = angle_deg(block.gravity, nearest_direction(uprights, block.gravity))
    stated_upright = stated and tilt_deg <= LARGEST_TILT_DEG
    lying = stated and not stated_upright
    as_stated = trials.evidence_under(AS_STATED) if stated_upright else NO_EVIDENCE
    stated_finds_steps = as_stated.sure_events >= LEAST_EVENTS
    if stated_finds_steps and as_stated.sure_share >= CONVINCING_SHARE:
        return Mounting(block, "stated", AS_STATED)
    if stated and not stated_finds_steps and not may_be_steps(recording, block):
        return Mounting(block, "undecided", lying=lying)

    # Of two opposite headings, one is within a quarter turn of the truth, and would show something of a walk.
    trials.try_quarter_turns(0, 180)
    if not as_stated.sure_events and max(trials.sure_events(0), trials.sure_events(180)) < TRACE_OF_WALKING:
        return Mounting(block, "undecided", lying=lying)
    trials.try_quarter_turns(90, 270)
    best_deg = trials.best_heading_deg()
    best = trials.evidence[best_deg]
    rotation = trials.rotations[best_deg]
    clear = best.sure_events >= EVENTS_TO_OVERRULE and best.sure_share >= CLEAR_SHARE

    stated_as_good = as_stated.sure_events >= AS_GOOD_RATIO * best.sure_events
    if stated and (stated_as_good or not clear):
        if not stated_finds_steps:
            return Mounting(block, "undecided")
        return Mounting(block, "stated", AS_STATED, weak=as_stated.sure_share < CLEAR_SHARE)
    if best.sure_events < LEAST_EVENTS:
        return Mounting(block, "undecided")
    rival_deg = trials.best_facing_away_deg(best_deg)
    if trials.sure_events(rival_deg) > AS_GOOD_RATIO * best.sure_events:
        return Mounting(block, "ambiguous", rotation, rival=trials.rotations[rival_deg])
    if not stated:
        return Mounting(block, "found", rotation, weak=not clear)
    # Stated axes that only needed levelling were right.
    faces_as_stated = angle_deg(rotation[0], AS_STATED[0]) <= LARGEST_TILT_DEG
    return Mounting(block, "stated" if stated_upright and faces_as_stated else "corrected", rotation)


class _Trials:
    """The rotations that one probe has been tried under, and the evidence for each, by heading in degrees."""

    def __init__(self, pipeline: Pipeline, probe: Recording, gravity: FloatArray, uprights: FloatArray) -> None:
        self.pipeline = pipeline
        self.probe = probe
        self.gravity = gravity
        self.uprights = uprights
        self.rotations: dict[int, FloatArray] = {}
        self.evidence: dict[int, Evidence] = {}

    def evidence_under(self, rotation: FloatArray) -> Evidence:
        signals = turned(self.probe.signals, self.probe.channels, rotation)
        return evidence_of(self.pipeline, replace(self.probe, signals=signals))

    def sure_events(self, heading_deg: int) -> float:
        return self.evidence[heading_deg].sure_events

    def try_quarter_turns(self, *headings_deg: int) -> None:
        rotations = quarter_turns(self.gravity)
        for heading_deg in headings_deg:
            self._try(heading_deg, rotations[heading_deg])

    def best_heading_deg(self) -> int:
        """The best quarter turn, or the heading between it and the next one, as for a phone on a hip."""
        best_deg = max(self.evidence, key=self._merit)
        best_merit = self._merit(best_deg)
        direction = max((1, -1), key=lambda way: self._merit((best_deg + 90 * way) % 360))
        next_merit = self._merit((best_deg + 90 * direction) % 360)
        if best_merit <= 0 or next_merit <= IN_BETWEEN_RATIO * best_merit:
            return best_deg

        between_deg = (best_deg + 45 * direction) % 360
        quarter_turn = quarter_turns(self.gravity)[best_deg]
        exactly_upright = levelled(quarter_turn, self.gravity, np.array([STRAIGHT_UP]), tolerated_deg=0)
        self._try(between_deg, about_vertical(45 * direction) @ exactly_upright)
        return between_deg if self._merit(between_deg) > BETTER_RATIO * best_merit else best_deg

    def best_facing_away_deg(self, heading_deg: int) -> int:
        """The best of the headings that point backward from this one, give or take 45°."""
        away = [other_deg for other_deg in self.evidence if (other_deg - heading_deg) % 360 in (135, 180, 225)]
        return max(away, key=self.sure_events)

    def _try(self, heading_deg: int, rotation: FloatArray) -> None:
        self.rotations[heading_deg] = levelled(rotation, self.gravity, self.uprights)
        self.evidence[heading_deg] = self.evidence_under(self.rotations[heading_deg])

    def _merit(self, heading_deg: int) -> float:
        if sees_both_legs(self.pipeline.site):
            return self.sure_events(heading_deg)
        # A foot's steps show from the side too, so the detector alone cannot tell. But a leg swings in one plane.
        channels = self.probe.channels
        sagittal = channels.index("gyr_ml" if "gyr_ml" in channels else "acc_ap")
        swing = turned(self.probe.signals, channels, self.rotations[heading_deg])[:, sagittal]
        return self.sure_events(heading_deg) * float(swing.var(dtype=float)) ** SWING_POWER
