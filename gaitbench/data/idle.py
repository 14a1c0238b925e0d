"""Made-up signals with no step in them: stillness, vibration, pedalling and fidgeting.

No public set labels these at the foot or shank, and a detector that never met them calls them steps.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from gaitbench.data.variation import Rng, wander
from gaitbench.recording import CHANNELS, GRAVITY, FloatArray, Recording, sees_both_legs


def idle_clip(like: Recording, seconds: float, rng: Rng) -> Recording:
    """A clip with the channels and kinds of event of `like`, and no event."""
    rate_hz, n = like.rate_hz, round(seconds * like.rate_hz)
    vigour = 0.3 if sees_both_legs(like.site) else 1.0
    # Three accelerations in m/s², then three angles in radians.
    motion = np.zeros((n, 6))
    for source in rng.choice(4, rng.integers(1, 3), p=[0.1, 0.3, 0.3, 0.3]):
        motion += (_nothing, _vibration, _pedalling, _fidgeting)[source](n, rate_hz, vigour, rng)
    upright = Rotation.from_rotvec(rng.normal(0, 0.3 if rng.random() < 0.75 else 2.0, 3))
    gravity = (upright * Rotation.from_rotvec(motion[:, 3:])).inv().apply([0, 0, GRAVITY])
    signals = np.hstack([gravity + motion[:, :3], np.gradient(motion[:, 3:], axis=0) * rate_hz])
    return replace(
        like.without_reference(),
        signals=signals[:, [CHANNELS.index(name) for name in like.channels]],
        events={key: np.empty(0) for key in like.events},
        rest={"idle": np.array([0, n / rate_hz])},
    )


def _nothing(n: int, rate_hz: float, vigour: float, rng: Rng) -> FloatArray:
    return np.zeros((n, 6))


def _vibration(n: int, rate_hz: float, vigour: float, rng: Rng) -> FloatArray:
    """An engine's hum, or a road's rumble."""
    hz = np.exp(rng.uniform(np.log(3.5), np.log(50)))
    if rng.random() < 0.5:
        shake = np.sin(2 * np.pi * hz * np.arange(n)[:, None] / rate_hz + rng.uniform(0, 7, 6))
    else:
        shake = wander(n, max(rate_hz / hz / 2, 1), 6, rng)
    sizes = np.exp(rng.uniform(np.log(0.1), np.log(3))) * rng.random(6) * 1.5
    return shake * sizes * np.repeat([1, 0.05 * rng.random() ** 2 / hz], 3)


def _pedalling(n: int, rate_hz: float, vigour: float, rng: Rng) -> FloatArray:
    """Smooth, mostly in the plane of walking, and as regular as walking: but nothing ever lands."""
    hz = rng.uniform(0.5, 1.9)
    angle = 2 * np.pi * np.cumsum(hz * np.exp(0.08 * rng.random() * wander(n, 3 * rate_hz, 1, rng)), axis=0) / rate_hz
    waves = np.sin(angle + rng.uniform(0, 7, 6)) + 0.3 * rng.random(6) ** 2 * np.sin(2 * angle + rng.uniform(0, 7, 6))
    crank = 0.17 * (2 * np.pi * hz) ** 2
    return waves * [crank, 0.2 * crank, crank, 0.1, 0.6, 0.1] * rng.uniform(0.1, 1.1, 6) * vigour ** rng.uniform(1, 2)


def _fidgeting(n: int, rate_hz: float, vigour: float, rng: Rng) -> FloatArray:
    """Bursts of aimless movement, with a knock now and then."""
    active = wander(n, 1.5 * rate_hz, 1, rng).clip(0, 1) ** 2
    moves = wander(n, rng.uniform(0.15, 0.8) * rate_hz, 6, rng) * np.repeat([2.0, 0.2], 3) * rng.random(6)
    for at in rng.integers(n, size=rng.integers(4)):
        moves[at : at + 3, :3] += rng.normal(0, 6, 3)
    return moves * active * vigour
