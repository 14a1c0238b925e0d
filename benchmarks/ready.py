"""Scores the ready detectors on datasets that they never saw, and writes results/ready.json.

Each recording is handed over as a user's file would be: with its axes shuffled and unnamed, and no mask.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbench import Detector, Recording
from gaitbench.axes import to_body
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.detector.ready import READY
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.provenance import commit
from gaitbench.files import write_json
from gaitbench.gait.analysis import Analysis
from gaitbench.gait.bouts import regular_strides
from gaitbench.recording import runs
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.matching import by_event_and_side
from gaitbench.strides import strides_of

OUTSIDE = {
    "waist": ["mobilised", "semiogram", "tripod"],
    "shank": ["tripod", "bach2022"],
    "foot": ["gaitmap", "tripod"],
}
COMPARED = ("mobilised", "tripod")
WINDOW_S, LEAST_STRIDES = 20, 3


def as_a_file(recording: Recording, *, gyroscope: bool) -> Recording:
    signals = to_body(recording.signals[:, : 6 if gyroscope else 3], "ap=y,ml=-z,v=-x")
    channels = tuple(f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz")[: signals.shape[1]]
    return replace(recording.without_reference(), signals=signals, channels=channels)


def windows(recording: Recording) -> Iterator[tuple[float, float, float]]:
    """Start, end and the reference's mean stride time, for each labelled bout or each 20 s of a long one."""
    for first_s, last_s in np.array(runs(recording.trusted(recording.times_s))) / recording.rate_hz:
        edges_s = np.linspace(first_s, last_s, max(round((last_s - first_s) / WINDOW_S), 1) + 1)
        strides = np.vstack([strides_of(recording.events, side) for event, side in recording.events if event == "HS"])
        for start_s, end_s in zip(edges_s[:-1], edges_s[1:], strict=True):  # noqa: RUF007
            inside = strides[(strides[:, 0] >= start_s - 0.02) & (strides[:, 2] <= end_s + 0.02)]
            if len(inside) >= LEAST_STRIDES:
                yield start_s, end_s, float((inside[:, 2] - inside[:, 0]).mean())


def mobgap_cadence(recording: Recording, start_s: float, end_s: float) -> float:
    """As its pipeline for healthy people computes it, but told where the walking is."""
    from mobgap.cadence import CadFromIcDetector
    from mobgap.initial_contacts import IcdIonescu, IcdShinImproved

    ap, ml, v = recording.signals[round(start_s * recording.rate_hz) : round(end_s * recording.rate_hz), :3].T.astype(
        float
    )
    body = pd.DataFrame({"acc_is": v, "acc_ml": -ml, "acc_pa": ap, "gyr_is": 0.0, "gyr_ml": 0.0, "gyr_pa": 0.0})
    strikes = IcdIonescu().detect(body, sampling_rate_hz=recording.rate_hz).ic_list_
    found = CadFromIcDetector(IcdShinImproved(), silence_ic_warning=True).calculate(
        body, initial_contacts=strikes, sampling_rate_hz=recording.rate_hz
    )
    return float(found.cadence_per_sec_["cadence_spm"].mean())


def errors(recording: Recording, analysis: Analysis) -> Iterator[dict[str, float]]:
    strides = regular_strides(analysis.strides, analysis.bouts)
    for start_s, end_s, reference_s in windows(recording):
        inside = (strides["start_s"] >= start_s - 0.15) & (strides["start_s"] + strides["stride_s"] <= end_s + 0.15)
        stride_s = strides.loc[inside, "stride_s"].astype(float).mean()
        row = {"stride_ms": 1000 * (stride_s - reference_s), "cadence_spm": 120 / stride_s - 120 / reference_s}
        if recording.site == "waist":
            row["mobgap_cadence_spm"] = mobgap_cadence(recording, start_s, end_s) - 120 / reference_s
        yield row


def agreement(rows: list[dict[str, float]]) -> dict[str, Any]:
    return {
        name: {
            "windows": len(own),
            "missed": int(own.isna().sum()),
            "bias": round(own.mean(), 2),
            "limits": [round(own.mean() + z * own.std(), 2) for z in (-1.96, 1.96)],
        }
        for name, own in pd.DataFrame(rows).items()
    }


def scored(detector: Detector, recordings: list[Recording], *, gyroscope: bool) -> dict[str, Any]:
    conditions, rows, counts = (
        Conditions(),
        list[dict[str, float]](),
        {"recordings": len(recordings), "refused": 0, "flagged": 0},
    )
    for recording in recordings:
        try:
            analysis = detector.analyse(as_a_file(recording, gyroscope=gyroscope))
        except InputError:
            counts["refused"] += 1
            conditions.add(recording, {}, sided=True)
            continue
        counts["flagged"] += bool((analysis.bouts["flag"] != "").any())
        conditions.add(recording, by_event_and_side(analysis.events), sided=True)
        rows += errors(recording, analysis) if gyroscope and recording.dataset in COMPARED else []
    return counts | {"conditions": conditions.rows(("HS", "TO"))} | ({"agreement": agreement(rows)} if rows else {})


def main() -> None:
    warnings.simplefilter("ignore")
    content: dict[str, Any] = {"format": 1, "commit": commit()}
    for name in READY:
        detector, content[name] = Detector.load(name), {}
        for dataset in OUTSIDE[detector.site]:
            recordings = load_dataset(resolve([f"data={dataset}", f"data.site={detector.site}"])["data"])
            if dataset == "bach2022":
                recordings = [replace(r, group=r.condition) for r in recordings]
            content[name][dataset] = {
                "all_channels" if gyroscope else "accelerometer": scored(detector, recordings, gyroscope=gyroscope)
                for gyroscope in (True, False)[len(recordings[0].channels) == 3 :]
            }
    write_json(Path("results/ready.json"), content)


if __name__ == "__main__":
    main()
