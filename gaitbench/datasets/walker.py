"""The gait simulator: a pelvis and two jointed legs, and the IMUs that ride on them.

Joint angles follow periodic curves of stride phase. Every sensor's signal is differentiated from
that one chain, so the sites keep time with each other. The pelvis's rise and the force are shaped
curves on the same phase: they are not derived from the legs, and so a walk has no true speed.

The numbers are chosen to look like ordinary gait, and are not measurements. Vectors are (forward, left, up).
The order of the random draws is part of the behaviour: change it, and a seed gives other people.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from gaitbench.recording import GRAVITY, BoolArray, FloatArray
from gaitbench.reference.force import contact_events

LEGS = ("left", "right")
Sensor = tuple[str, str]  # site and side
SENSORS = [("waist", "unknown"), ("shank", "left"), ("shank", "right"), ("foot", "left"), ("foot", "right")]
Pose = tuple[FloatArray, Rotation]  # at each sample, a position in metres and an attitude
Motion = tuple[FloatArray, Rotation]  # at each sample, an acceleration in m/s² without gravity, and an attitude

# Phase goes from 0 to 1 over a stride. It is warped so that toe-off is always here, whatever the stance time.
TOE_OFF_PHASE = 0.6
KNOT_PHASES = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
# The rows are thigh flexion, knee flexion and foot pitch (toe up), at each knot.
WALK_ANGLES_DEG = np.array(
    [
        [22, 19, 11, 1, -8, -16, -12, 8, 22, 25],
        [3, 15, 15, 8, 5, 10, 38, 60, 48, 14],
        [20, 2, 0, 0, -2, -13, -56, -52, -18, 10],
    ]
)
RUN_ANGLES_DEG = np.array(
    [
        [24, 23, 19, 12, 3, -7, -15, -4, 22, 34],
        [16, 28, 38, 38, 31, 22, 18, 68, 82, 40],
        [12, 3, 0, -2, -9, -24, -48, -78, -42, 6],
    ]
)
RUNNING_STRIDE_SHARE = 0.7  # of the person's walking stride time
RUNNING_STANCE_RATIO = 0.36  # under a half, so that both feet are in the air for a while
HEEL_OFF_SHARE = 0.68  # of the way through stance
RAMP_S = 0.7  # stopping and starting each take about a step
LEAST_MOVING = 0.5  # a step counts as taken if the movement has over half its full size

HALF_HIP_WIDTH_M = 0.09
SHANK_SENSOR_SHARE = 0.6  # of the way from the knee to the ankle
FOOT_SENSOR_M = [0.08, 0, -0.03]  # from the ankle

# Soft tissue rings after each jolt. A jolt is strongest at the foot, and fades on its way up the body.
JOLT_BY_SITE = {"waist": 2, "shank": 7, "foot": 14}  # m/s²
JOLT_DIRECTIONS = {"HS": [-0.6, 0.1, 1], "TO": [0.3, 0, 0.1]}
RINGING_HZ = 14
RINGING_DECAY_S = 0.04
ACC_NOISE = 0.08  # m/s²
GYR_NOISE = 0.01  # rad/s


@dataclass(frozen=True)
class Person:
    """A simulated person's build and way of walking.

    Attributes:
        leg_m: The length from hip to ankle.
        stride_s: The stride time at their usual speed.
        stance_ratio: The share of that stride that a foot is on the ground.
        style_deg: (3, knots) that they add to the usual joint angles.
        impact: A factor on how hard they land.
        weakness: How much less the right leg moves, as a share. 0 is symmetric.
        mounting: How each sensor is misaligned, by (site, side).
    """

    leg_m: float
    stride_s: float
    stance_ratio: float
    style_deg: FloatArray
    impact: float
    weakness: float
    mounting: dict[Sensor, Rotation]

    @classmethod
    def draw(cls, rng: np.random.Generator, asymmetric: bool, mounting_deg: float) -> "Person":
        """Draw a random person.

        Args:
            rng: The source of every random amount.
            asymmetric: Whether their right leg is weak.
            mounting_deg: The standard deviation of each sensor's misalignment about each axis.
        """
        # It is drawn for everyone, so that `asymmetric` changes no later draw.
        possible_weakness = rng.uniform(0.15, 0.3)
        weakness = possible_weakness if asymmetric else 0.0
        leg_m = rng.normal(0.88, 0.05)
        stride_s = rng.normal(1.08, 0.06) * (1 + weakness / 2)
        stance_ratio = rng.normal(0.62, 0.012)
        style_by_knot_deg = rng.normal(0, 1.0, WALK_ANGLES_DEG.shape)
        style_by_joint_deg = WALK_ANGLES_DEG * rng.normal(0, 0.08, (3, 1))
        impact = rng.uniform(0.7, 1.3)
        mounting = {sensor: Rotation.from_rotvec(rng.normal(0, mounting_deg, 3), degrees=True) for sensor in SENSORS}
        return cls(
            leg_m=leg_m,
            stride_s=stride_s,
            stance_ratio=stance_ratio,
            style_deg=style_by_knot_deg + style_by_joint_deg,
            impact=impact,
            weakness=weakness,
            mounting=mounting,
        )

    def weakness_of(self, side: str) -> float:
        """Return the weakness of one leg. The left is never weak."""
        return self.weakness if side == "right" else 0.0


@dataclass(frozen=True)
class Walk:
    """One simulated trial: the true motion, and its reference.

    Attributes:
        person: Who walked.
        rate_hz: The rate of every array.
        segments: The acceleration and attitude of the body where each sensor sits, by (site, side).
        events: The times in seconds, by (event, side).
        force: Each leg's ground reaction force, (samples, 3) in body weights.
        steady: (samples,), False while starting or stopping, where events are not defined.
        noise_seed: Seeds the sensors' noise, so that measuring twice gives the same signals.
    """

    person: Person
    rate_hz: float
    segments: dict[Sensor, Motion]
    events: dict[tuple[str, str], FloatArray]
    force: dict[str, FloatArray]
    steady: BoolArray
    noise_seed: int

    def measure(self, site: str, side: str, noise: float) -> FloatArray:
        """Return (samples, 6) of m/s² and rad/s, as the slightly misaligned IMU at `site` and `side` reads them.

        `noise` is a factor on the sensor's usual white noise and constant bias.
        """
        acceleration, body_attitude = self.segments[site, side]
        attitude = body_attitude * self.person.mounting[site, side]
        acc = attitude.inv().apply(acceleration + np.array([0, 0, GRAVITY]))
        turn_over_two_samples = (attitude[:-2].inv() * attitude[2:]).as_rotvec()
        gyr = _with_ends_held(turn_over_two_samples * self.rate_hz / 2)
        signals = np.column_stack([acc, gyr])

        rng = np.random.default_rng([self.noise_seed, SENSORS.index((site, side))])
        deviations = noise * np.repeat([ACC_NOISE, GYR_NOISE], 3)
        bias = rng.normal(0, deviations)
        white_noise = rng.normal(0, deviations, signals.shape)
        return signals + bias + white_noise


def simulate(
    person: Person,
    rng: np.random.Generator,
    duration_s: float,
    rate_hz: float,
    *,
    speed: float,
    running: bool,
    pause: bool,
) -> Walk:
    """Simulate one trial, which starts and ends in mid-stride.

    Args:
        person: Who walks.
        rng: The source of the trial's random timing.
        duration_s: The trial's length.
        rate_hz: The rate to simulate at.
        speed: The speed, relative to the person's usual one.
        running: Whether they run.
        pause: Whether they stop for a while near the middle.

    >>> rng = np.random.default_rng(0)
    >>> person = Person.draw(rng, asymmetric=False, mounting_deg=5)
    >>> walk = simulate(person, rng, 4.0, 100, speed=1.0, running=False, pause=False)
    >>> walk.measure("foot", "left", noise=1.0).shape
    (400, 6)
    """
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    left_strikes_s = _left_heel_strikes_s(person, rng, duration_s, speed, running)
    # 1 while walking, and 0 while standing.
    moving = _moving_with_pause(times_s, duration_s, rng) if pause else np.ones_like(times_s)

    phases: dict[str, FloatArray] = {}
    force: dict[str, FloatArray] = {}
    events: dict[tuple[str, str], FloatArray] = {}
    for side in LEGS:
        strikes_s, offs_s = _contacts_s(person, side, left_strikes_s, rng, speed, running)
        # The count of strides is known at each heel strike and toe-off, and is interpolated between them.
        knots_s = np.column_stack([strikes_s, offs_s]).ravel()
        stride_counts = (np.arange(len(offs_s))[:, None] + [0, TOE_OFF_PHASE]).ravel()
        phases[side] = CubicSpline(knots_s, stride_counts)(times_s) % 1
        through_stance = np.interp(times_s, knots_s, stride_counts) % 1 / TOE_OFF_PHASE

        stepping_force = _stepping_force(through_stance, side, running, speed * (1 - person.weakness_of(side)))
        standing_force = [0, 0, 0.5]
        force[side] = moving[:, None] * stepping_force + (1 - moving[:, None]) * standing_force
        events |= _events(side, strikes_s, offs_s, stepping_force[:, 2], moving, rate_hz)

    # Speed comes half from quicker strides and half from larger ones.
    size = moving * speed**0.5
    segments = _sensor_motions(person, phases, size, running, rate_hz)
    hardness = person.impact * speed
    if running:
        hardness *= 2
    _add_jolts(segments, events, times_s, hardness)
    steady = (moving == 0) | (moving == 1)
    return Walk(person, rate_hz, segments, events, force, steady, noise_seed=int(rng.integers(2**32)))


def _left_heel_strikes_s(
    person: Person, rng: np.random.Generator, duration_s: float, speed: float, running: bool
) -> FloatArray:
    """They run from a few strides before the trial to well after it, so that every sample lies within a stride."""
    stride_s = person.stride_s * (RUNNING_STRIDE_SHARE if running else speed**-0.5)
    n_strides = round(duration_s / stride_s * 1.2) + 8
    strides_s = stride_s * (1 + rng.normal(0, 0.025, n_strides))
    head_start_s = rng.uniform(3, 4) * stride_s
    return np.cumsum(strides_s) - head_start_s


def _moving_with_pause(times_s: FloatArray, duration_s: float, rng: np.random.Generator) -> FloatArray:
    """(samples,) that fall smoothly from 1 to 0 near the middle, stay there for 12 % of the trial, and rise again."""
    middle_s = rng.uniform(0.4, 0.6) * duration_s
    half_pause_s = 0.06 * duration_s
    beyond_pause_s = np.abs(times_s - middle_s) - half_pause_s
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(beyond_pause_s / RAMP_S, 0, 1))


def _contacts_s(
    person: Person, side: str, left_strikes_s: FloatArray, rng: np.random.Generator, speed: float, running: bool
) -> tuple[FloatArray, FloatArray]:
    """One leg's heel strikes, and the toe-off after each. A weak leg lands late and lifts early."""
    weakness = person.weakness_of(side)
    strikes_s = left_strikes_s[:-1]
    if side == "right":
        strikes_s = strikes_s + np.diff(left_strikes_s) * (0.5 + weakness / 5)

    walking_ratio = person.stance_ratio - 0.08 * (speed - 1)  # a faster walker spends less of the stride in stance
    mean_ratio = (RUNNING_STANCE_RATIO if running else walking_ratio) - weakness / 6
    strides_s = np.diff(strikes_s)
    stances_s = strides_s * rng.normal(mean_ratio, 0.006, len(strides_s))
    return strikes_s[:-1], strikes_s[:-1] + stances_s


def _stepping_force(through_stance: FloatArray, side: str, running: bool, vigour: float) -> FloatArray:
    """(samples, 3) in body weights. `through_stance` goes from 0 to 1 over a contact, and is above 1 in swing."""
    angle = np.pi * np.clip(through_stance, 0, 1)
    one_peak = 2.3 * np.sin(angle)
    two_peaks = 1.1 * (np.sin(angle) + 0.3 * vigour * np.sin(3 * angle))
    vertical = one_peak if running else two_peaks
    forward = -0.19 * vigour * np.sin(2 * angle)  # braking, and then pushing off
    toward_midline = -0.05 if side == "left" else 0.05
    return np.column_stack([forward, toward_midline * vertical, vertical])


def _events(
    side: str,
    strikes_s: FloatArray,
    offs_s: FloatArray,
    vertical_force: FloatArray,
    moving: FloatArray,
    rate_hz: float,
) -> dict[tuple[str, str], FloatArray]:
    """One leg's events, less those in a pause or outside the trial. HP, FF and TP are read from the force."""
    n_samples = len(vertical_force)
    contacts = np.rint(np.column_stack([strikes_s, offs_s]) * rate_hz).astype(int)
    whole_contacts = [(start, stop) for start, stop in contacts.tolist() if start >= 0 and stop < n_samples]
    times_by_event = contact_events(vertical_force, whole_contacts, rate_hz)
    times_by_event["HS"] = strikes_s
    times_by_event["HO"] = strikes_s + HEEL_OFF_SHARE * (offs_s - strikes_s)
    times_by_event["TO"] = offs_s

    sample_times_s = np.arange(n_samples) / rate_hz
    events = {}
    for event, times_s in times_by_event.items():
        moving_then = np.interp(times_s, sample_times_s, moving, left=0, right=0)
        events[event, side] = times_s[moving_then > LEAST_MOVING]
    return events


def _sensor_motions(
    person: Person, phases: dict[str, FloatArray], size: FloatArray, running: bool, rate_hz: float
) -> dict[Sensor, Motion]:
    """Pose the body at each sample, and differentiate each sensor's position twice. `size` scales all movement."""
    pelvis = _pelvis_pose(phases, size, running)
    poses = {("waist", "unknown"): pelvis}
    for side in LEGS:
        shank, foot = _leg_poses(person, side, pelvis, phases[side], size, running)
        poses["shank", side] = shank
        poses["foot", side] = foot

    motions = {}
    for sensor, (position_m, attitude) in poses.items():
        acceleration = _with_ends_held(np.diff(position_m, 2, axis=0)) * rate_hz**2
        motions[sensor] = (acceleration, attitude)
    return motions


def _pelvis_pose(phases: dict[str, FloatArray], size: FloatArray, running: bool) -> Pose:
    """The pelvis surges and rises once a step, and sways once a stride. Its steady progress is left out."""
    left = 2 * np.pi * phases["left"]
    right = 2 * np.pi * phases["right"]
    surge = (np.sin(2 * left) + np.sin(2 * right)) / 2
    if running:
        # A runner is lowest in mid-stance, where a walker is highest.
        rise_m = -0.035 * (np.cos(2 * left - 3) + np.cos(2 * right - 3)) / 2
    else:
        rise_m = -0.018 * (np.cos(2 * left) + np.cos(2 * right)) / 2
    sway_m = 0.02 * np.sin(left - 0.3)
    position_m = size[:, None] * np.column_stack([0.012 * surge, sway_m, rise_m])
    attitude = _attitude(
        roll_deg=size * 4 * np.sin(left + 0.6),
        pitch_deg=size * 1.5 * surge,
        yaw_deg=size * -5 * np.cos(left),
    )
    return position_m, attitude


def _leg_poses(
    person: Person, side: str, pelvis: Pose, phase: FloatArray, size: FloatArray, running: bool
) -> tuple[Pose, Pose]:
    """The poses of one leg's shank sensor and foot sensor, found by going down the leg from the pelvis."""
    usual_deg = RUN_ANGLES_DEG if running else WALK_ANGLES_DEG
    knot_angles_deg = ((usual_deg + person.style_deg) * (1 - person.weakness_of(side))).T
    # The first knot comes again at phase 1, which closes the curve.
    spline = CubicSpline(
        np.append(KNOT_PHASES, 1), np.vstack([knot_angles_deg, knot_angles_deg[:1]]), bc_type="periodic"
    )
    thigh_deg, knee_deg, foot_deg = (spline(phase) * size[:, None]).T

    outward = 1 if side == "left" else -1
    roll_deg = outward * size * -3 * np.sin(2 * np.pi * phase)
    yaw_deg = outward * size * 5 * np.cos(2 * np.pi * phase + 1)
    # Swinging forward is a negative rotation about the left axis.
    thigh = _attitude(roll_deg, -thigh_deg, yaw_deg)
    shank = _attitude(roll_deg, -(thigh_deg - knee_deg), yaw_deg)
    foot = _attitude(roll_deg, -foot_deg, yaw_deg)

    pelvis_m, pelvis_attitude = pelvis
    half_leg_m = np.array([0, 0, -person.leg_m / 2])
    hip_m = pelvis_m + pelvis_attitude.apply([0, HALF_HIP_WIDTH_M * outward, 0])
    knee_m = hip_m + thigh.apply(half_leg_m)
    ankle_m = knee_m + shank.apply(half_leg_m)
    shank_sensor_m = knee_m + shank.apply(SHANK_SENSOR_SHARE * half_leg_m)
    foot_sensor_m = ankle_m + foot.apply(FOOT_SENSOR_M)
    return (shank_sensor_m, shank), (foot_sensor_m, foot)


def _attitude(roll_deg: FloatArray, pitch_deg: FloatArray, yaw_deg: FloatArray) -> Rotation:
    return Rotation.from_euler("ZXY", np.column_stack([yaw_deg, roll_deg, pitch_deg]), degrees=True)


def _with_ends_held(values: FloatArray) -> FloatArray:
    """Repeat the first and last row, which makes up for the two that a central difference loses."""
    return np.pad(values, ((1, 1), (0, 0)), mode="edge")


def _add_jolts(
    segments: dict[Sensor, Motion], events: dict[tuple[str, str], FloatArray], times_s: FloatArray, hardness: float
) -> None:
    """Add the ringing of each heel strike and toe-off to the accelerations, in place. The waist feels both legs'."""
    for (site, side), (acceleration, _) in segments.items():
        strength = hardness * JOLT_BY_SITE[site]
        legs = LEGS if site == "waist" else (side,)
        for leg in legs:
            for event, direction in JOLT_DIRECTIONS.items():
                acceleration += np.outer(_ringing(times_s, events[event, leg]), direction) * strength


def _ringing(times_s: FloatArray, jolts_s: FloatArray) -> FloatArray:
    """(samples,) of a damped wave that starts afresh at each jolt."""
    long_ago_s = -10.0  # stands for the latest jolt before the first: its ringing has died away
    jolts_s = np.concatenate([[long_ago_s], jolts_s])
    latest = np.searchsorted(jolts_s, times_s, side="right") - 1
    since_s = times_s - jolts_s[latest]
    return np.exp(-since_s / RINGING_DECAY_S) * np.sin(2 * np.pi * RINGING_HZ * since_s)
