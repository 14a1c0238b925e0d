"""A user's own dataset: a folder of sensor files and a `recordings.csv` that describes them."""

import hashlib
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitbench.axes import check_tilt, gravity_direction, mean_acceleration
from gaitbench.errors import InputError, InputWarning, about
from gaitbench.readers.labels.events import read_events, recording_name
from gaitbench.readers.labels.manifest import REFERENCE_COLUMNS, Row, find_manifest, read_manifest
from gaitbench.readers.labels.row_clock import RowClock
from gaitbench.readers.options import in_manifest_words
from gaitbench.readers.read import read_file
from gaitbench.recording import AXES, CHANNELS, BoolArray, FloatArray, Recording, Spans, runs, sees_both_legs
from gaitbench.reference.force import body_weights, force_events
from gaitbench.reference.switches import switch_events
from gaitbench.strides import LONGEST_SWING_S

Labels = dict[tuple[str, str], FloatArray]


def load(*, root: str | None, site: str | None) -> list[Recording]:
    if root is None:
        raise InputError("data=folder needs data.root=DIR. `gaitbench example DIR` writes a folder to copy from.")
    manifest = find_manifest(Path(os.path.expanduser(root)))
    rows = read_manifest(manifest)
    sites = list(dict.fromkeys(row.site for row in rows))
    if site not in sites and (site is not None or len(sites) > 1):
        raise InputError(f"{manifest}: set data.site to one of its sites: {', '.join(sites)}.")
    recordings, seen = [], dict[bytes, int]()
    for row in (row for row in rows if site in (None, row.site)):
        with about(f"{manifest}, row {row.line}"), _columns_for_flags():
            recordings.append(_recording(manifest.parent, row))
            # A copy under another name would put one walk on both sides of a split.
            digest = hashlib.sha256(recordings[-1].signals.tobytes()).digest()
            if seen.setdefault(digest, row.line) != row.line:
                raise InputError(f"{row.file} duplicates the signals of row {seen[digest]}. Delete one of the rows.")
    if len({r.side == "unknown" for r in recordings}) > 1:
        raise InputError(f"{manifest}: gives a side for some rows only. Right legs are mirrored, so give all or none.")
    upright = list(map(_outside_rest, recordings))
    usual = gravity_direction(upright)
    for recording in upright:
        if (mean := mean_acceleration(recording)) is not None:
            with about(manifest), _columns_for_flags():
                check_tilt(recording.name, mean, usual, "the other recordings'")
    if len({r.simulated for r in recordings}) > 1:
        raise InputError(f"{manifest}: mixes simulated and real recordings. Keep them in separate folders.")
    # An empty event file, or rest alone, says that none of the events which the other files label happened.
    labelled = [{event for event, _ in r.events} for r in recordings if r.events]
    kinds = set.intersection(*labelled) if labelled else {"HS", "TO"}
    return [
        r if r.events else replace(r, events={(e, leg): np.empty(0) for e in kinds for leg in _legs(r.site, r.side)})
        for r in recordings
    ]


@contextmanager
def _columns_for_flags() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(in_manifest_words(str(error))) from error


def _outside_rest(recording: Recording) -> Recording:
    """Where the wearer's posture shows how the sensor is worn."""
    if not recording.rest:
        return recording
    kept = ~recording.covered(*recording.rest.values())
    if not recording.events and recording.mask is not None:
        kept &= recording.mask  # with no steps labelled, nothing says that the wearer is ever upright
    return replace(recording.without_reference(), signals=recording.signals[kept])


def _legs(site: str, side: str) -> tuple[str, ...]:
    return ("left", "right") if sees_both_legs(site) else (side,)


def _recording(folder: Path, row: Row) -> Recording:
    named = {key: row.text[key] for key in REFERENCE_COLUMNS if row.text[key]}
    result = read_file(folder / row.file, row.options, list(dict.fromkeys(named.values())))
    for note in result.notes:
        warnings.warn(f"{result.recording.name}: {in_manifest_words(note)}.", InputWarning, 2)
    signals = result.recording
    if not set(signals.channels) <= set(CHANNELS):
        raise InputError(
            f"{row.file}: its x, y and z are not mapped to the body. Add an axes column, as in ap=-z;ml=y;v=x."
        )
    events: Labels = {}
    axes: tuple[str, ...] = ("v",)
    force, sources = {}, []
    for leg in _legs(row.site, row.side):
        suffix = (
            f"_{leg}" if sees_both_legs(row.site) or f"force_{leg}" in named or f"heel_switch_{leg}" in named else ""
        )
        own = {key.removesuffix(suffix): result.extra[name] for key, name in named.items() if key.endswith(suffix)}
        if "force" in own:
            columns = {axis: own[key] for axis in AXES if (key := "force" if axis == "v" else f"force_{axis}") in own}
            force[leg], axes = _in_body_weights(np.column_stack(list(columns.values())), row), tuple(columns)
            events |= {(e, leg): t for e, t in force_events(own["force"], signals.rate_hz).items()}
            sources.append("force")
        elif "heel_switch" in own and "toe_switch" in own:
            found = switch_events(own["heel_switch"], own["toe_switch"], signals.rate_hz)
            events |= {(e, leg): t for e, t in found.items()}
            sources.append("foot switches")
        elif not row.text["events"] and (named or not row.rest):
            raise InputError(
                f"has no reference. Give events, force{suffix}, or heel_switch{suffix} and toe_switch{suffix}"
                f"{'' if named else '; or rest, where it holds no steps'}."
            )
    clock = RowClock(result, row.text["events_clock"])
    if row.text["events"]:
        events = _from_file(folder / row.text["events"].replace("\\", "/"), row, clock)
        sources = ["event files"]
    rest = _rest(row, clock, events)
    start_s, end_s = (row.numbers["start_s"], row.numbers["end_s"])
    start_s, end_s = clock.since_start(np.array([start_s or -np.inf, end_s or np.inf]))
    mask = (signals.times_s >= start_s) & (signals.times_s <= end_s) & bool(sources)
    if sources and not mask.any():
        raise InputError(f"start_s to end_s lies outside the recording ({clock.span}). Correct them{clock.other}.")
    whole = np.isfinite(signals.signals).all(axis=1)
    for name, load in result.extra.items():
        if (holes := _holes(load, signals.rate_hz) & mask & whole).any():
            seconds = holes.sum() / signals.rate_hz
            warnings.warn(f"{row.file}: {name} has missing values, so {seconds:.1f} s are not scored.", InputWarning, 2)
            mask &= ~holes
    mask = (mask | signals.covered(*rest.values())) & whole
    return replace(
        signals,
        name=":".join(filter(None, [row.file, row.options.sheet, row.options.sensor, row.text["columns"]])),
        subject=row.subject,
        # Without a trial, a person's recordings in one condition may be one walk, so they stay together.
        trial=f"{row.subject}/{row.text['trial'] or row.text['condition']}",
        group=row.text["group"],
        condition=row.text["condition"],
        site=row.site,
        side=row.side,
        events=events,
        force=force,
        force_axes=axes,
        mask=mask,
        rest=rest,
        reference=row.text["reference"] or next(iter(sources), "stretches of rest"),
        simulated=row.text["simulated"] == "yes",
        circular=row.text["circular"] == "yes",
    )


def _rest(row: Row, clock: RowClock, events: Labels) -> Spans:
    duration_s, rest = clock.recording.duration_s, {}
    for name, given in row.rest.items():
        rest[name] = clock.since_start(np.array(given)).clip(0, duration_s)
        for (first, last), (start_s, end_s) in zip(given, rest[name], strict=True):
            stretch = f"{name} {f'{first:g}-{last:g}' if np.isfinite(first) else 'all'}"
            if start_s >= end_s:
                raise InputError(
                    f"rest `{stretch}` lies outside the recording ({clock.span}). Correct it{clock.other}."
                )
            for (event, _), times_s in events.items():
                if len(inside := times_s[(times_s >= start_s) & (times_s < end_s)]):
                    raise InputError(
                        f"rest `{stretch}` holds no steps, but the reference has {event} in it, {inside[0]:g} s after "
                        "the first sample. Correct one of them."
                    )
    spans = np.array(sorted(span for own in rest.values() for span in own.tolist())).reshape(-1, 2)
    if (spans[1:, 0] < spans[:-1, 1]).any():
        raise InputError("has stretches of rest that overlap, which would count twice. Correct them.")
    return rest


def _holes(load: FloatArray, rate_hz: float) -> BoolArray:
    """Where a reference is missing, with a margin. A short blank between unloaded samples is just a swing."""
    holes, margin = np.zeros(len(load), bool), round(0.1 * rate_hz)
    for start, stop in runs(np.isnan(load)):
        beside = np.nan_to_num(np.abs(load[[max(start - 1, 0), min(stop, len(load) - 1)]]))
        if stop - start > LONGEST_SWING_S * rate_hz or beside.max() > 0.25 * np.nanmax(np.abs(load)):
            holes[max(start - margin, 0) : stop + margin] = True
    return holes


def _in_body_weights(force: FloatArray, row: Row) -> FloatArray:
    unit = row.text["force_unit"].casefold() or "n"
    if unit not in ("n", "bw"):
        raise InputError(f"force_unit is {row.text['force_unit']!r}. Use N or BW.")
    force = np.nan_to_num(force) if unit == "bw" else body_weights(np.nan_to_num(force), row.numbers["mass_kg"])
    if not 0.3 < (peak := np.percentile(np.abs(force[:, -1]), 99)) < 10 and peak:
        raise InputError(
            f"the force peaks at {peak:.3g} body weights, which is implausible. Check force_unit and mass_kg."
        )
    return force


def _from_file(path: Path, row: Row, clock: RowClock) -> Labels:
    table, legs, file = read_events(path), _legs(row.site, row.side), recording_name(row.file)
    with about(path):
        if "recording" in table and (table["recording"] != "").any():
            table = table[table["recording"].isin([file, Path(file).name, Path(file).stem])]
            if table.empty:
                raise InputError(f"has no rows whose recording is {row.file}. Correct its recording column.")
        sides = set(table["side"])
        if len(legs) > 1 and sides and sides != set(legs):
            raise InputError("must give both legs' events, each as left or right, because the sensor is at the waist.")
        if legs == ("unknown",) and sides >= {"left", "right"}:
            raise InputError("has both legs' events. Say in the manifest which side the sensor is on.")
        if len(legs) == 1 and legs != ("unknown",) and sides and not sides & {row.side, "unknown"}:
            raise InputError(f"has no events of the {row.side} leg, which the sensor is on. Correct the side.")
        clock.check(table["time_s"].to_numpy(), path)
        table = table.assign(time_s=clock.since_start(table["time_s"].to_numpy()))
        events = {
            (str(event), leg): rows["time_s"][rows["side"].isin([leg, "unknown"]) | (leg == "unknown")].to_numpy()
            for event, rows in table.groupby("event")
            for leg in legs
        }
    replace(clock.recording, name=str(path), events=events)  # refuses events outside the recording, naming this file
    return events
