"""Scores stride length and walking speed on unseen people, beside mobgap's, and writes results/lengths.json.

    python benchmarks/lengths.py

It fails if a target is missed. docs/accuracy.md has the method.
"""

import sys
import warnings
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from unseen import load, unseen, with_unnamed_axes

from gaitbench import Detector, Recording
from gaitbench.data.retime import at_rate
from gaitbench.files import write_json
from gaitbench.gait.agreement import Found, event_table, reference_pairs, value_beside
from gaitbench.gait.analysis import Analysis, analyse_steps
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.steps import find_steps
from gaitbench.models.rules.mobgap_icd import in_body_frame
from gaitbench.models.rules.mobgap_speed import SENSOR_HEIGHT_M
from gaitbench.provenance import commit
from gaitbench.recording import ACC
from gaitbench.scoring.agreement import agreement
from gaitbench.scoring.events import number
from gaitbench.strides import LONGEST_STEP_S
from gaitbench.targets.speed import USUAL_HEIGHT_M

MOST_STRIDE_ERROR_M = {"gaitmap": 0.04, "pyshoe": 0.03}
MOST_BELT_ERROR = {"foot": 0.03, "shank": 0.05}
MOST_COUNT_ERROR = 0.01
MOST_FLAGGED_SHARE = 0.15
LOW_RATE_HZ = 25


def analysed(recording: Recording, detector: Detector) -> Analysis:
    """The analysis of a recording with no reference and unnamed axes."""
    return detector.analyse(with_unnamed_axes(recording.without_reference()))


def foot_stride_errors(dataset: str) -> dict[str, Any]:
    """The error of single strides' lengths, and how many of the reference's strides got none."""
    errors_m = []
    for recording in load("foot", [f"data={dataset}"]):
        strides = analysed(recording, Detector.load("foot")).strides
        (rows,) = recording.lengths.values()
        reference = pd.DataFrame({"start_s": rows[:, 0], "stride_s": rows[:, 1] - rows[:, 0]})
        errors_m += list(value_beside(strides, reference, "length_m") - rows[:, 2])
    errors = pd.Series(errors_m)
    return {
        "strides": len(errors),
        "missed": int(errors.isna().sum()),
        "bias_m": number(errors.mean()),
        "error_m": number(errors.abs().mean()),
    }


def belt_errors(site: str) -> dict[str, float | None]:
    """The error of each tripod sensor's mean speed, as a share of the belt's."""
    errors = {}
    for recording in load(site, ["data=tripod"]):
        (pair,) = _speed_pairs(recording, analysed(recording, Detector.load(site)), both_legs=False).itertuples()
        errors[recording.name] = number(pair.detected / pair.reference - 1)
    return errors


def with_mobgap_speeds(recording: Recording, found: Analysis) -> Analysis:
    """The strides of the reference's events, or with none of ours, and the lengths that `SlZijlstra` gives them."""
    from mobgap.stride_length import SlZijlstra

    events = event_table([recording]) if recording.events else found.events
    body = in_body_frame(dict(zip(recording.channels, recording.signals.T.astype(float), strict=True)))
    sensor_height_m = SENSOR_HEIGHT_M * (recording.height_m or USUAL_HEIGHT_M) / USUAL_HEIGHT_M
    rate_hz = recording.rate_hz
    strikes = np.unique(np.rint(events.loc[events["event"] == "HS", "time_s"] * rate_hz).astype(int))
    times_s = []
    lengths_m = []
    for walk in np.split(strikes, np.flatnonzero(np.diff(strikes) > LONGEST_STEP_S * rate_hz) + 1):
        method = SlZijlstra().calculate(
            body[walk[0] : walk[-1] + 1].reset_index(drop=True),
            initial_contacts=pd.DataFrame({"ic": walk - walk[0]}),
            sampling_rate_hz=rate_hz,
            sensor_height_m=sensor_height_m,
        )
        each_second = method.stride_length_per_sec_["stride_length_m"].dropna()
        times_s += list((walk[0] + each_second.index) / rate_hz)
        lengths_m += list(each_second)

    sensor = SensorEvents(recording=recording, events=events, stretches=[(0, recording.n_samples)])
    steps = find_steps([sensor], EventSource(name="mobgap", site="waist"))
    strides_s = steps.strides_s
    speeds_mps = np.interp(strides_s.mean(axis=1), times_s, lengths_m) / np.diff(strides_s)[:, 0]
    return analyse_steps(steps, speeds_mps=speeds_mps)


def waist_analyses(detector: Detector, recording: Recording) -> dict[str, Analysis]:
    """Ours with all that the recording has, then with no height, then with no gyroscope, and mobgap's."""
    detection = detector.detect(with_unnamed_axes(recording.without_reference()))
    ours = detector.analysis_of([detection])
    no_height = replace(detection, recording=replace(detection.recording, height_m=None))
    accelerometer = replace(recording, signals=recording.signals[:, :3], channels=ACC)
    return {
        "ours": ours,
        "no_height": detector.analysis_of([no_height]),
        "no_gyroscope": ours if recording.channels == ACC else analysed(accelerometer, detector),
        "mobgap": with_mobgap_speeds(recording, ours),
    }


def waist_scores() -> tuple[dict[str, Any], dict[str, float | None]]:
    """The agreement of a bout's speed by kind of walking and by method, and each treadmill count's error."""
    pairs: dict[str, dict[str, list[pd.DataFrame]]] = defaultdict(lambda: defaultdict(list))
    count_errors = {}
    detector = Detector.load("waist")
    for recording in unseen("waist"):
        if not recording.has_speed:
            continue
        kind = recording.dataset
        if kind == "mobilised":
            kind += ", daily" if recording.activities else ", straight"
        elif kind in ("felius", "uniss"):
            kind += f", {recording.group}"
        analyses = waist_analyses(detector, recording)
        for method, analysis in analyses.items():
            pairs[kind][method].append(_speed_pairs(recording, analysis, both_legs=True))
        if recording.n_steps:
            count_errors[recording.name] = number(analyses["ours"].bouts["steps"].sum() / recording.n_steps - 1)
    speeds = {
        kind: {method: agreement(pd.concat(tables)) for method, tables in by_method.items()}
        for kind, by_method in pairs.items()
    }
    return speeds, count_errors


def flagged_on_hapt() -> dict[str, int]:
    """The bouts of hapt's recordings at a low rate, with no gyroscope and no axes, and how many are flagged."""
    flags = []
    for recording in load("waist", ["data=hapt"]):
        accelerometer = replace(recording.without_reference(), signals=recording.signals[:, :3], channels=ACC)
        flags += list(analysed(at_rate(accelerometer, LOW_RATE_HZ), Detector.load("waist")).bouts["flag"])
    return {"bouts": len(flags), "flagged": sum(flag != "" for flag in flags)}


def _speed_pairs(recording: Recording, analysis: Analysis, *, both_legs: bool) -> pd.DataFrame:
    pairs = reference_pairs([recording], Found(analysis.events, analysis.strides), both_legs=both_legs)
    return pairs[pairs["measure"] == "speed_mps"]


def missed_targets(content: dict[str, Any]) -> list[str]:
    """A line for each target that these scores miss."""
    missed = []
    for dataset, most_m in MOST_STRIDE_ERROR_M.items():
        if content["foot_strides"][dataset]["error_m"] > most_m:
            missed.append(f"stride length on {dataset} is off by over {most_m} m")
    for site, most in MOST_BELT_ERROR.items():
        if max(map(abs, content["belt"][site].values())) > most:
            missed.append(f"tripod's speed at the {site} is off by over {most:.0%}")
    if content["waist_mean_error"]["ours"] >= content["waist_mean_error"]["mobgap"]:
        missed.append("speed at the waist is no better than mobgap's")
    if max(map(abs, content["sle2_counts"].values())) > MOST_COUNT_ERROR:
        missed.append(f"a count of steps on sle2 is off by over {MOST_COUNT_ERROR:.0%}")
    if content["hapt"]["flagged"] >= MOST_FLAGGED_SHARE * content["hapt"]["bouts"]:
        missed.append(f"{MOST_FLAGGED_SHARE:.0%} or more of hapt's bouts are flagged")
    return missed


def main() -> int:
    """Write the scores, and return 1 if any target is missed."""
    warnings.simplefilter("ignore")
    speeds, count_errors = waist_scores()
    errors = pd.DataFrame({kind: {name: row["error"] for name, row in rows.items()} for kind, rows in speeds.items()})
    content = {
        "format": 1,
        "commit": commit(),
        "foot_strides": {dataset: foot_stride_errors(dataset) for dataset in MOST_STRIDE_ERROR_M},
        "belt": {site: belt_errors(site) for site in MOST_BELT_ERROR},
        "waist": speeds,
        "waist_mean_error": errors.mean(axis=1).map(number).to_dict(),
        "sle2_counts": count_errors,
        "hapt": flagged_on_hapt(),
    }
    write_json(Path("results/lengths.json"), content)
    print(errors.round(3).to_string())
    missed = missed_targets(content)
    for line in missed:
        print(f"Missed: {line}.", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
