"""Scores the ready detectors on datasets that they never saw, and writes results/ready.json.

Each recording is handed over as a user's file would be: with its axes shuffled and unnamed, and no mask.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from unseen import load, with_unnamed_axes

from gaitbench import Detector, Recording
from gaitbench.detector.ready import READY
from gaitbench.errors import InputError
from gaitbench.files import write_json
from gaitbench.gait.analysis import Analysis
from gaitbench.gait.bouts import regular_strides
from gaitbench.provenance import commit
from gaitbench.recording import runs
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.matching import by_event_and_side
from gaitbench.strides import strides_of

OUTSIDE = {
    "waist": ["mobilised", "semiogram", "tripod"],
    "shank": ["tripod", "bach2022"],
    "foot": ["gaitmap", "tripod"],
}
WITH_AGREEMENT = ("mobilised", "tripod")  # the datasets on which stride time and cadence are compared too
WINDOW_S = 20  # a long treadmill walk is cut into windows about as long as a lab bout
LEAST_STRIDES = 3  # a mean of fewer says little
# A stride may reach this far past a window's ends: a reference one by rounding, and a detected one by its error.
REFERENCE_SLACK_S = 0.02
DETECTED_SLACK_S = 0.15
LIMITS_Z = 1.96  # the limits of agreement hold 95 % of normal errors


def as_a_file(recording: Recording, *, gyroscope: bool) -> Recording:
    """With no reference, and with its axes shuffled and unnamed."""
    used = slice(6 if gyroscope else 3)
    unlabelled = recording.without_reference()
    return with_unnamed_axes(replace(unlabelled, signals=recording.signals[:, used], channels=recording.channels[used]))


def windows(recording: Recording) -> Iterator[tuple[float, float, float]]:
    """Start, end and the reference's mean stride time, for each labelled bout or each 20 s of a long one."""
    sides = [side for event, side in recording.events if event == "HS"]
    strides = np.vstack([strides_of(recording.events, side) for side in sides])
    stride_starts_s = strides[:, 0]
    stride_ends_s = strides[:, 2]
    for first_s, last_s in np.array(runs(recording.trusted(recording.times_s))) / recording.rate_hz:
        n_windows = max(round((last_s - first_s) / WINDOW_S), 1)
        for start_s, end_s in pairwise(np.linspace(first_s, last_s, n_windows + 1)):
            inside = (stride_starts_s >= start_s - REFERENCE_SLACK_S) & (stride_ends_s <= end_s + REFERENCE_SLACK_S)
            if inside.sum() >= LEAST_STRIDES:
                yield start_s, end_s, float((stride_ends_s - stride_starts_s)[inside].mean())


def mobgap_cadence_spm(recording: Recording, start_s: float, end_s: float) -> float:
    """As its pipeline for healthy people computes it, but told where the walking is."""
    from mobgap.cadence import CadFromIcDetector
    from mobgap.initial_contacts import IcdIonescu, IcdShinImproved

    rate_hz = recording.rate_hz
    ap, ml, v = recording.signals[round(start_s * rate_hz) : round(end_s * rate_hz), :3].T.astype(float)
    body = pd.DataFrame({"acc_is": v, "acc_ml": -ml, "acc_pa": ap, "gyr_is": 0.0, "gyr_ml": 0.0, "gyr_pa": 0.0})
    strikes = IcdIonescu().detect(body, sampling_rate_hz=rate_hz).ic_list_
    method = CadFromIcDetector(IcdShinImproved(), silence_ic_warning=True)
    found = method.calculate(body, initial_contacts=strikes, sampling_rate_hz=rate_hz)
    return float(found.cadence_per_sec_["cadence_spm"].mean())


def window_errors(recording: Recording, analysis: Analysis) -> Iterator[dict[str, float]]:
    """For each window, the errors of stride time and cadence, and at the waist mobgap's error of cadence."""
    strides = regular_strides(analysis.strides, analysis.bouts)
    stride_ends_s = strides["start_s"] + strides["stride_s"]
    for start_s, end_s, reference_s in windows(recording):
        inside = (strides["start_s"] >= start_s - DETECTED_SLACK_S) & (stride_ends_s <= end_s + DETECTED_SLACK_S)
        stride_s = strides.loc[inside, "stride_s"].astype(float).mean()
        reference_spm = 120 / reference_s
        errors = {"stride_ms": 1000 * (stride_s - reference_s), "cadence_spm": 120 / stride_s - reference_spm}
        if recording.site == "waist":
            errors["mobgap_cadence_spm"] = mobgap_cadence_spm(recording, start_s, end_s) - reference_spm
        yield errors


def agreement(rows: list[dict[str, float]]) -> dict[str, Any]:
    """Each kind of error's bias and limits of agreement, over the windows."""
    return {
        name: {
            "windows": len(errors),
            "missed": int(errors.isna().sum()),
            "bias": round(errors.mean(), 2),
            "limits": [round(errors.mean() + z * errors.std(), 2) for z in (-LIMITS_Z, LIMITS_Z)],
        }
        for name, errors in pd.DataFrame(rows).items()
    }


def scored(detector: Detector, recordings: list[Recording], *, gyroscope: bool) -> dict[str, Any]:
    """One detector's scores on one dataset. A recording that it refuses counts as all misses."""
    conditions = Conditions()
    errors: list[dict[str, float]] = []
    scores: dict[str, Any] = {"recordings": len(recordings), "refused": 0, "flagged": 0}
    for recording in recordings:
        try:
            analysis = detector.analyse(as_a_file(recording, gyroscope=gyroscope))
        except InputError:
            scores["refused"] += 1
            conditions.add(recording, {}, sided=True)
            continue
        if (analysis.bouts["flag"] != "").any():
            scores["flagged"] += 1
        conditions.add(recording, by_event_and_side(analysis.events), sided=True)
        if gyroscope and recording.dataset in WITH_AGREEMENT:
            errors += window_errors(recording, analysis)
    scores["conditions"] = conditions.rows(("HS", "TO"))
    if errors:
        scores["agreement"] = agreement(errors)
    return scores


def scored_with_and_without_gyroscope(detector: Detector, dataset: str) -> dict[str, Any]:
    """`scored` on all channels, if the dataset has a gyroscope, and on the accelerometer alone."""
    recordings = load(detector.site, [f"data={dataset}"])
    if dataset == "bach2022":  # so that walking and running are scored apart
        recordings = [replace(recording, group=recording.condition) for recording in recordings]
    scores = {}
    if "gyr_ml" in recordings[0].channels:
        scores["all_channels"] = scored(detector, recordings, gyroscope=True)
    scores["accelerometer"] = scored(detector, recordings, gyroscope=False)
    return scores


def main() -> None:
    """Score every ready detector, and write the results."""
    warnings.simplefilter("ignore")
    content: dict[str, Any] = {"format": 1, "commit": commit()}
    for name in READY:
        detector = Detector.load(name)
        datasets = OUTSIDE[detector.site]
        content[name] = {dataset: scored_with_and_without_gyroscope(detector, dataset) for dataset in datasets}
    write_json(Path("results/ready.json"), content)


if __name__ == "__main__":
    main()
