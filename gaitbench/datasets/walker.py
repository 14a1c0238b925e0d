"""The gait simulator: a pelvis and two jointed legs, and the IMUs that ride on them.

Joint angles follow periodic curves of stride phase. Every sensor's signal is differentiated from
that one chain, so the sites agree with each other. Force is a shaped curve on the same phase:
it is not derived from the motion.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from gaitbench.recording import GRAVITY, BoolArray, FloatArray
from gaitbench.reference.force import contact_events

LEGS = ("left", "right")
SENSORS = [("waist", "unknown"), *((site, side) for site in ("shank", "foot") for side in LEGS)]
# Phase is warped so that toe-off is always at 0.6. Rows: thigh flexion, knee flexion, foot pitch
# (toe up), in degrees at each knot.
TOE_OFF = 0.6
KNOTS = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
WALK = np.array(
    [
        [22, 19, 11, 1, -8, -16, -12, 8, 22, 25],
        [3, 15, 15, 8, 5, 10, 38, 60, 48, 14],
        [20, 2, 0, 0, -2, -13, -56, -52, -18, 10],
    ]
)
RUN = np.array(
    [
        [24, 23, 19, 12, 3, -7, -15, -4, 22, 34],
        [16, 28, 38, 38, 31, 22, 18, 68, 82, 40],
        [12, 3, 0, -2, -9, -24, -48, -78, -42, 6],
    ]
)
RAMP_S = 0.7


@dataclass(frozen=True)
class Person:
    leg_m: float
    stride_s: float
    stance_ratio: float
    style_deg: FloatArray
    impact: float
    weakness: float  # of the right leg: 0 is symmetric
    mounting: dict[tuple[str, str], Rotation]

    @classmethod
    def draw(cls, rng: np.random.Generator, asymmetric: bool, mounting_deg: float) -> "Person":
        weakness = rng.uniform(0.15, 0.3) * asymmetric
        return cls(
            leg_m=rng.normal(0.88, 0.05),
            stride_s=rng.normal(1.08, 0.06) * (1 + weakness / 2),
            stance_ratio=rng.normal(0.62, 0.012),
            style_deg=rng.normal(0, 1.0, WALK.shape) + WALK * rng.normal(0, 0.08, (3, 1)),
            impact=rng.uniform(0.7, 1.3),
            weakness=weakness,
            mounting={key: Rotation.from_rotvec(rng.normal(0, mounting_deg, 3), degrees=True) for key in SENSORS},
        )


@dataclass(frozen=True)
class Walk:
    person: Person
    rate_hz: float
    segments: dict[tuple[str, str], tuple[FloatArray, Rotation]]  # each sensor's acceleration and attitude
    events: dict[tuple[str, str], FloatArray]
    force: dict[str, FloatArray]
    steady: BoolArray  # False while starting or stopping, where events are not defined
    noise_seed: int

    def measure(self, site: str, side: str, noise: float) -> FloatArray:
        """(samples, 6) as a slightly misaligned, noisy IMU reads them."""
        acceleration, attitude = self.segments[site, side]
        attitude = attitude * self.person.mounting[site, side]
        acc = attitude.inv().apply(acceleration + np.array([0, 0, GRAVITY]))
        gyr = (attitude[:-2].inv() * attitude[2:]).as_rotvec() * self.rate_hz / 2
        signals = np.column_stack([acc, np.pad(gyr, ((1, 1), (0, 0)), mode="edge")])
        rng = np.random.default_rng([self.noise_seed, SENSORS.index((site, side))])
        spread = noise * np.repeat([0.08, 0.01], 3)
        return signals + rng.normal(0, spread) + rng.normal(0, spread, signals.shape)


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
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    stride_s = person.stride_s * (0.7 if running else speed**-0.5)
    lengths_s = stride_s * (1 + rng.normal(0, 0.025, round(duration_s / stride_s * 1.2) + 8))
    left_s = np.cumsum(lengths_s) - rng.uniform(3, 4) * stride_s
    moving = np.ones_like(times_s)
    if pause:
        beyond_s = np.abs(times_s - rng.uniform(0.4, 0.6) * duration_s) - 0.06 * duration_s
        moving = 0.5 - 0.5 * np.cos(np.pi * np.clip(beyond_s / RAMP_S, 0, 1))
    size = moving * speed**0.5

    phases: dict[str, FloatArray] = {}
    force: dict[str, FloatArray] = {}
    events: dict[tuple[str, str], FloatArray] = {}
    for side in LEGS:
        weakness = person.weakness * (side == "right")
        strikes_s = left_s[:-1] + np.diff(left_s) * (side == "right") * (0.5 + weakness / 5)
        ratio = (0.36 if running else person.stance_ratio - 0.08 * (speed - 1)) - weakness / 6
        offs_s = strikes_s[:-1] + np.diff(strikes_s) * rng.normal(ratio, 0.006, len(strikes_s) - 1)
        knots_s = np.column_stack([strikes_s[:-1], offs_s]).ravel()
        turns = (np.arange(len(offs_s))[:, None] + [0, TOE_OFF]).ravel()
        phases[side] = CubicSpline(knots_s, turns)(times_s) % 1
        stance = np.interp(times_s, knots_s, turns) % 1 / TOE_OFF
        stepping = _force(stance, side, running, speed * (1 - weakness))
        force[side] = moving[:, None] * stepping + (1 - moving[:, None]) * [0, 0, 0.5]
        events |= _events(side, strikes_s[:-1], offs_s, stepping[:, 2], moving, rate_hz)

    segments = _chain(person, phases, size, running, rate_hz)
    for (site, side), (acceleration, _) in segments.items():
        for leg in LEGS if site == "waist" else (side,):
            strength = person.impact * speed * (1 + running) * {"waist": 2, "shank": 7, "foot": 14}[site]
            acceleration += np.outer(_ringing(times_s, events["HS", leg]), [-0.6, 0.1, 1]) * strength
            acceleration += np.outer(_ringing(times_s, events["TO", leg]), [0.3, 0, 0.1]) * strength
    steady = (moving == 0) | (moving == 1)
    return Walk(person, rate_hz, segments, events, force, steady, int(rng.integers(2**32)))


def _events(
    side: str,
    strikes_s: FloatArray,
    offs_s: FloatArray,
    vertical: FloatArray,
    moving: FloatArray,
    rate_hz: float,
) -> dict[tuple[str, str], FloatArray]:
    n_samples = len(vertical)
    contacts = np.clip(np.rint(np.column_stack([strikes_s, offs_s]) * rate_hz), -1, n_samples).astype(int)
    whole = [(start, stop) for start, stop in contacts.tolist() if start >= 0 and stop < n_samples]
    found = contact_events(vertical, whole, rate_hz)
    found |= {"HS": strikes_s, "HO": strikes_s + 0.68 * (offs_s - strikes_s), "TO": offs_s}
    now_s = np.arange(n_samples) / rate_hz
    return {(event, side): t[np.interp(t, now_s, moving, left=0, right=0) > 0.5] for event, t in found.items()}


def _force(stance: FloatArray, side: str, running: bool, vigour: float) -> FloatArray:
    """(samples, 3) in body weights, where `stance` goes from 0 to 1 over a contact."""
    angle = np.pi * np.clip(stance, 0, 1)
    vertical = 2.3 * np.sin(angle) if running else 1.1 * (np.sin(angle) + 0.3 * vigour * np.sin(3 * angle))
    medial = -0.05 if side == "left" else 0.05
    return np.column_stack([-0.19 * vigour * np.sin(2 * angle), medial * vertical, vertical])


def _chain(
    person: Person, phases: dict[str, FloatArray], size: FloatArray, running: bool, rate_hz: float
) -> dict[tuple[str, str], tuple[FloatArray, Rotation]]:
    left, right = (2 * np.pi * phases[side] for side in LEGS)
    steps = (np.cos(2 * left) + np.cos(2 * right)) / 2
    surge = (np.sin(2 * left) + np.sin(2 * right)) / 2
    rise = -0.035 * (np.cos(2 * left - 3) + np.cos(2 * right - 3)) / 2 if running else -0.018 * steps
    pelvis = size[:, None] * np.column_stack([0.012 * surge, 0.02 * np.sin(left - 0.3), rise])
    tilt = _attitude(size * 4 * np.sin(left + 0.6), size * 1.5 * surge, size * -5 * np.cos(left))
    places = {("waist", "unknown"): (pelvis, tilt)}
    for side, outward in zip(LEGS, (1, -1), strict=True):
        curves = ((RUN if running else WALK) + person.style_deg) * (1 - person.weakness * (side == "right"))
        spline = CubicSpline(np.append(KNOTS, 1), np.vstack([curves.T, curves.T[:1]]), bc_type="periodic")
        hip, knee, pitch = (spline(phases[side]) * size[:, None]).T
        roll = outward * size * -3 * np.sin(2 * np.pi * phases[side])
        yaw = outward * size * 5 * np.cos(2 * np.pi * phases[side] + 1)
        thigh, shank, foot = (_attitude(roll, -angle, yaw) for angle in (hip, hip - knee, pitch))
        half = np.array([0, 0, -person.leg_m / 2])
        at_knee = pelvis + tilt.apply([0, 0.09 * outward, 0]) + thigh.apply(half)
        places["shank", side] = at_knee + shank.apply(0.6 * half), shank
        places["foot", side] = at_knee + shank.apply(half) + foot.apply([0.08, 0, -0.03]), foot
    return {
        key: (np.pad(np.diff(place, 2, axis=0), ((1, 1), (0, 0)), mode="edge") * rate_hz**2, attitude)
        for key, (place, attitude) in places.items()
    }


def _attitude(roll: FloatArray, pitch: FloatArray, yaw: FloatArray) -> Rotation:
    return Rotation.from_euler("ZXY", np.column_stack([yaw, roll, pitch]), degrees=True)


def _ringing(times_s: FloatArray, jolts_s: FloatArray) -> FloatArray:
    """Soft tissue rings at about 14 Hz after each jolt."""
    jolts_s = np.concatenate([[-10.0], jolts_s])
    since_s = times_s - jolts_s[np.searchsorted(jolts_s, times_s, side="right") - 1]
    return np.exp(-since_s / 0.04) * np.sin(2 * np.pi * 14 * since_s)
