"""Joining a person's recordings in time, so that the tables do not depend on how the logger cut them into files."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gaitbench.clock_time import later, seconds_between
from gaitbench.gait import blanks
from gaitbench.gait.analysis import bout_table
from gaitbench.gait.bouts import EDGE_SLACK_S, bout_numbers, find_bouts
from gaitbench.gait.days import Coverage
from gaitbench.gait.spans import lies_within, overlap_s, touches, union_s, without_s
from gaitbench.readers.clocks.even_grid import LONG_GAP_S
from gaitbench.readers.time_zones import OffsetChanges
from gaitbench.recording import HOUR_S, FloatArray
from gaitbench.study.entries import Entry
from gaitbench.study.store import Store

SPANS = ("recorded_s", "logged_s", "moving_s", "stepping_s", "unread_s")  # the fields of a Coverage that hold spans
SAME_STRIKE_S = 0.2  # Two files can each find a strike that lies on the cut between them.
# Of two recordings of one time, the shorter is used only if the longer has under this share of its strikes.
NEARLY_ALL_STRIKES = 0.8


@dataclass(frozen=True, eq=False)
class Analysed:
    """One analysis of an entry. The fields after the first are described in `Outcome.analyses`."""

    entry: Entry
    recording: str
    files: list[str]
    notes: list[str]
    flags: list[str]
    coverage: dict[str, Any] = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Joined:
    """Recordings on the clock of the one that starts first.

    Attributes:
        pieces: The recordings, in the order in which they start.
        offsets_s: When each one starts.
        used_s: The (spans, 2) starts and ends of the time that is taken from each one. No two of them overlap.
        shared_s: How long each one recorded time that is taken from another.
        coverage: That of them all.
        strikes_s: The heel strikes, in order.
        bouts: As an analysis has them, each with the number of the `piece` that it starts in.
        strides: Likewise, but with its `bout`'s row number or -1, and that bout's `piece`.
    """

    pieces: Sequence[Analysed]
    offsets_s: FloatArray
    used_s: Sequence[FloatArray]
    shared_s: Sequence[float]
    coverage: Coverage
    strikes_s: FloatArray
    bouts: pd.DataFrame
    strides: pd.DataFrame

    def sharing_with(self, piece: Analysed) -> str:
        """The recording that the most of a piece's time is taken from, other than itself."""
        its_s = _coverage(piece, None, self.offsets_s[self.pieces.index(piece)]).recorded_s
        taken_s = {
            other: np.diff(overlap_s(its_s, used)).sum() for other, used in zip(self.pieces, self.used_s, strict=True)
        }
        return max((other for other in self.pieces if other is not piece), key=taken_s.__getitem__).recording


def stored_coverage(coverage: Coverage) -> dict[str, Any]:
    """A coverage as JSON can hold it. A zone is kept by its name if it has one, and by its offset at every hour."""
    stored = {name: getattr(coverage, name).tolist() for name in SPANS} | {"first_s": coverage.first_s, "started": None}
    if started := coverage.started:
        moments = [later(started, time_s) for time_s in (*np.arange(0, coverage.end_s, HOUR_S), coverage.end_s)]
        offsets = [(moment, moment.utcoffset()) for moment in moments]
        stored["started"] = started.isoformat()
        stored["zone"] = getattr(started.tzinfo, "key", None)
        stored["offsets"] = [(at.timestamp(), offset.total_seconds()) for at, offset in offsets if offset is not None]
    return stored


def to_be_joined(analyses: Sequence[Analysed]) -> list[list[Analysed]]:
    """Group the analyses of each person, site and condition. One with no date stays alone."""
    groups = defaultdict(list)
    for analysis in analyses:
        groups[analysis.entry.person if analysis.coverage["started"] else analysis].append(analysis)
    return list(groups.values())


def join(group: Sequence[Analysed], store: Store) -> Joined:
    """Join one group of `to_be_joined`. Time that several recorded counts once, and a walk across a cut is one bout."""
    # 1. Put them on one clock.
    pieces, started, offsets_s = _on_one_clock(group)
    coverages = [_coverage(piece, started, offset_s) for piece, offset_s in zip(pieces, offsets_s, strict=True)]
    strikes, strides, bouts = (_rows(name, pieces, offsets_s, store) for name in ("strikes", "strides", "bouts"))

    # 2. Take each stretch of time from one of them.
    used_s = _used_s(coverages, strikes)
    shared_s = [without_s(coverage.recorded_s, spans_s) for coverage, spans_s in zip(coverages, used_s, strict=True)]
    spans_s = {name: union_s(*(getattr(coverage, name) for coverage in coverages)) for name in SPANS}
    for name in ("recorded_s", "logged_s"):
        spans_s[name] = union_s(spans_s[name], closing_s=LONG_GAP_S - EDGE_SLACK_S)
    spans_s["unread_s"] = union_s(*(overlap_s(one.unread_s, used) for one, used in zip(coverages, used_s, strict=True)))
    coverage = Coverage(started=started, first_s=min(one.first_s for one in coverages), **spans_s)

    # 3. Mend the bouts that a cut goes through, and measure those again.
    if len(pieces) > 1:
        strikes = _used_rows(strikes, "time_s", used_s)
        is_found_twice = (strikes["time_s"].diff() < SAME_STRIKE_S) & (strikes["piece"].diff() != 0)
        strikes = strikes[~is_found_twice]
        strides = _used_rows(strides, "start_s", used_s)
        bouts = _across_cuts(_used_bouts(bouts, used_s), strikes, coverage)
        numbers = np.where(strides["bout"].notna(), bout_numbers(strides, bouts), -1)
    else:
        numbers = strides["bout"].fillna(0).to_numpy(int) - 1
    in_bout = numbers >= 0
    strides = strides.assign(bout=numbers, measured=strides["measured"] & in_bout, steady=strides["steady"] & in_bout)
    strides.loc[in_bout, "piece"] = bouts["piece"].to_numpy()[numbers[in_bout]]
    return Joined(
        pieces=pieces,
        offsets_s=offsets_s,
        used_s=used_s,
        shared_s=[float(np.diff(spans_s).sum()) for spans_s in shared_s],
        coverage=coverage,
        strikes_s=strikes["time_s"].to_numpy(float),
        bouts=_measured_again(bouts, strides, strikes, started).assign(bout=bouts.index + 1),
        strides=strides,
    )


def _on_one_clock(group: Sequence[Analysed]) -> tuple[list[Analysed], datetime | None, FloatArray]:
    """The recordings in order, the first one's start, and how long after it each starts."""
    if not group[0].coverage["started"]:
        return list(group), None, np.zeros(1)
    starts = [datetime.fromisoformat(piece.coverage["started"]) for piece in group]
    zone = _zone(group, starts)
    starts = [start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone) for start in starts]
    offsets_s = np.array([seconds_between(starts[0], start) for start in starts])
    order = np.argsort(offsets_s, kind="stable")
    return [group[number] for number in order], starts[order[0]], offsets_s[order] - offsets_s.min()


def _zone(group: Sequence[Analysed], starts: Sequence[datetime]) -> tzinfo | None:
    """The zone that has each recording's offsets. Those with none are taken to be in it too."""
    zoned = [piece.coverage for piece in group if piece.coverage["offsets"]]
    names = {coverage["zone"] for coverage in zoned}
    if len(names) == 1 and None not in names:
        return ZoneInfo(names.pop())
    # Unix times come as UTC, which says nothing of where the wearer was.
    local = [coverage for coverage in zoned if any(offset_s for _, offset_s in coverage["offsets"])]
    changes = OffsetChanges()
    for coverage in local:
        changes.add(*np.array(coverage["offsets"]).T)
    zones = [start.tzinfo for start in starts if start.tzinfo]
    return changes.zone(0) or max(zones, key=lambda zone: zone is not UTC, default=None)


def _coverage(piece: Analysed, started: datetime | None, offset_s: float) -> Coverage:
    spans_s = {name: np.reshape(piece.coverage[name], (-1, 2)) + offset_s for name in SPANS}
    return Coverage(started=started, first_s=piece.coverage["first_s"] + offset_s, **spans_s)


def _rows(name: str, pieces: Sequence[Analysed], offsets_s: FloatArray, store: Store) -> pd.DataFrame:
    tables = []
    for number, piece in enumerate(pieces):
        table = store.table(piece.entry, name)
        table = table[table.pop("recording") == piece.recording].assign(piece=number)
        times = table.columns.intersection(["time_s", "start_s", "end_s"])
        tables.append(table.assign(**{column: table[column] + offsets_s[number] for column in times}))
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _used_s(coverages: Sequence[Coverage], strikes: pd.DataFrame) -> list[FloatArray]:
    """Share the time out. Where several recorded, it goes to the longest of those that saw the walking."""
    edges_s = np.unique(np.concatenate([spans_s for one in coverages for spans_s in (one.logged_s, one.worn_s)]))
    stretches_s = np.column_stack([edges_s[:-1], edges_s[1:]])
    n_strikes = np.full((len(coverages), len(stretches_s)), -np.inf)
    for number, coverage in enumerate(coverages):
        its_s = strikes.loc[strikes["piece"] == number, "time_s"]
        is_logged = lies_within(coverage.logged_s, stretches_s.mean(axis=1))
        n_strikes[number, is_logged] = np.diff(np.searchsorted(its_s, edges_s))[is_logged]
    is_good = np.isfinite(n_strikes) & (n_strikes >= NEARLY_ALL_STRIKES * n_strikes.max(axis=0) - 1)
    lengths_s = np.array([np.diff(coverage.logged_s).sum() for coverage in coverages])
    best = (is_good * lengths_s[:, None]).argmax(axis=0)
    return [union_s(stretches_s[is_good[number] & (best == number)]) for number in range(len(coverages))]


def _used_rows(table: pd.DataFrame, time: str, used_s: Sequence[FloatArray]) -> pd.DataFrame:
    is_used = np.zeros(len(table), bool)
    for number, spans_s in enumerate(used_s):
        is_its = (table["piece"] == number).to_numpy()
        is_used[is_its] = lies_within(spans_s, table[time].to_numpy(float)[is_its] + EDGE_SLACK_S)
    return table[is_used].sort_values(time, kind="stable", ignore_index=True)


def _used_bouts(bouts: pd.DataFrame, used_s: Sequence[FloatArray]) -> pd.DataFrame:
    """The bouts, or their parts, that lie in the time that is used. One that has changed has no `bout` number."""
    rows, parts_s = [], []
    for number, spans_s in enumerate(used_s):
        its_bouts = bouts[bouts["piece"] == number]
        bouts_s = its_bouts[["start_s", "end_s"]].to_numpy(float)
        is_whole = ~touches(without_s(union_s(bouts_s), spans_s), bouts_s)
        for row, bout_s, whole in zip(its_bouts.index, bouts_s, is_whole, strict=True):
            for part_s in [bout_s] if whole else overlap_s(bout_s[None], spans_s):
                rows.append(row)
                parts_s.append(part_s)
    parts = bouts.loc[rows].reset_index(drop=True)
    start_s, end_s = np.reshape(parts_s, (-1, 2)).T
    is_whole = (parts["start_s"] == start_s) & (parts["end_s"] == end_s)
    parts = parts.assign(start_s=start_s, end_s=end_s, bout=parts["bout"].where(is_whole))
    return parts.sort_values("start_s", ignore_index=True)


def _across_cuts(bouts: pd.DataFrame, strikes: pd.DataFrame, coverage: Coverage) -> pd.DataFrame:
    """Where steps go on from one recording into the next, make one bout of the two, or add the few steps to the one."""
    strikes_s = strikes["time_s"].to_numpy(float)
    walks = find_bouts(strikes_s, coverage.recorded_s[:, 0].tolist(), one_leg=strikes["one_leg"].to_numpy(bool))
    for after_cut in np.flatnonzero(np.diff(strikes["piece"])) + 1:
        cut_s = strikes_s[after_cut - 1 : after_cut + 1].mean()
        for walk in walks[(walks["start_s"] < cut_s) & (walks["end_s"] > cut_s)].itertuples():
            in_walk = bouts[(bouts["end_s"] >= walk.start_s) & (bouts["start_s"] <= walk.end_s)]
            # A bout that was cut short ends on the cut, and so may reach past the middle between its two strikes.
            is_before = in_walk["start_s"] < strikes_s[after_cut - 1] + EDGE_SLACK_S
            sides = pd.concat([in_walk[is_before].tail(1), in_walk[~is_before].head(1)])
            if sides["kind"].nunique() != 1:
                continue
            first = sides.index[0]
            flags = dict.fromkeys(flag for cell in sides["flag"] if cell for flag in cell.split(blanks.SEPARATOR))
            bouts.loc[first, "start_s"] = sides["start_s"].min() if is_before.any() else walk.start_s
            bouts.loc[first, "end_s"] = walk.end_s if is_before.all() else sides["end_s"].max()
            bouts.loc[first, "confidence"] = np.average(sides["confidence"], weights=sides["end_s"] - sides["start_s"])
            bouts.loc[first, "flag"] = blanks.SEPARATOR.join(flags)
            bouts["bout"] = bouts["bout"].mask(bouts.index == first)
            bouts = bouts.drop(sides.index[1:])
    return _between_their_strikes(bouts, strikes_s)


def _between_their_strikes(bouts: pd.DataFrame, strikes_s: FloatArray) -> pd.DataFrame:
    """Let each bout run from its first strike to its last, and drop any that is left with one or none."""
    first = np.searchsorted(strikes_s, bouts["start_s"] - EDGE_SLACK_S)
    last = np.searchsorted(strikes_s, bouts["end_s"] + EDGE_SLACK_S) - 1
    has_steps = last > first
    bouts = bouts[has_steps].reset_index(drop=True)
    return bouts.assign(start_s=strikes_s[first[has_steps]], end_s=strikes_s[last[has_steps]])


def _measured_again(
    bouts: pd.DataFrame, strides: pd.DataFrame, strikes: pd.DataFrame, started: datetime | None
) -> pd.DataFrame:
    """The bouts, with new measures for those that have changed."""
    changed = bouts[bouts["bout"].isna()]
    if changed.empty:
        return bouts
    steps_so_far = np.append(0, np.cumsum(1 + strikes["one_leg"]))
    first, last = np.searchsorted(strikes["time_s"], [changed["start_s"], changed["end_s"]])
    changed = changed.assign(steps=steps_so_far[last + 1] - steps_so_far[first])
    in_bouts = strides[strides["bout"].isin(changed.index)]
    # A run has its own cadence, though its strides are not `measured`.
    is_run = in_bouts["bout"].map(changed["kind"]) == "running"
    in_bouts = in_bouts.assign(measured=in_bouts["measured"] | (is_run & in_bouts["stride_s"].notna()))
    again = bout_table(changed, in_bouts, started).assign(piece=changed["piece"])
    return pd.concat([bouts.drop(changed.index), again]).sort_index()
