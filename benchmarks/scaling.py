"""Measure time and memory at ten times the data, on a day and a week of signal, and at start-up.

It writes results/scaling.json. Memory is the peak that numpy and Python allocate beyond the recordings themselves,
except for the long recordings, where it is the whole process's peak. A week's CSV needs 4 GB of disk.
"""

import os
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path
from typing import Any

from command_speed import PREDICT
from day_signal import REPEATS_A_DAY, ten_minutes, write_csv
from long_cwa import write_cwa
from timing import Work, best_s, python_process, time_and_memory
from workload import N_RECORDINGS, RATE_HZ, features_and_target, fit_reservoir, noise_recordings

from gaitbench.data.inputs import ReceptiveField
from gaitbench.data.module import GaitData
from gaitbench.detector import Detector, Expects
from gaitbench.files import write_json
from gaitbench.provenance import commit, machine
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import match_table

# Importing torch takes seconds, so a `--help` within this time has not imported it.
MAX_HELP_S = 0.5
# A week's signals take 1.45 GB, and the libraries 0.13 GB. This leaves no room for a copy of one channel.
MAX_LONG_FILE_MB = 1800
# A stage whose memory grows by less than the signals do holds no whole copy of them.
MAX_GROWTH = 1


def stages(n_samples: int, feature_settings: dict[str, Any]) -> tuple[dict[str, Work], int]:
    """Set up the work of each stage, on 32 recordings of `n_samples` each or on one that is as long as all of them.

    Returns:
        The work by the name of its stage, and the bytes of signal that each stage is given.
    """
    recordings = noise_recordings(N_RECORDINGS, n_samples)
    features, target = features_and_target(recordings, **feature_settings)
    model = fit_reservoir(recordings[:2], features, target)[0]
    detector = Detector(features=features, model=model, target=target, expects=Expects(site="foot", rate_hz=RATE_HZ))
    (long_recording,) = noise_recordings(1, N_RECORDINGS * n_samples)
    late_events = {key: times_s + 0.01 for key, times_s in long_recording.events.items()}

    def draw_an_epoch_of_windows() -> None:
        data = GaitData(
            recordings,
            recordings[:1],
            features=features,
            encode=target.encode,
            receptive_field=ReceptiveField(80, -1),
            epoch_steps=50,
        )
        for _ in data.train_dataloader():
            pass

    def score() -> None:
        matches = match_table(reference=long_recording.events, detected=late_events, events=target.events)
        event_scores(matches, target.events)

    work: dict[str, Work] = {
        "fitting": partial(fit_reservoir, recordings, features, target),
        "windowing": draw_an_epoch_of_windows,
        "prediction": partial(detector.predict, long_recording),
        "scoring": score,
    }
    return work, long_recording.signals.nbytes


def measure(n_samples: int, **feature_settings: Any) -> dict[str, Any]:
    """Return the size of the signals as `signals_mb`, and each stage's `seconds` and `peak_mb`."""
    work_by_stage, signal_bytes = stages(n_samples, feature_settings)
    measured: dict[str, Any] = {"signals_mb": round(signal_bytes / 1e6, 1)}
    for stage, work in work_by_stage.items():
        seconds = best_s(work, repeats=3)
        # Tracing memory slows the work down, so it has a run of its own.
        tracemalloc.start()
        work()
        _, peak_bytes = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        measured[stage] = {"seconds": round(seconds, 3), "peak_mb": round(peak_bytes / 1e6, 1)}
    return measured


def growth(small: dict[str, Any], large: dict[str, Any]) -> dict[str, float]:
    """Return each stage's added memory over the added signals, between two results of `measure`."""
    added_signals_mb = large["signals_mb"] - small["signals_mb"]
    by_stage = {}
    for stage in small:
        if stage != "signals_mb":
            added_mb = large[stage]["peak_mb"] - small[stage]["peak_mb"]
            by_stage[stage] = round(added_mb / added_signals_mb, 2)
    return by_stage


def tenfold(**feature_settings: Any) -> dict[str, Any]:
    """Measure the stages at two sizes, one ten times the other, and add their `growth`."""
    small = measure(12_000, **feature_settings)
    large = measure(120_000, **feature_settings)
    return {"steps_12000": small, "steps_120000": large, "growth": growth(small, large)}


def long_files(folder: Path) -> dict[str, Any]:
    """Measure `gaitbench predict waist`, with its summary, on long files that are written into `folder` in turn.

    Each has six channels at 100 Hz, and unmapped axes.
    """
    signals = ten_minutes()
    measured = {}
    for name, days, suffix in (("day_csv", 1, ".csv"), ("week_csv", 7, ".csv"), ("week_cwa", 7, ".cwa")):
        path = folder / f"long{suffix}"
        if suffix == ".csv":
            write_csv(path, signals, days * REPEATS_A_DAY, mapped=False)
        else:
            write_cwa(path, signals, days * REPEATS_A_DAY)
        command = [*PREDICT, path, "-o", folder / "events.csv", "--summary", folder / "summary.csv"]
        measured[name] = time_and_memory(command)
        path.unlink()
    return measured


def main() -> int:
    """Measure, write the results, and return the exit status: 1 if a limit is exceeded."""
    measured: dict[str, Any] = {"format": 1, **tenfold()}
    measured["filtered"] = tenfold(band_hz=(0.5, 6.0), zero_phase=True)
    measured["help_s"] = round(best_s(python_process(["-m", "gaitbench", "--help"]), repeats=5), 3)
    with tempfile.TemporaryDirectory() as folder:
        measured["long"] = long_files(Path(folder))
    write_json(Path("results/scaling.json"), measured | {"machine": machine(), "commit": commit()})
    print(*(f"{key}: {value}" for key, value in measured.items()), sep=os.linesep)

    starts_slowly = measured["help_s"] > MAX_HELP_S
    needs_too_much_memory = any(case["peak_mb"] > MAX_LONG_FILE_MB for case in measured["long"].values())
    grows_too_fast = max(measured["growth"].values()) > MAX_GROWTH
    return 1 if starts_slowly or needs_too_much_memory or grows_too_fast else 0


if __name__ == "__main__":
    sys.exit(main())
