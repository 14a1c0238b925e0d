"""Drawing augmented clips from recordings. Networks and reservoirs learn from the same kind of draw.

A clip is a few seconds of walking, of rest or of made-up idle motion, varied by random amounts.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.data.augmentation.idle_clips import idle_clip
from gaitbench.data.augmentation.trunk_motion import amid_chores, unsteady
from gaitbench.data.augmentation.variation import Variation
from gaitbench.data.augmentation.vary_gait import draw_time_factor, vary_gait
from gaitbench.data.augmentation.vary_sensor import moved_along_shank, vary_sensor
from gaitbench.data.augmentation.vary_strides import vary_strides
from gaitbench.data.features import Features
from gaitbench.data.retime import at_rate, looped
from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.recording import ACC, CHANNELS, SHANK_SITES, FloatArray, IntArray, Recording, runs, sees_both_legs
from gaitbench.strides import NO_TIMES

# How long a clip lasts once its tempo has changed. A walking clip holds several strides even of a very slow walker.
WALK_CLIP_S = 16.0
REST_CLIP_S = 12.0
IDLE_CLIP_S = 8.0
SHORTEST_STRETCH_S = 1.0  # a shorter stretch between two gaps does not hold a stride
REST_TEMPO_POWER = 0.5  # rest has its tempo changed half as much as walking, on a log scale

# A walk that fills under half a clip is usually looped, until it would fill a clip even when sped up.
SHORT_WALK_S = WALK_CLIP_S / 2
LOOPED_WALK_S = 1.5 * WALK_CLIP_S
LOOP_CHANCE = 0.7  # the others stay short, as a brief recording would be
SHORTEST_LOOP_S = 0.4  # events of one leg that are closer than this are no stride
JOIN_REACH_S = 0.5  # half a stride either way, so that the join may fall at any phase

SIMULATED_PEOPLE = 30
SIMULATED_SEED = 7  # so that they are not the people of data=synthetic

# Movement at rest is measured as the change in acceleration over this time, in m/s².
MOVEMENT_LAG_S = 0.2
LARGEST_MOVEMENT = 1.5  # so that a few violent moments do not take all the draws
STILLNESS_WEIGHT = 0.03  # so that perfect stillness is drawn now and then


class Clips:
    """A source of clips cut from `recordings`, at the rate of `features` and varied by up to `variation`.

    Every walker is drawn equally often, unless `variation` says otherwise. Rest is drawn more where it moves, since
    that is where false steps are. With `true_lengths`, the clips' stride lengths and speed stay true to their signals.
    `walking_s` is how much trusted walking the recordings hold.
    """

    def __init__(
        self, recordings: Sequence[Recording], features: Features, variation: Variation, *, true_lengths: bool = False
    ) -> None:
        self.variation = variation
        self._vary_walk = vary_strides if true_lengths else vary_gait
        stretches = []
        for recording in recordings:
            stretches += _usable_stretches(features.complete(recording), features.rate_hz)
        self.walks = [stretch for stretch in stretches if not stretch.only_rest]
        self.rests = [stretch for stretch in stretches if stretch.only_rest] if variation.rest_share else []
        if not self.walks:
            raise InputError("the recordings hold no trusted, labelled stride. Use more data.")

        trusted_s = np.array([_trusted_samples(walk).size / walk.rate_hz for walk in self.walks])
        self.walking_s = float(trusted_s.sum())
        _, person_of_walk = np.unique([walk.subject for walk in self.walks], return_inverse=True)
        trusted_s_by_person = np.bincount(person_of_walk, weights=trusted_s)
        weights = trusted_s / trusted_s_by_person[person_of_walk]
        if variation.slow_power:
            weights *= np.nan_to_num([_stride_s(walk) for walk in self.walks], nan=1) ** variation.slow_power
        if variation.datasets_alike:
            _, dataset_of_walk = np.unique([walk.dataset for walk in self.walks], return_inverse=True)
            weights /= np.bincount(dataset_of_walk, weights=weights)[dataset_of_walk]
        self._walk_chances = _as_chances(weights)
        if variation.simulated:
            simulated = _simulated_walks(self.walks[0])
            each_chance = np.full(len(simulated), variation.simulated / len(simulated))
            self._walk_chances = np.append((1 - variation.simulated) * self._walk_chances, each_chance)
            self.walks += simulated
        self._cumulative_movements = [_cumulative_movement(rest) for rest in self.rests]

    def draw(self, seconds: float, rng: np.random.Generator) -> list[Recording]:
        """Draw clips until together they last at least `seconds`."""
        variation = self.variation
        clips: list[Recording] = []
        while seconds > 0:
            walk = self.walks[rng.choice(len(self.walks), p=self._walk_chances)]
            kind_draw = rng.random()
            if not clips:
                # The first is always a walk, so that a small draw has steps in it.
                clip = self._walk_clip(walk, rng)
            elif kind_draw < variation.idle_share:
                clip = idle_clip(walk, IDLE_CLIP_S, rng, lookalikes=variation.lookalikes)
            elif self.rests and kind_draw < variation.idle_share + variation.rest_share:
                clip = self._rest_clip(rng)
            else:
                clip = self._walk_clip(walk, rng)
            clips.append(vary_sensor(clip, variation, rng))
            seconds -= clip.duration_s
        return clips

    def _walk_clip(self, walk: Recording, rng: np.random.Generator) -> Recording:
        if walk.duration_s < SHORT_WALK_S and rng.random() < LOOP_CHANCE:
            walk = _lengthened(walk, rng)
        middle = rng.choice(_trusted_samples(walk))
        clip = self._clip_around(walk, middle, WALK_CLIP_S, rng)
        if sees_both_legs(walk.site) and walk.events:
            for share, change in ((self.variation.unsteady, unsteady), (self.variation.chores, amid_chores)):
                if share and rng.random() < share:
                    clip = change(clip, rng)
        return clip

    def _rest_clip(self, rng: np.random.Generator) -> Recording:
        """Choose a stretch of rest and then a moment in it, both in proportion to their movement."""
        totals = np.array([cumulative[-1] for cumulative in self._cumulative_movements])
        chosen = rng.choice(len(self.rests), p=_as_chances(totals))
        middle = np.searchsorted(self._cumulative_movements[chosen], rng.random() * totals[chosen])
        return self._clip_around(self.rests[chosen], int(middle), REST_CLIP_S, rng)

    def _clip_around(self, source: Recording, middle: int, seconds: float, rng: np.random.Generator) -> Recording:
        """Cut as much about the sample `middle` as will last `seconds` at a new tempo, and vary its gait."""
        quickest, slowest = self.variation.tempo
        if self.variation.longest_stride_s and np.isfinite(stride_s := _stride_s(source)):
            slowest = min(slowest, max(self.variation.longest_stride_s / stride_s, 1))
        time_factor = draw_time_factor((quickest, slowest), rng)
        if source.only_rest:
            time_factor **= REST_TEMPO_POWER
        length = round(seconds / time_factor * source.rate_hz)
        latest_start = max(source.n_samples - length, 0)
        start = min(max(middle - length // 2, 0), latest_start)
        clip = source.cut(start, start + length)
        if self.variation.along_shank_m and clip.site in SHANK_SITES:
            clip = moved_along_shank(clip, self.variation.along_shank_m * rng.uniform(-1, 1))
        return self._vary_walk(clip, self.variation, time_factor, rng)


def _simulated_walks(like: Recording) -> list[Recording]:
    """Simulated walks and runs, with the site, rate and channels of a real one."""
    walks = synthetic.load(site=like.site, people=SIMULATED_PEOPLE, rate_hz=like.rate_hz, seed=SIMULATED_SEED)
    columns = [CHANNELS.index(name) for name in like.channels]
    return [
        replace(walk, signals=walk.signals[:, columns], channels=like.channels, force={}, mask=None) for walk in walks
    ]


def _stride_s(walk: Recording) -> float:
    """The median stride time, or NaN if no stride is labelled."""
    each_legs_s = [times_s for (event, _), times_s in walk.events.items() if event == "HS"]
    strikes_s = max(each_legs_s, key=len, default=NO_TIMES)
    return float(np.median(np.diff(strikes_s))) if len(strikes_s) > 1 else np.nan


def _as_chances(weights: FloatArray) -> FloatArray:
    return weights / weights.sum()


def _trusted_samples(recording: Recording) -> IntArray:
    if recording.mask is None:
        return np.arange(recording.n_samples)
    return np.flatnonzero(recording.mask)


def _usable_stretches(recording: Recording, rate_hz: float) -> list[Recording]:
    """The stretches between gaps that have something to learn from, at the model's rate."""
    stretches = []
    for start, stop in runs(np.isfinite(recording.signals).all(axis=1)):
        stretch = recording.cut(start, stop)
        if stretch.duration_s < SHORTEST_STRETCH_S:
            continue
        stretch = at_rate(stretch, rate_hz)
        if _trusted_samples(stretch).size:
            stretches.append(stretch)
    return stretches


def _cumulative_movement(rest: Recording) -> FloatArray:
    """(samples,) of a running total, over the trusted samples, of how much the sensor moves."""
    acc = rest.signals[:, [name in ACC for name in rest.channels]]
    earlier_acc = np.roll(acc, round(MOVEMENT_LAG_S * rest.rate_hz), axis=0)
    movement = np.linalg.norm(acc - earlier_acc, axis=1)
    weights = movement.clip(max=LARGEST_MOVEMENT) + STILLNESS_WEIGHT
    weights[~rest.trusted(rest.times_s)] = 0
    return np.cumsum(weights)


def _lengthened(walk: Recording, rng: np.random.Generator) -> Recording:
    """Repeat a short walk's whole strides, so that a model also sees walking that goes on.

    A walk that cannot be looped comes back as it is.
    """
    repeated_events = [
        times_s for (event, _), times_s in walk.events.items() if event in ("HS", "TO") and len(times_s) > 1
    ]
    if not repeated_events:
        return walk
    # From the first to the last of one leg's events of one kind is a whole number of strides.
    times_s = repeated_events[rng.integers(len(repeated_events))]
    loop_length = round((times_s[-1] - times_s[0]) * walk.rate_hz)

    # The join falls anywhere near the first event, so that it gives no event away.
    first_event = round(times_s[0] * walk.rate_hz)
    reach = round(JOIN_REACH_S * walk.rate_hz)
    earliest_start = max(first_event - reach, 0)
    latest_start = min(first_event + reach, walk.n_samples - loop_length - 1)
    if latest_start <= earliest_start or loop_length < SHORTEST_LOOP_S * walk.rate_hz:
        return walk
    start = int(rng.integers(earliest_start, latest_start))

    repeats = int(LOOPED_WALK_S * walk.rate_hz / loop_length) + 1
    long_walk = looped(walk, start, start + loop_length, repeats)
    return long_walk if _trusted_samples(long_walk).size else walk
