"""Made-up signals with no step in them: stillness, vibration, pedalling, fidgeting, bending, bouncing and jolts.

No public set labels these at the foot or shank, and a detector that never met them calls them steps.

Each kind of motion is a function that returns (samples, 6): three accelerations in m/s², then three angles in
radians. Where it takes a `vigour`, that scales the movement: it is 1 on a limb, and less at the waist.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from gaitbench.data.augmentation.variation import smooth_noise
from gaitbench.recording import CHANNELS, GRAVITY, FloatArray, Recording, sees_both_legs

WAIST_VIGOUR = 0.3  # the trunk moves much less than a leg does
# Most clips have the sensor near upright, as in sitting or standing. In the others it lies any way up.
NEAR_UPRIGHT_CHANCE = 0.75
NEAR_UPRIGHT_DEVIATION_RAD = 0.3
ANY_WAY_UP_DEVIATION_RAD = 2.0
VIBRATION_RANGE_HZ = (3.5, 50)  # it starts above the rate of steps
HUM_CHANCE = 0.5  # a vibration is as often one steady tone as it is noise
PEDALLING_RANGE_HZ = (0.5, 1.9)  # 30 to 114 turns of the crank a minute
CRANK_M = 0.17  # the length of an ordinary bicycle's crank
KNOCK_SAMPLES = 3  # as brief as an impact


def idle_clip(like: Recording, seconds: float, rng: np.random.Generator, *, lookalikes: float = 0) -> Recording:
    """Make up `seconds` of one or two kinds of motion. With the chance `lookalikes`, one that resembles gait is added.

    Returns:
        A clip with the rate, channels and kinds of event of `like`. It has no event, and is all rest named "idle".

    >>> walk = Recording(signals=np.zeros((10, 6)), rate_hz=100, events={("HS", "left"): [0.05]})
    >>> clip = idle_clip(walk, 2.0, np.random.default_rng(0))
    >>> clip.signals.shape
    (200, 6)
    >>> clip.only_rest
    True
    """
    rate_hz = like.rate_hz
    n_samples = round(seconds * rate_hz)
    vigour = WAIST_VIGOUR if sees_both_legs(like.site) else 1.0

    kinds = (_stillness, _vibration, _pedalling, fidgeting)
    n_mixed = rng.integers(1, 3)
    motion = np.zeros((n_samples, 6))
    for kind in rng.choice(len(kinds), n_mixed, p=[0.1, 0.3, 0.3, 0.3]):
        motion += kinds[kind](n_samples, rate_hz, vigour, rng)

    if lookalikes and rng.random() < lookalikes:
        others = (bending, bending, _bouncing) if sees_both_legs(like.site) else (bending, _bouncing, _jolts, _jolts)
        motion = rng.random() ** 2 * motion + others[rng.integers(len(others))](n_samples, rate_hz, rng)

    signals = _as_imu_signals(motion, rate_hz, rng)
    return replace(
        like.without_reference(),
        signals=signals[:, [CHANNELS.index(name) for name in like.channels]],
        events={key: np.empty(0) for key in like.events},
        rest={"idle": np.array([0, n_samples / rate_hz])},
    )


def _as_imu_signals(motion: FloatArray, rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """(samples, 6) of what a sensor in a random posture reads: acceleration with gravity, and rotation rate."""
    acceleration = motion[:, :3]
    angles_rad = motion[:, 3:]
    near_upright = rng.random() < NEAR_UPRIGHT_CHANCE
    deviation_rad = NEAR_UPRIGHT_DEVIATION_RAD if near_upright else ANY_WAY_UP_DEVIATION_RAD
    posture = Rotation.from_rotvec(rng.normal(0, deviation_rad, 3))
    attitude = posture * Rotation.from_rotvec(angles_rad)
    gravity = attitude.inv().apply([0, 0, GRAVITY])
    rotation_rate = np.gradient(angles_rad, axis=0) * rate_hz
    return np.hstack([gravity + acceleration, rotation_rate])


def _random_phases(rng: np.random.Generator) -> FloatArray:
    """One phase in radians for each of the six columns, from a little over a full turn."""
    return rng.uniform(0, 7, 6)


def _stillness(n_samples: int, rate_hz: float, vigour: float, rng: np.random.Generator) -> FloatArray:
    return np.zeros((n_samples, 6))


def _vibration(n_samples: int, rate_hz: float, vigour: float, rng: np.random.Generator) -> FloatArray:
    """An engine's hum, or a road's rumble. It shakes the waist as much as a limb."""
    lowest_hz, highest_hz = VIBRATION_RANGE_HZ
    frequency_hz = np.exp(rng.uniform(np.log(lowest_hz), np.log(highest_hz)))
    if rng.random() < HUM_CHANCE:
        angle = 2 * np.pi * frequency_hz * np.arange(n_samples)[:, None] / rate_hz
        shake = np.sin(angle + _random_phases(rng))
    else:
        half_period_samples = max(rate_hz / frequency_hz / 2, 1)
        shake = smooth_noise(n_samples, half_period_samples, 6, rng)

    overall_size = np.exp(rng.uniform(np.log(0.1), np.log(3)))
    column_sizes = overall_size * rng.random(6) * 1.5
    # The angles shrink with frequency, so that their rate of change does not grow with it.
    angle_per_acceleration = 0.05 * rng.random() ** 2 / frequency_hz
    return shake * column_sizes * np.repeat([1, angle_per_acceleration], 3)


def _pedalling(n_samples: int, rate_hz: float, vigour: float, rng: np.random.Generator) -> FloatArray:
    """Smooth, mostly in the plane of walking, and as regular as walking: but nothing ever lands."""
    cadence_hz = rng.uniform(*PEDALLING_RANGE_HZ)
    unsteadiness = 0.08 * rng.random()
    cadences_hz = cadence_hz * np.exp(unsteadiness * smooth_noise(n_samples, 3 * rate_hz, 1, rng))
    crank_angle = 2 * np.pi * np.cumsum(cadences_hz, axis=0) / rate_hz

    fundamental = np.sin(crank_angle + _random_phases(rng))
    overtone_sizes = 0.3 * rng.random(6) ** 2
    overtone = overtone_sizes * np.sin(2 * crank_angle + _random_phases(rng))

    centripetal = CRANK_M * (2 * np.pi * cadence_hz) ** 2
    # The leg goes forward and up, and rocks about the side-to-side axis.
    usual_sizes = [centripetal, 0.2 * centripetal, centripetal, 0.1, 0.6, 0.1]
    column_gains = rng.uniform(0.1, 1.1, 6)
    site_gain = vigour ** rng.uniform(1, 2)
    return (fundamental + overtone) * usual_sizes * column_gains * site_gain


def fidgeting(n_samples: int, rate_hz: float, vigour: float, rng: np.random.Generator) -> FloatArray:
    """Bursts of aimless movement, with up to three knocks."""
    bursts = smooth_noise(n_samples, 1.5 * rate_hz, 1, rng).clip(0, 1) ** 2
    move_s = rng.uniform(0.15, 0.8)
    largest_sizes = np.repeat([2.0, 0.2], 3)  # m/s², then radians
    moves = smooth_noise(n_samples, move_s * rate_hz, 6, rng) * largest_sizes * rng.random(6)

    n_knocks = rng.integers(4)
    for start in rng.integers(n_samples, size=n_knocks):
        moves[start : start + KNOCK_SAMPLES, :3] += rng.normal(0, 6, 3)
    return moves * bursts * vigour


def bending(n_samples: int, rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """Rising, sitting down, stooping or rolling over, again and again. The body rocks, rises and comes to rest."""
    times_s = np.arange(n_samples) / rate_hz
    move_s = np.exp(rng.uniform(np.log(0.8), np.log(4)))
    starts_s = np.cumsum(move_s * (1 + rng.random() * rng.exponential(1.5, 12))) - 2 * move_s
    phases = ((times_s[:, None] - starts_s) / move_s).clip(0, 1)
    there_and_back = (np.sin(np.pi * phases) ** 2) @ rng.uniform(0.6, 1, len(starts_s))
    up_then_down = (np.sin(np.pi / 2 * phases) ** 2) @ (-1) ** np.arange(len(starts_s))

    axis = rng.normal(0, [0.3, 1, 0.3] if rng.random() < 0.7 else 1, 3)
    axis /= np.linalg.norm(axis)
    angles_rad = np.outer(rng.uniform(0.15, 1) * there_and_back + rng.normal(0, 0.4) * up_then_down, axis)
    path_m = np.cross(angles_rad, [0, 0, 0.3 * rng.random()]) + np.outer(up_then_down, rng.normal(0, [0.15, 0.03, 0.2]))
    acceleration = np.gradient(np.gradient(path_m * min(move_s / 1.5, 1), axis=0), axis=0) * rate_hz**2
    # Muscles tremble while they work, and a seat gives a knock.
    effort = np.sin(np.pi * phases).sum(axis=1, keepdims=True)
    acceleration += effort * smooth_noise(n_samples, rng.uniform(0.04, 0.2) * rate_hz, 3, rng) * rng.random() ** 2
    acceleration += _ringing(times_s, starts_s[1::2] + 0.8 * move_s, rng) * 4 * rng.random() ** 2
    return np.hstack([acceleration, angles_rad])


def _bouncing(n_samples: int, rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """A seat on springs, as in a bus: up and down at the rate of steps, with little sway and hardly any turning."""
    frequency_hz = rng.uniform(0.9, 3.2)
    rates_hz = frequency_hz * np.exp(0.3 * rng.random() * smooth_noise(n_samples, rate_hz, 1, rng))
    waves = np.sin(2 * np.pi * np.cumsum(rates_hz, axis=0) / rate_hz + _random_phases(rng))
    swell = np.exp(0.7 * rng.random() * smooth_noise(n_samples, 1.5 * rate_hz, 6, rng))
    sizes = np.array([0.4, 0.4, 1, 0.003, 0.003, 0.003]) * rng.uniform([0, 0, 0.5, 0, 0, 0], 1)
    return waves * swell * sizes * np.exp(rng.uniform(np.log(0.3), np.log(3)))


def _jolts(n_samples: int, rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """A limb that is jolted but does not swing: by the other foot's landing, or on a pedal by the road."""
    times_s = np.arange(n_samples) / rate_hz
    gaps_s = rng.uniform(0.4, 2) * np.exp(rng.normal(0, 0.6 * rng.random() ** 2, 40))
    rings = _ringing(times_s, np.cumsum(gaps_s) - 1, rng) * np.exp(rng.uniform(np.log(0.5), np.log(12)))
    motion = np.hstack([rings, 0.001 * rings[:, ::-1]])
    if rng.random() < 0.5:
        return motion + _pedalling(n_samples, rate_hz, 1, rng)
    return motion + smooth_noise(n_samples, 0.6 * rate_hz, 6, rng) * np.repeat([0.2, 0.025], 3) * rng.random()


def _ringing(times_s: FloatArray, knocks_s: FloatArray, rng: np.random.Generator) -> FloatArray:
    """(samples, 3) of knocks of about 1 m/s², mostly upward, that each ring and die away."""
    since_s = (times_s[:, None] - knocks_s).clip(min=0)
    rings = np.sin(2 * np.pi * rng.uniform(4, 25) * since_s) * np.exp(-since_s / rng.uniform(0.03, 0.12))
    return np.outer(rings @ rng.uniform(0.4, 1, len(knocks_s)), rng.normal([0, 0, 1], 0.5))
