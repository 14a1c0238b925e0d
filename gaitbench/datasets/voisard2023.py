"""Voisard and colleagues 2023: waist and foot IMUs on a 10 m walk, a U-turn and the walk back.

The labels count the sensors' packets, not the files' rows. Up to a fifth of the packets are lost.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import InputError, reading
from gaitbench.inertial.imu import Imu
from gaitbench.inertial.stride_paths import stride_paths
from gaitbench.recording import BoolArray, Events, FloatArray, Recording
from gaitbench.strides import strides_of

SITES = ("waist", "foot")
RATE_HZ = 100.0
# By site, each sensor's name in the files and its side.
SENSORS = {"waist": {"lb": "unknown"}, "foot": {"lf": "left", "rf": "right"}}
SENSOR_AXES = {"waist": "ap=-z,ml=y,v=x", "foot": "ap=-x,ml=-y,v=z"}
COLUMNS = ["PacketCounter", "Acc_X", "Acc_Y", "Acc_Z", "Gyr_X", "Gyr_Y", "Gyr_Z"]
# 9-3 is a copy of 9-4. 4-1 and 4-2 have left and right reversed.
DROPPED_TRIALS = {"9-3", "4-1", "4-2"}
# Interpolation over more lost packets than this would invent half a step.
LONGEST_TRUSTED_GAP_PACKETS = 25
# People shift their weight this long before the first labelled toe-off.
SETTING_OFF_S = 1.0
# A foot that turns faster than this is taking a step, and not just swaying.
STILL_FOOT_RAD_S = 1.0
# The order of a U-turn's labels is checked from about a stride before it to a stride after it.
TURN_MARGIN_S = 1
# Integration needs the impacts, which interpolation smooths over. A stride that lost more of its packets has no length.
MOST_LOST_SHARE = 0.1
WALKING_ORDER = [("TO", "left"), ("HS", "left"), ("TO", "right"), ("HS", "right")]


def load(*, root: str | None, url: str, site: str, turns: bool = False, standing: bool = False) -> list[Recording]:
    """Return one recording for each trial and each sensor at `site`. The mask leaves out the U-turn.

    Args:
        root: The dataset's folder, or None for the usual place.
        url: Where to download it from if it is absent.
        site: "waist" or "foot". The labels come from the foot sensors, so scores at the foot are circular.
            The waist also gets stride lengths, which are integrated from the foot sensors.
        turns: Whether a soundly labelled U-turn becomes the activity "turns", which is trained on and scored apart.
        standing: Whether the quiet standing before a walk is trusted, as the rest "standing".
    """
    folder = obtain("voisard2023", root, url) / "GaitData"
    trials = {path.stem.split("_")[0] for path in folder.glob("[0-9]*-[0-9]*")} - DROPPED_TRIALS
    return [
        _recording(folder, trial, site, sensor, turns=turns, standing=standing)
        for trial in sorted(trials)
        for sensor in SENSORS[site]
    ]


def _recording(folder: Path, trial: str, site: str, sensor: str, *, turns: bool, standing: bool) -> Recording:
    path = folder / f"{trial}_{sensor}.txt"
    with reading(path, REFETCH):
        signals, measured = one_row_per_packet(_read_rows(path))

    labels_path = folder / f"{trial}.json"
    with reading(labels_path, REFETCH):
        labels = json.loads(labels_path.read_text())
        first, last = labels["TrialBoundaries"]
        turn_first, turn_last = labels["UTurnBoundaries"]
        events = labelled_events(labels)
        height_m = float(labels.get("Height", np.nan)) / 100
    if last > len(signals):
        raise InputError(f"{path}: ends at packet {len(signals)}, before the trial does at {last}. {REFETCH}")

    turn_s = np.array([turn_first, turn_last + 1]) / RATE_HZ
    keeps_turn = turns and measured[turn_first:turn_last].all() and _in_walking_order(events, *turn_s)
    n_standing = _standing_packets(folder, trial, first) if standing else 0

    packets = np.arange(len(signals))
    in_trial = (packets >= first) & (packets <= last)
    outside_turn = (packets < turn_first) | (packets > turn_last)
    labelled = (in_trial & outside_turn) | (packets < n_standing)
    side = SENSORS[site][sensor]
    return Recording(
        signals=to_body(signals, SENSOR_AXES[site]),
        rate_hz=RATE_HZ,
        name=f"{trial}_{sensor}",
        subject=trial.split("-")[0],
        trial=trial,
        group="healthy",
        condition="walking",
        site=site,
        side=side,
        events={(event, leg): times_s for (event, leg), times_s in events.items() if side in (leg, "unknown")},
        height_m=height_m if np.isfinite(height_m) else None,
        lengths=_lengths(folder, trial, events, len(signals) / RATE_HZ) if site == "waist" else {},
        mask=measured & labelled,
        rest={"standing": np.array([0, n_standing / RATE_HZ])} if n_standing else {},
        activities={"turns": turn_s} if keeps_turn else {},
        reference="foot IMUs, checked by the dataset's authors",
        circular=site == "foot",
    )


def _read_rows(path: Path, max_rows: int | None = None) -> FloatArray:
    table = pd.read_csv(path, sep="\t", skiprows=1, usecols=COLUMNS, nrows=max_rows)
    return table[COLUMNS].to_numpy(float)


def _lengths(folder: Path, trial: str, events: Events, duration_s: float) -> dict[str, FloatArray]:
    """The length of each labelled stride, from each foot whose file is there."""
    lengths = {}
    for sensor, side in SENSORS["foot"].items():
        path = folder / f"{trial}_{sensor}.txt"
        if not path.exists():
            continue
        with reading(path, REFETCH):
            rows = _read_rows(path)
            signals, _ = one_row_per_packet(rows)
        strides_s = strides_of(events, side)[:, [0, 2]]
        paths = stride_paths(Imu.of(Recording(signals=signals, rate_hz=RATE_HZ)), strides_s)
        n_received = np.diff(np.searchsorted(np.unique(rows[:, 0]), strides_s * RATE_HZ))[:, 0]
        lost_share = 1 - n_received / (np.diff(strides_s)[:, 0] * RATE_HZ)
        kept = (lost_share <= MOST_LOST_SHARE) & np.isfinite(paths.length_m) & (strides_s[:, 1] <= duration_s)
        lengths[side] = np.column_stack([strides_s, paths.length_m])[kept]
    return lengths


def _standing_packets(folder: Path, trial: str, first_walking_packet: int) -> int:
    """How many packets at the start are quiet standing. It is 0 in a few trials, where people shuffle into place."""
    n_packets = max(first_walking_packet - round(SETTING_OFF_S * RATE_HZ), 0)
    for sensor in SENSORS["foot"]:
        path = folder / f"{trial}_{sensor}.txt"
        with reading(path, REFETCH):
            rows = _read_rows(path, max_rows=n_packets)
        before_setting_off = rows[:, 0] < n_packets
        rotation_rates = rows[before_setting_off, 4:]
        if np.abs(rotation_rates).max(initial=0) > STILL_FOOT_RAD_S:
            return 0
    return n_packets


def labelled_events(labels: Mapping[str, Any]) -> Events:
    """Return both legs' events in seconds, from a trial's labels, which hold [toe-off, heel strike] pairs of packets.

    >>> events = labelled_events({"LeftFootEvents": [[100, 140]], "RightFootEvents": []})
    >>> events["HS", "left"].tolist()
    [1.4]
    """
    events = {}
    for leg in ("left", "right"):
        pairs_s = np.array(labels[f"{leg.title()}FootEvents"], float).reshape(-1, 2) / RATE_HZ
        events["TO", leg] = pairs_s[:, 0]
        events["HS", leg] = pairs_s[:, 1]
    return events


def _in_walking_order(events: Events, start_s: float, end_s: float) -> bool:
    """Whether the feet take turns through a U-turn. Where not, the labels miss a pivoting step, or invent one."""
    nearby = []
    for key, times_s in events.items():
        is_near = (times_s > start_s - TURN_MARGIN_S) & (times_s < end_s + TURN_MARGIN_S)
        nearby += [(time_s, WALKING_ORDER.index(key)) for time_s in times_s[is_near]]
    if len(nearby) <= len(WALKING_ORDER):
        return False  # not even one whole stride is labelled
    places_in_order = [place for _, place in sorted(nearby)]
    advances = np.diff(places_in_order) % len(WALKING_ORDER)
    return bool((advances == 1).all())


def one_row_per_packet(rows: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Give every packet number from 0 a row, by interpolating the lost packets and dropping repeated ones.

    Args:
        rows: A file's rows of `COLUMNS`: the packet number, and then the signals.

    Returns:
        The signals, (packets, 6), and a (packets,) mask. The mask is False before the first packet, and where too
        many are lost together.

    >>> signals, measured = one_row_per_packet(np.array([[0, 10.0], [2, 30.0]]))
    >>> signals.tolist()
    [[10.0], [20.0], [30.0]]
    """
    if not np.isfinite(rows).all():
        raise ValueError("it has missing values")
    received, first_rows = np.unique(rows[:, 0].astype(int), return_index=True)
    packets = np.arange(received[-1] + 1)
    measured = packets >= received[0]
    for gap in np.flatnonzero(np.diff(received) > LONGEST_TRUSTED_GAP_PACKETS):
        measured[received[gap] + 1 : received[gap + 1]] = False
    columns = [np.interp(packets, received, column) for column in rows[first_rows, 1:].T]
    return np.column_stack(columns), measured
