"""Scores the ready detectors on patients whom they never learned from, beside mobgap, and writes results/patients.json.

    python benchmarks/patients.py               felius's and hapt's test people, and uniss
    python benchmarks/patients.py validation    prints the same for the validation people, on whom choices are made

It fails if a limit is missed. docs/accuracy.md has the method.
"""

import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation
from unseen import FILE_CHANNELS, load, with_unnamed_axes

from gaitbench import Detector, Recording
from gaitbench.axes import to_body, turned
from gaitbench.data.retime import at_rate
from gaitbench.files import write_json
from gaitbench.models.rules.mobgap_speed import SENSOR_HEIGHT_M
from gaitbench.provenance import commit
from gaitbench.recording import CHANNELS, Events, FloatArray
from gaitbench.scoring.events import number
from gaitbench.scoring.matching import by_event_and_side, count_rows, match_rows
from gaitbench.strides import NO_TIMES
from gaitbench.targets.speed import USUAL_HEIGHT_M

SLOW_MPS = 0.4  # under this, a walker is said to be confined to the home (Perry and others 1995)
N_RANDOM_MOUNTINGS = 8
MOBGAP_RATE_HZ = 100  # it is made for this rate, and fails at felius's
LEAST = {"strikes_250": 0.96, "slow_strikes_250": 0.90, "strikes_65": 0.86, "toe_offs_65": 0.75}
MOST = {"count_change": 0.02, "speed_error": 0.075, "slow_speed_bias": 0.05, "false_per_hour": 5}
MOST_UNISS_SHANK_ERROR_MPS = 0.04


@dataclass(frozen=True)
class Answer:
    """What a method gives for a recording: events, the heel strikes that it counts as steps, and measured strides."""

    events: Events
    steps_s: FloatArray
    strides: pd.DataFrame  # start_s, stride_s and speed_mps


Method = Callable[[Recording], Answer]


def ours(name: str) -> Method:
    """A ready detector, which is given unnamed axes."""
    detector = Detector.load(name)

    @cache
    def answer(recording: Recording) -> Answer:
        analysis = detector.analyse(with_unnamed_axes(recording.without_reference()))
        events = analysis.events
        strikes_s = events.loc[events["event"] == "HS", "time_s"].to_numpy(float)
        return Answer(by_event_and_side(events), strikes_s, analysis.strides[analysis.strides["measured"]])

    return answer


@cache
def mobgap(recording: Recording) -> Answer:
    """Its whole pipeline for impaired gait, which is told the axes.

    All of its contacts are matched, but only those that it keeps in a walking bout count as steps at rest.
    """
    from mobgap.data import GaitDatasetFromData
    from mobgap.pipeline import MobilisedPipelineImpaired

    recording = at_rate(recording, MOBGAP_RATE_HZ)
    signals = to_body(recording.signals.astype(float), "ap=z,ml=-y,v=x")
    signals[:, 3:] = np.degrees(signals[:, 3:])
    person = {"cohort": "PD", "height_m": USUAL_HEIGHT_M, "sensor_height_m": SENSOR_HEIGHT_M}
    dataset = GaitDatasetFromData(
        {"walk": {"LowerBack": pd.DataFrame(signals, columns=FILE_CHANNELS)}},
        MOBGAP_RATE_HZ,
        _participant_metadata={"walk": person},
        _recording_metadata={"walk": {"measurement_condition": "laboratory"}},
    )
    pipeline = MobilisedPipelineImpaired().run(dataset[0])
    contacts = pipeline.raw_ic_list_.reindex(columns=["ic", "lr_label"])
    events = {("HS", side): its["ic"].to_numpy(float) / recording.rate_hz for side, its in contacts.groupby("lr_label")}
    found = pipeline.per_stride_parameters_.reindex(columns=["start", "end", "walking_speed_mps"])
    starts, ends, speeds_mps = found.to_numpy(float).T
    strides = pd.DataFrame({"start_s": starts, "stride_s": ends - starts}) / recording.rate_hz
    return Answer(events, np.union1d(starts, ends) / recording.rate_hz, strides.assign(speed_mps=speeds_mps))


def f1(method: Method, walks: Sequence[Recording], event: str, tolerance_ms: float) -> float | None:
    """Over all the walks' events of one kind. A hit must be on the right leg."""
    counts = np.zeros(3)
    for walk in walks:
        for side in ("left", "right", "unknown"):
            rows = match_rows(
                reference_s=walk.events.get((event, side), NO_TIMES),
                detected_s=method(walk).events.get((event, side), NO_TIMES),
                trusted=walk.trusted,
                tolerance_ms=tolerance_ms,
            )
            counts += count_rows(rows, tolerance_ms)
    n_reference, n_detected, n_hits = counts
    return number(2 * n_hits / (n_reference + n_detected)) if n_detected else None


def speed_errors_mps(method: Method, walks: Sequence[Recording]) -> pd.Series:
    """For each walk, the speed of the strides in its labelled time, less the reference's. NaN if there is none."""
    errors = []
    for walk in walks:
        strides = method(walk).strides.dropna(subset="speed_mps")
        strides = strides[walk.trusted((strides["start_s"] + strides["stride_s"] / 2).to_numpy(float))]
        speed_mps = np.average(strides["speed_mps"], weights=strides["stride_s"]) if len(strides) else np.nan
        errors.append(speed_mps - (walk.speed_mps or np.nan))
    return pd.Series(errors, dtype=float)


def false_per_hour(method: Method, recordings: Sequence[Recording]) -> float | None:
    """The steps that are counted while people sit, stand, lie, or change between these."""
    n_steps = 0
    rest_s = 0
    for recording in recordings:
        at_rest = replace(recording, mask=recording.covered(*recording.rest.values()))
        n_steps += at_rest.trusted(method(recording).steps_s).sum()
        rest_s += at_rest.trusted(at_rest.times_s).sum() / recording.rate_hz
    return number(3600 * n_steps / rest_s)


def largest_count_change(name: str, walks: Sequence[Recording]) -> float | None:
    """The most that any walk's count of steps changes by, as a share, when its sensor is turned."""
    detector = Detector.load(name)
    random = Rotation.random(N_RANDOM_MOUNTINGS, np.random.default_rng(0))
    turns = [np.eye(3), *Rotation.create_group("O").as_matrix(), *random.as_matrix()]
    largest = 0.0
    for walk in walks:
        counts = []
        for turn in turns:
            signals = turned(walk.signals, CHANNELS, turn)
            events = detector.detect(replace(walk.without_reference(), signals=signals, channels=FILE_CHANNELS)).events
            counts.append((events["event"] == "HS").sum())
        largest = max(largest, np.abs(np.array(counts) / max(counts[0], 1) - 1).max())
    return number(largest)


def is_slow(walk: Recording) -> bool:
    """Whether its feet go under `SLOW_MPS`."""
    return walk.speed_mps is not None and walk.speed_mps < SLOW_MPS


def waist_scores(method: Method, walks: Sequence[Recording], rests: Sequence[Recording]) -> dict[str, float | None]:
    """One method's scores on felius's walks and hapt's rest."""
    stroke = [walk for walk in walks if walk.group == "stroke"]
    slow = [walk for walk in stroke if is_slow(walk)]
    healthy = [walk for walk in walks if walk.group == "healthy"]
    errors_mps = speed_errors_mps(method, stroke)
    return {
        "strikes_250": f1(method, stroke, "HS", 250),
        "slow_strikes_250": f1(method, slow, "HS", 250),
        "strikes_65": f1(method, stroke, "HS", 65),
        "toe_offs_65": f1(method, stroke, "TO", 65),
        "healthy_strikes_65": f1(method, healthy, "HS", 65),
        "speed_error": number(errors_mps.abs().mean()),
        "slow_speed_bias": number(speed_errors_mps(method, slow).mean()),
        "no_speed": int(errors_mps.isna().sum()),
        "healthy_speed_error": number(speed_errors_mps(method, healthy).abs().mean()),
        "false_per_hour": false_per_hour(method, rests),
    }


def missed_limits(scores: dict[str, dict[str, Any]]) -> list[str]:
    """A line for each limit that the offline detectors miss."""
    waist = scores["waist"]
    missed = [f"{name} is under {least}" for name, least in LEAST.items() if waist[name] < least]
    missed += [f"{name} is over {most}" for name, most in MOST.items() if abs(waist[name]) > most]
    if waist["uniss_speed_error"] >= scores["mobgap"]["uniss_speed_error"]:
        missed.append("the waist's speed on uniss is no better than mobgap's")
    if scores["shank"]["uniss_speed_error"] > MOST_UNISS_SHANK_ERROR_MPS:
        missed.append(f"the shank's speed on uniss is off by over {MOST_UNISS_SHANK_ERROR_MPS} m/s")
    return missed


def main(part: str = "test") -> int:
    """Score one of the fixed parts, and return 1 if the test people miss a limit."""
    warnings.simplefilter("ignore")
    made_at = commit()
    walks = load("waist", ["data=felius", f"data.subjects={part}"])
    rests = load("waist", ["data=hapt", f"data.subjects={part}"])
    methods: dict[str, Method] = {"waist": ours("waist"), "waist-live": ours("waist-live"), "mobgap": mobgap}
    scores = {name: waist_scores(method, walks, rests) for name, method in methods.items()}
    scores["waist"]["count_change"] = largest_count_change("waist", walks)
    if part != "test":
        print(pd.DataFrame(scores).round(3).to_string())
        return 0

    uniss = {site: load(site, ["data=uniss"]) for site in ("waist", "shank")}
    for name, method in (methods | {"shank": ours("shank")}).items():
        errors_mps = speed_errors_mps(method, uniss["shank" if name == "shank" else "waist"])
        row = {"uniss_speed_error": number(errors_mps.abs().mean()), "uniss_no_speed": int(errors_mps.isna().sum())}
        scores[name] = scores.get(name, {}) | row
    people = {
        "stroke": sum(walk.group == "stroke" for walk in walks),
        "slow": sum(map(is_slow, walks)),
        "healthy": sum(walk.group == "healthy" for walk in walks),
        "rest": len({rest.subject for rest in rests}),
        "uniss": len(uniss["waist"]),
    }
    write_json(Path("results/patients.json"), {"format": 1, "commit": made_at, "people": people, "scores": scores})
    print(pd.DataFrame(scores).round(3).to_string())
    missed = missed_limits(scores)
    for line in missed:
        print(f"Missed: {line}.", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
