"""Augmentation of one clip: the same steps as another walker, mounting and logger might have given them."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from gaitbench.axes import random_turns, shortest_turn, turned
from gaitbench.data.retime import mirrored, retimed, sampled
from gaitbench.recording import ACC, GRAVITY, FloatArray, Recording, sees_both_legs
from gaitbench.settings import NonNegative
from gaitbench.strides import NO_TIMES

Chance = Annotated[float, Field(ge=0, le=1)]
Stretch = Annotated[float, Field(ge=0.25, le=8)]
Rng = np.random.Generator
IMPACT_S = (-0.04, 0.1)  # about a heel strike
SHUFFLING = 1.7  # the stretch from which taking weight may end well before toe-off


@dataclass(frozen=True, kw_only=True)
class Variation:
    """The widest that each change goes. Every clip draws its own amounts, from none up to these.

    docs/everyday.md says what each setting does, and in which unit.
    """

    rotation_deg: NonNegative = 0.0
    upright: Chance = 0.0
    tempo: tuple[Stretch, Stretch] = (1.0, 1.0)
    amplitude: NonNegative = 0.0
    asymmetry: NonNegative = 0.0
    drift: NonNegative = 0.0
    noise: NonNegative = 0.0
    blur_s: NonNegative = 0.0
    mirror: bool = False
    pauses: Chance = 0.0
    no_gyroscope: Chance = 0.0
    rest_share: Annotated[float, Field(ge=0, lt=1)] = 0.2
    idle_share: Annotated[float, Field(ge=0, le=0.5)] = 0.0

    @property
    def varies(self) -> bool:
        """Whether there is more to do than a rotation, which needs no clips."""
        amounts = self.amplitude, self.asymmetry, self.drift, self.noise, self.blur_s, self.pauses, self.no_gyroscope
        return any(amounts) or any((self.mirror, self.upright, self.idle_share)) or self.tempo != (1, 1)

    def stretch(self, rng: Rng) -> float:
        """Half of the clips stay near their own pace, since most walking does."""
        return float(np.exp(rng.uniform(*np.log(self.tempo)) * (1 if rng.random() < 0.55 else 0.25)))

    def walked(self, clip: Recording, stretch: float, rng: Rng) -> Recording:
        """The clip as a walker who takes `stretch` times as long would give it. It must have no gap."""
        rate_hz, n = clip.rate_hz, clip.n_samples
        acc = np.array([name in ACC for name in clip.channels])
        level = _level(clip, acc)
        movement = clip.signals - level
        # Slow steps are gentle ones. Shrinking by the square, as physics would, overdoes it: impacts stay sharp.
        gains = stretch ** -np.where(acc, rng.uniform(0.3, 1.5), rng.uniform(0.0, 1.0))
        amplitude, asymmetry = self.amplitude * rng.random(), self.asymmetry * rng.random()
        by_channel = rng.normal(size=len(acc)) + wander(n, 2 * rate_hz, len(acc), rng) / 2
        # Now and then a few steps are much weaker than those about them, as in turning or edging round a chair.
        weak_spells = 2 * wander(n, rng.uniform(0.7, 2) * rate_hz, 1, rng).clip(max=0) * (not clip.only_rest)
        gains = gains * np.exp(amplitude * (by_channel + 0.6 * rng.normal() + 0.4 + weak_spells))
        slowness, swing_share = _slowness(clip, stretch, rng)
        if self.tempo != (1, 1):
            slowness *= np.exp(0.15 * rng.random() * wander(n, 0.7 * rate_hz, 1, rng)[:, 0])
        if asymmetry and (angle := _stride_angle(clip)) is not None:
            # What repeats with the stride, and not with the step, makes the legs differ.
            slowness *= np.exp(0.6 * asymmetry * _harmonics(angle, 1, rng)[:, 0])
            gains *= np.exp(asymmetry * (_harmonics(angle, len(acc), rng) + 0.7 * _harmonics(angle, 1, rng)))
            size = uniform_filter1d(np.abs(movement), round(0.3 * rate_hz), axis=0)
            movement = movement + 1.5 * asymmetry * size * _harmonics(angle, len(acc), rng)
        if rng.random() < self.pauses:
            pause = _pause(clip, rng)
            slowness, gains = slowness + pause, gains / (1 + pause[:, None] ** 2)
        varied = replace(clip, signals=level + movement * gains)
        varied = retimed(varied, (np.cumsum(slowness) - slowness[0]) / rate_hz, rate_hz)
        varied = _with_shorter_swings(varied, swing_share) if swing_share < 1 else varied
        return mirrored(varied) if self.mirror and rng.random() < 0.5 else varied

    def recorded(self, clip: Recording, rng: Rng) -> Recording:
        """The clip as another logger, worn less neatly, would give it."""
        rate_hz, shape = clip.rate_hz, clip.signals.shape
        acc = np.array([name in ACC for name in clip.channels])
        turn = random_turns(self.rotation_deg, 1, rng)[0]
        if rng.random() < self.upright and not clip.only_rest and set(ACC) <= set(clip.channels):
            gravity = np.median(clip.signals[:, [clip.channels.index(name) for name in ACC]], axis=0)
            if gravity[2] > 0:
                turn = turn @ shortest_turn(gravity, gravity * [1, 1, 0] * rng.uniform(-0.2, 0.6) + [0, 0, GRAVITY])
        signals = turned(clip.signals, clip.channels, turn)
        if self.blur_s and rng.random() < 0.5:
            signals = gaussian_filter1d(signals, max(self.blur_s * rng.random() * rate_hz, 0.1), axis=0, mode="nearest")
        units = np.where(acc, 1.0, 0.3)  # m/s² and rad/s of a like effect
        slow = wander(shape[0], rng.uniform(0.4, 2) * rate_hz, shape[1], rng) * self.drift * rng.random() ** 2
        if self.drift and "gyr_v" in clip.channels and rng.random() < 0.4:
            turning = wander(shape[0], rng.uniform(1, 3) * rate_hz, 1, rng)[:, 0]
            slow[:, clip.channels.index("gyr_v")] += 2.5 * self.drift * turning * np.abs(turning).clip(max=1.5)
        signals = signals + units * (slow + rng.standard_normal(shape, np.float32) * self.noise * rng.random() ** 3)
        if rng.random() < self.no_gyroscope or not clip.signals[:, ~acc].any():
            signals[:, ~acc] = 0
        return replace(clip, signals=signals)


def wander(n: int, spacing: float, columns: int, rng: Rng) -> FloatArray:
    """(n, columns) of smooth noise with a deviation near 1, which turns about every `spacing` samples."""
    places = np.arange(n) / spacing + rng.random()
    whole, part = np.divmod(places, 1)
    return sampled(rng.standard_normal((int(places[-1]) + 2, columns)), whole + part**2 * (3 - 2 * part))


def _level(clip: Recording, acc: FloatArray) -> FloatArray:
    """Gravity, about which the movement is scaled: the posture of the moment at rest, and else the usual one."""
    if clip.only_rest:
        return uniform_filter1d(clip.signals, round(clip.rate_hz), axis=0, mode="nearest") * acc
    usual = np.median(clip.signals, axis=0) * acc
    size = np.linalg.norm(usual)
    return usual * GRAVITY / size if size > 0.6 * GRAVITY else usual


def _times_s(clip: Recording, event: str) -> FloatArray:
    return np.sort(np.concatenate([NO_TIMES, *(t for (e, _), t in clip.events.items() if e == event)]))


def _since_s(clip: Recording, times_s: FloatArray) -> FloatArray:
    """At each sample, the time since the latest of `times_s`."""
    earlier_s = np.concatenate([[-1e6], times_s])
    return clip.times_s - earlier_s[np.searchsorted(earlier_s, clip.times_s, side="right") - 1]


def _slowness(clip: Recording, stretch: float, rng: Rng) -> tuple[FloatArray, float]:
    """How long each sample is to last, and the share of each stretched swing that is still to count as swing.

    A slow walker spends the time on the ground, not in swing or in landing. At the waist that can look two
    ways: the jolt of taking weight is drawn out until toe-off, or it is over long before the other foot lifts.
    """
    slowness, strikes_s = np.full(clip.n_samples, stretch), _times_s(clip, "HS")
    if stretch <= 1 or len(strikes_s) < 2:
        return slowness, 1.0
    since_off_s = _since_s(clip, _times_s(clip, "TO"))
    swing = (since_off_s < _since_s(clip, strikes_s)) & (since_off_s < 1)
    landing = _since_s(clip, strikes_s + IMPACT_S[0]) < np.ptp(IMPACT_S)
    share = np.clip(swing[(clip.times_s >= strikes_s[0]) & (clip.times_s <= strikes_s[-1])].mean(), 0.1, 0.8)
    shuffling = sees_both_legs(clip.site) and stretch > SHUFFLING and rng.random() < 0.75
    wanted = in_swing = stretch ** (rng.uniform(0.2, 0.5) if shuffling else rng.uniform(0.2, 1))
    if shuffling:
        in_swing = (stretch - (1 - share) * stretch ** rng.random()) / share
    slowness = np.where(swing, in_swing, (stretch - share * in_swing) / (1 - share))
    slowness[landing] **= rng.uniform(0.2, 1)
    return gaussian_filter1d(slowness, 0.015 * clip.rate_hz, mode="nearest"), wanted / in_swing


def _with_shorter_swings(clip: Recording, share: float) -> Recording:
    """Toe-offs moved later. After the last heel strike their place is unknown, so that part is masked."""
    events, known = dict(clip.events), clip.trusted(clip.times_s)
    for side in {side for event, side in events if event == "TO"}:
        offs_s, strikes_s = events["TO", side], np.append(events.get(("HS", side), NO_TIMES), np.inf)
        next_s = strikes_s[np.searchsorted(strikes_s, offs_s)]
        known &= clip.times_s < offs_s[np.isinf(next_s)].min(initial=np.inf) - 0.1
        offs_s, next_s = offs_s[np.isfinite(next_s)], next_s[np.isfinite(next_s)]
        events["TO", side] = next_s - share * (next_s - offs_s)
    return replace(clip, events=events, mask=known)


def _stride_angle(clip: Recording) -> FloatArray | None:
    strikes_s = max((t for (event, _), t in clip.events.items() if event == "HS"), key=len, default=NO_TIMES)
    if len(strikes_s) < 2:
        return None
    stride_s = np.median(np.diff(strikes_s))
    knots_s = np.concatenate([[strikes_s[0] - 100 * stride_s], strikes_s, [strikes_s[-1] + 100 * stride_s]])
    return 2 * np.pi * np.interp(clip.times_s, knots_s, [-100, *range(len(strikes_s)), len(strikes_s) + 99])


def _harmonics(angle: FloatArray, columns: int, rng: Rng) -> FloatArray:
    """(samples, columns) of random waves that repeat with `angle`, with a deviation near 1."""
    orders = np.arange(1, 4)
    waves = np.hstack([np.cos(angle[:, None] * orders), np.sin(angle[:, None] * orders)])
    return waves @ (rng.normal(size=(6, columns)) * np.tile([0.8, 0.5, 0.3], 2)[:, None])


def _pause(clip: Recording, rng: Rng) -> FloatArray:
    """Extra slowness that stops the walk for a few seconds, between a heel strike and the next toe-off."""
    strikes_s, offs_s = _times_s(clip, "HS"), _times_s(clip, "TO")
    strikes_s = strikes_s[strikes_s < offs_s.max(initial=0)]
    if not len(strikes_s):
        return np.zeros(clip.n_samples)
    strike_s = rng.choice(strikes_s)
    stance_s = min(offs_s[offs_s > strike_s][0] - strike_s, 1.0)
    bump = np.exp(-0.5 * ((clip.times_s - strike_s - 0.5 * stance_s) / max(0.06 * stance_s, 0.5 / clip.rate_hz)) ** 2)
    return bump / bump.sum() * rng.uniform(0.5, 7) * clip.rate_hz
