"""Drawing augmented clips from recordings. Networks and reservoirs learn from the same kind of draw."""

from collections.abc import Sequence

import numpy as np

from gaitbench.data.features import Features
from gaitbench.data.idle import idle_clip
from gaitbench.data.retime import at_rate, looped
from gaitbench.data.variation import Rng, Variation
from gaitbench.errors import InputError
from gaitbench.recording import ACC, FloatArray, IntArray, Recording, runs

CLIP_S = 16.0
LEAST_S = 1.0


class Clips:
    """Every walker is drawn equally often. Rest is drawn more where it moves, since that is where false steps are."""

    def __init__(self, recordings: Sequence[Recording], features: Features, variation: Variation) -> None:
        self.variation = variation
        pieces = [
            piece for recording in recordings for piece in _pieces(features.complete(recording), features.rate_hz)
        ]
        self.walks = [piece for piece in pieces if not piece.only_rest]
        self.rests = [piece for piece in pieces if piece.only_rest] if variation.rest_share else []
        if not self.walks:
            raise InputError("the recordings hold no trusted, labelled stride. Use more data.")
        seconds = np.array([_trusted(walk).size / walk.rate_hz for walk in self.walks])
        people = np.unique([walk.subject for walk in self.walks], return_inverse=True)[1]
        self.walking_s = float(seconds.sum())
        self._chances = _normal(seconds / np.bincount(people, seconds)[people])
        self._unrest = [_unrest(rest) for rest in self.rests]

    def draw(self, seconds: float, rng: Rng) -> list[Recording]:
        clips, variation = list[Recording](), self.variation
        while seconds > 0:
            walk, kind = self.walks[rng.choice(len(self.walks), p=self._chances)], rng.random()
            # The first is always a walk, so that a small draw has steps in it.
            if clips and kind < variation.idle_share:
                clip = idle_clip(walk, CLIP_S / 2, rng)
            elif clips and self.rests and kind < variation.idle_share + variation.rest_share:
                which = rng.choice(len(self.rests), p=_normal(np.array([own[-1] for own in self._unrest])))
                middle = np.searchsorted(self._unrest[which], rng.random() * self._unrest[which][-1])
                clip = self._around(self.rests[which], int(middle), CLIP_S * 0.75, rng)
            else:
                walk = _lengthened(walk, rng) if walk.duration_s < CLIP_S / 2 and rng.random() < 0.7 else walk
                clip = self._around(walk, rng.choice(_trusted(walk)), CLIP_S, rng)
            clips.append(variation.recorded(clip, rng))
            seconds -= clip.duration_s
        return clips

    def _around(self, source: Recording, middle: int, seconds: float, rng: Rng) -> Recording:
        stretch = self.variation.stretch(rng) ** (0.5 if source.only_rest else 1)
        length = round(seconds / stretch * source.rate_hz)
        start = min(max(middle - length // 2, 0), max(source.n_samples - length, 0))
        return self.variation.walked(source.cut(start, start + length), stretch, rng)


def _normal(weights: FloatArray) -> FloatArray:
    return weights / weights.sum()


def _trusted(recording: Recording) -> IntArray:
    return np.arange(recording.n_samples) if recording.mask is None else np.flatnonzero(recording.mask)


def _pieces(recording: Recording, rate_hz: float) -> list[Recording]:
    """The parts between gaps that have something to learn from, at the model's rate."""
    parts = (recording.cut(*run) for run in runs(np.isfinite(recording.signals).all(axis=1)))
    pieces = (at_rate(part, rate_hz) for part in parts if part.duration_s >= LEAST_S)
    return [piece for piece in pieces if _trusted(piece).size]


def _unrest(rest: Recording) -> FloatArray:
    """A running total over the trusted samples, of how much the sensor moves and a little more."""
    acc = rest.signals[:, [name in ACC for name in rest.channels]]
    shake = np.linalg.norm(acc - np.roll(acc, round(0.2 * rest.rate_hz), axis=0), axis=1)
    return np.cumsum((shake.clip(max=1.5) + 0.03) * rest.trusted(rest.times_s))


def _lengthened(walk: Recording, rng: Rng) -> Recording:
    """A short trial's whole strides, repeated, so that a model also sees walking that goes on."""
    strides = [t for (event, _), t in walk.events.items() if event in ("HS", "TO") and len(t) > 1]
    if not strides:
        return walk
    times_s = strides[rng.integers(len(strides))]
    length = round((times_s[-1] - times_s[0]) * walk.rate_hz)
    # The join falls anywhere near, so that it gives no event away.
    first = round(times_s[0] * walk.rate_hz)
    reach = round(0.5 * walk.rate_hz)
    low, high = max(first - reach, 0), min(first + reach, walk.n_samples - length - 1)
    if high <= low or length < 0.4 * walk.rate_hz:
        return walk
    start = int(rng.integers(low, high))
    long = looped(walk, start, start + length, int(1.5 * CLIP_S * walk.rate_hz / length) + 1)
    return long if _trusted(long).size else walk
