"""The analysis of one recording, or of sensors worn at once: events, strides, bouts and a summary."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import reduce

import numpy as np
import pandas as pd

from gaitbench.detector.confidence import confidence
from gaitbench.detector.training_range import Ranges, measures, unlike
from gaitbench.errors import InputError
from gaitbench.gait.bouts import LEAST_STEPS, find_bouts, gait_measures, regular_strides
from gaitbench.gait.stride_table import sideless_stride_table, stride_table
from gaitbench.gait.tracing import Tracing, clock
from gaitbench.recording import runs, sees_both_legs

DAY_S = 86_400
LOW_CONFIDENCE = 0.7  # of what the detector had on validation people
TELLING = 0.25  # a detector that is seldom surer than this, as with target=impulse, cannot tell
LONGEST_LOOK_S = 60


@dataclass(frozen=True, kw_only=True)
class Maker:
    """What the analysis needs to know of the detector."""

    name: str
    site: str
    channels: tuple[str, ...]
    ranges: Ranges
    confidence: float | None
    simulated: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Walks:
    """Times are seconds from the first sample of the first recording."""

    events: pd.DataFrame = field(repr=False)
    strides: pd.DataFrame = field(repr=False)
    bouts: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame
    notes: list[str]
    flags: list[str]
    maker: Maker = field(repr=False)
    tracings: Sequence[Tracing] = field(repr=False)
    offsets_s: Sequence[float] = field(repr=False)

    @property
    def name(self) -> str:
        return " + ".join(tracing.recording.name for tracing in self.tracings)

    @property
    def started(self) -> datetime | None:
        return self.tracings[0].recording.started

    @property
    def duration_s(self) -> float:
        return max(t.recording.duration_s + offset_s for t, offset_s in zip(self.tracings, self.offsets_s, strict=True))


def walks_of(tracings: Sequence[Tracing], maker: Maker) -> Walks:
    offsets_s, notes = _offsets_s(tracings)
    timed = list(zip(tracings, offsets_s, strict=True))
    events = pd.concat([t.events.assign(time_s=t.events["time_s"] + offset_s) for t, offset_s in timed])
    events = events.sort_values("time_s", kind="stable", ignore_index=True)
    recorded_s = reduce(_overlap, (np.reshape(t.stretches, (-1, 2)) / t.recording.rate_hz + o for t, o in timed))
    starts_s, alone = recorded_s[:, 0].tolist(), 0
    if len(tracings) > 1:
        # One leg alone would count as half the steps.
        shared = np.searchsorted(recorded_s.ravel(), events["time_s"], "right") % 2 == 1
        alone, events = int((events["event"][~shared] == "HS").sum()), events[shared].reset_index(drop=True)
    both_legs = sees_both_legs(maker.site) or len(tracings) > 1
    strikes = events[events["event"] == "HS"]
    bouts = find_bouts(strikes["time_s"].to_numpy(), starts_s, both_legs=both_legs)
    sideless = sees_both_legs(maker.site) and set(strikes["side"]) == {"unknown"}
    strides = (sideless_stride_table if sideless else stride_table)(events, starts_s)
    regular = regular_strides(strides, bouts)
    bouts = bouts.assign(walking_s=bouts["end_s"] - bouts["start_s"]).join(gait_measures(regular, regular["bout"]))
    judged = [
        _judged(timed, maker, *row) for row in bouts[["start_s", "end_s", "stride_mean_s"]].itertuples(index=False)
    ]
    bouts["confidence"], bouts["flag"] = [sure for sure, _ in judged], pd.array([flag for _, flag in judged], str)
    started = tracings[0].recording.started
    if started:
        for place, end in enumerate(("start", "end"), 2):
            bouts.insert(place, f"{end}_time", [_stamp(started, time_s) for time_s in bouts[f"{end}_s"]])
    bouts.insert(0, "bout", bouts.index + 1)

    def named(tracing: Tracing, texts: list[str]) -> list[str]:
        return [f"{tracing.recording.side}: {text}" for text in texts] if len(tracings) > 1 else texts

    notes += [note for t in tracings for note in named(t, t.notes)]
    notes += ["the sensor sees one leg, so steps are twice its heel strikes"] * (not both_legs and len(bouts) > 0)
    flags = [flag for t in tracings for flag in named(t, t.flags)] + _bout_flags(bouts)
    if len(tracings) > 1 and len(strikes) > 10 and not _in_step(strikes, strides):
        flags.append(
            "the two legs do not take turns, so the sensors' clocks may differ: distrust step time and double support"
        )
    flags += [f"left out {alone} heel strike(s) from times that only one of the sensors recorded"] * (alone > 1)
    if len(events) and bouts.empty:
        flags.append(f"no walking bout: its {len(strikes)} heel strike(s) never make {LEAST_STEPS} steps in a row")
    return Walks(
        events=events,
        strides=strides,
        bouts=bouts,
        summary=_summary(bouts, regular, recorded_s, started),
        notes=notes,
        flags=flags,
        maker=maker,
        tracings=tracings,
        offsets_s=offsets_s,
    )


def _overlap(a_s: np.ndarray, b_s: np.ndarray) -> np.ndarray:
    """The (spans, 2) that lie in both."""
    edges_s = np.unique(np.concatenate([a_s.ravel(), b_s.ravel()]))
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    inside = np.all([np.searchsorted(own_s.ravel(), middles_s) % 2 == 1 for own_s in (a_s, b_s)], axis=0)
    return edges_s[np.array(runs(inside), int).reshape(-1, 2)]


def _offsets_s(tracings: Sequence[Tracing]) -> tuple[list[float], list[str]]:
    recordings = [tracing.recording for tracing in tracings]
    starts = [r.started for r in recordings if r.started]
    if len(recordings) == 1:
        return [0.0], []
    if len(starts) == len(recordings) and len({start.tzinfo is None for start in starts}) == 1:
        offsets_s = [(start - starts[0]).total_seconds() for start in starts]
    elif not starts and all(r.first_tick_s is not None for r in recordings):
        offsets_s = [(r.first_tick_s or 0) - (recordings[0].first_tick_s or 0) for r in recordings]
    else:
        return [0.0] * len(recordings), ["the files share no clock, so their first samples are taken as simultaneous"]
    if not -recordings[1].duration_s < offsets_s[1] < recordings[0].duration_s:
        raise InputError(
            f"{recordings[1].name}: starts {clock(abs(offsets_s[1]))} from {recordings[0].name}, so they were not worn "
            "together. If they were, and started at once, ignore their clocks with --time-column none and --rate."
        )
    return offsets_s, [f"the files are joined on their clocks, which start {abs(offsets_s[1]):.3f} s apart"]


def _in_step(strikes: pd.DataFrame, strides: pd.DataFrame) -> bool:
    sides = strikes["side"].to_numpy()
    share = (strides["step_s"] / strides["stride_s"]).groupby(strides["side"]).median()
    return bool((sides[1:] != sides[:-1]).mean() > 0.7 and share.between(0.3, 0.7).all())


def _judged(
    timed: Sequence[tuple[Tracing, float]], maker: Maker, start_s: float, end_s: float, stride_s: float
) -> tuple[float, str]:
    """The bout's confidence, and what is unusual about it."""
    totals, flag = np.zeros((2, 1)), ""
    for tracing, offset_s in timed:
        first_s, last_s = max(start_s - offset_s, 0), max(end_s - offset_s, 0)
        totals += tracing.misfit[:, int(first_s) : int(last_s) + 1].sum(axis=1, keepdims=True)
        body = tracing.body(first_s, min(last_s, first_s + LONGEST_LOOK_S))
        own = [name for name in maker.channels if name in body.channels]
        found = measures(body.signals[:, [body.channels.index(name) for name in own]], own, stride_s)
        flag = flag or unlike(found, maker.ranges, maker.site)
        rate_hz = tracing.recording.rate_hz
        during = [
            p for p in tracing.placements if p.block.span[0] < last_s * rate_hz and p.block.span[1] > first_s * rate_hz
        ]
        if any(p.verdict == "corrected" for p in during) or _moved([p.matrix for p in during]):
            flag = flag or "had the sensor turned"
    sure = confidence(totals)
    usual = maker.confidence or 0
    low = usual >= TELLING and sure < LOW_CONFIDENCE * usual
    return sure, flag or "has low confidence: unlike the training gait, or another site?" * low


def _moved(matrices: Sequence[np.ndarray | None]) -> bool:
    """Whether any is over a sixth of a turn from the first."""
    known = [matrix for matrix in matrices if matrix is not None]
    return any((matrix * known[0]).sum() < 2 for matrix in known[1:])


def _bout_flags(bouts: pd.DataFrame) -> list[str]:
    return [
        f"{len(own)} of {len(bouts)} bout(s), the first {clock(own['start_s'].iloc[0])} into the recording: each {flag}"
        for flag, own in bouts[bouts["flag"] != ""].groupby("flag")
    ]


def _stamp(started: datetime, time_s: float) -> str:
    return (started + timedelta(seconds=time_s)).isoformat(timespec="milliseconds")


def midnight_s(started: datetime | None) -> float:
    """From the midnight before the first sample to that sample. With no clock, days count from the first sample."""
    return (started - started.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if started else 0.0


def _summary(
    bouts: pd.DataFrame, regular: pd.DataFrame, recorded_s: np.ndarray, started: datetime | None
) -> pd.DataFrame:
    """One row, or one a day if the recording lasts over a day. A bout belongs to the day that it starts in."""
    end_s = float(recorded_s.max(initial=0))
    edges_s = np.arange(-midnight_s(started), end_s + DAY_S - 1e-6, DAY_S) if end_s > DAY_S else np.array([0, end_s])
    day = pd.Series(np.searchsorted(edges_s, bouts["start_s"], "right") - 1, bouts.index).clip(0, len(edges_s) - 2)
    counts = bouts.assign(bouts=1, flagged_bouts=bouts["flag"] != "")[["steps", "bouts", "flagged_bouts", "walking_s"]]
    table = counts.groupby(day).sum().reindex(range(len(edges_s) - 1), fill_value=0)
    table = table.join(gait_measures(regular, regular["bout"].map(day)))
    starts_s = edges_s[:-1].clip(min=0)
    table.insert(
        0, "recorded_s", [np.diff(recorded_s.clip(a, b)).sum() for a, b in zip(starts_s, edges_s[1:], strict=True)]
    )
    if started:
        table.insert(0, "start_time", [_stamp(started, start_s) for start_s in starts_s])
    table.insert(0, "day", table.index + 1)
    return table.reset_index(drop=True)
