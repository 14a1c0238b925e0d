"""One wearing's mounting: up comes from gravity, and forward from all of its probes together."""

from dataclasses import dataclass

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG
from gaitbench.detector.mounting.mounting import Verdict
from gaitbench.detector.mounting.rotations import (
    AS_STATED,
    STRAIGHT_UP,
    TOLERATED_DEG,
    about_vertical,
    angle_deg,
    levelled,
    nearest_direction,
    quarter_turns,
)
from gaitbench.detector.mounting.wearings import Wearing, gravity_of, is_convincing, sure_events
from gaitbench.recording import FloatArray

# These are the lead of forward over backward, as a share of the wearing's sure events.
DOUBTFUL_LEAD = 0.25  # under this, the two fit about equally
OVERRULING_LEAD = 0.5  # it takes this much to overrule the user
# A heading is rounded to this, which no detector notices, so that a little more walking seldom changes it.
HEADING_STEP_DEG = 15


@dataclass(frozen=True, eq=False)
class Heading:
    """What was decided for one wearing.

    Attributes:
        verdict: How the rotation was arrived at.
        rotation: It takes the recording's axes to the body's.
        in_doubt: Whether facing backward fits about as well.
    """

    verdict: Verdict
    rotation: FloatArray
    in_doubt: bool = False


def decide_heading(wearing: Wearing, uprights: FloatArray, *, stated: bool) -> Heading:
    """Decide how the sensor was worn. Stated axes hold unless convincing walking points well away from them.

    Args:
        wearing: Its probes of walking.
        uprights: The (n, 3) directions in which the detector has met gravity.
        stated: Whether the user said that the recording's axes are the body's.
    """
    gravity = gravity_of(wearing)
    forward = np.sum([probe.forward for probe in wearing], axis=0)
    rotation = _facing(forward, gravity, uprights)
    lead = float(forward @ rotation[0]) / sure_events(wearing)
    if not stated:
        return Heading("found", rotation, in_doubt=lead < DOUBTFUL_LEAD)

    if not is_upright(gravity, uprights):
        if is_convincing(wearing):
            return Heading("corrected", rotation, in_doubt=lead < DOUBTFUL_LEAD)
        return Heading("stated", AS_STATED)
    as_stated = levelled(AS_STATED, gravity, uprights)
    faces_away = abs(_bearing_deg(forward, as_stated)) > LARGEST_TILT_DEG
    if faces_away and lead >= OVERRULING_LEAD and is_convincing(wearing):
        return Heading("corrected", rotation)
    return Heading("stated", as_stated)


def is_upright(gravity: FloatArray, uprights: FloatArray) -> bool:
    """Return whether gravity, in the body's axes, lies where a walker's may."""
    return angle_deg(gravity, nearest_direction(uprights, gravity)) <= LARGEST_TILT_DEG


def _facing(forward: FloatArray, gravity: FloatArray, uprights: FloatArray) -> FloatArray:
    """The quarter turn that faces `forward`, since most sensors sit square. Or a finer one, as for a hip's phone."""
    quarter_turn = max(quarter_turns(gravity).values(), key=lambda turn: levelled(turn, gravity, uprights)[0] @ forward)
    is_level = levelled(quarter_turn, gravity, uprights) is quarter_turn
    if is_level and abs(_bearing_deg(forward, quarter_turn)) <= TOLERATED_DEG:
        return quarter_turn
    upright = levelled(quarter_turn, gravity, np.array([STRAIGHT_UP]), tolerated_deg=0)
    bearing_deg = HEADING_STEP_DEG * round(_bearing_deg(forward, upright) / HEADING_STEP_DEG)
    return levelled(about_vertical(-bearing_deg) @ upright, gravity, uprights)


def _bearing_deg(direction: FloatArray, rotation: FloatArray) -> float:
    """How far to the left of a rotation's forward a direction in the sensor's axes lies."""
    ahead, left, _ = rotation @ direction
    return float(np.degrees(np.arctan2(left, ahead)))
