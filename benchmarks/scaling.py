"""Time and memory at ten times the data, day-long and week-long recordings, and start-up. Writes results/scaling.json.

Memory is the peak that numpy and Python allocate beyond the recordings themselves, except for
the long recordings, where it is the whole process's peak. A week's CSV needs 4 GB of disk.
"""

import os
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from long_cwa import write_cwa
from speed import fit_ours
from timing import Work, once_s, peak, process
from waiting import CYCLES_A_DAY, PREDICT, ten_minutes, write_csv
from workload import noise_recordings, pieces

from gaitbench.data.module import GaitData
from gaitbench.data.receptive_field import ReceptiveField
from gaitbench.detector import Detector, Expects
from gaitbench.experiment.provenance import commit, machine
from gaitbench.files import write_json
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import match_table


def best_s(work: Work, repeats: int) -> float:
    return min(once_s(work) for _ in range(repeats))


def stages(steps: int, settings: dict[str, Any]) -> tuple[dict[str, Callable[[], Any]], int]:
    recordings = noise_recordings(32, steps)
    features, target = pieces(recordings, **settings)
    model = fit_ours(recordings[:2], features, target)[0]
    detector = Detector(features=features, model=model, target=target, expects=Expects(site="foot", rate_hz=100))
    long = noise_recordings(1, 32 * steps)[0]
    late = {key: times_s + 0.01 for key, times_s in long.events.items()}
    windowed: dict[str, Any] = {
        "features": features,
        "encode": target.encode,
        "receptive_field": ReceptiveField(80, -1),
        "epoch_steps": 50,
    }
    work: dict[str, Callable[[], Any]] = {
        "fitting": partial(fit_ours, recordings, features, target),
        "windowing": lambda: sum(1 for _ in GaitData(recordings, recordings[:1], **windowed).train_dataloader()),
        "prediction": partial(detector.predict, long),
        "scoring": lambda: event_scores(
            match_table(reference=long.events, detected=late, events=target.events), target.events
        ),
    }
    return work, long.signals.nbytes


def measure(steps: int, **settings: Any) -> dict[str, Any]:
    work, signal_bytes = stages(steps, settings)
    measured: dict[str, Any] = {"signals_mb": round(signal_bytes / 1e6, 1)}
    for name, stage in work.items():
        seconds = best_s(stage, 3)
        tracemalloc.start()
        stage()
        measured[name] = {"seconds": round(seconds, 3), "peak_mb": round(tracemalloc.get_traced_memory()[1] / 1e6, 1)}
        tracemalloc.stop()
    return measured


def growth(small: dict[str, Any], large: dict[str, Any]) -> dict[str, float]:
    """Each stage's added memory over the added signals."""
    added_mb = large["signals_mb"] - small["signals_mb"]
    names = [name for name in small if name != "signals_mb"]
    return {name: round((large[name]["peak_mb"] - small[name]["peak_mb"]) / added_mb, 2) for name in names}


def tenfold(**settings: Any) -> dict[str, Any]:
    small, large = measure(12_000, **settings), measure(120_000, **settings)
    return {"steps_12000": small, "steps_120000": large, "growth": growth(small, large)}


def long_files(folder: Path) -> dict[str, Any]:
    """`gaitbench predict waist`, with its summary, on six channels at 100 Hz and unmapped axes."""
    cycle, measured = ten_minutes(), {}
    for name, days in (("day_csv", 1), ("week_csv", 7), ("week_cwa", 7)):
        path = folder / f"long.{name[-3:]}"
        if path.suffix == ".csv":
            write_csv(path, cycle, days * CYCLES_A_DAY, mapped=False)
        else:
            write_cwa(path, cycle, days * CYCLES_A_DAY)
        measured[name] = peak([*PREDICT, path, "-o", folder / "events.csv", "--summary", folder / "summary.csv"])
        path.unlink()
    return measured


def main() -> int:
    measured: dict[str, Any] = {"format": 1, **tenfold(), "filtered": tenfold(band_hz=(0.5, 6.0), zero_phase=True)}
    measured["help_s"] = round(best_s(process(["-m", "gaitbench", "--help"]), 5), 3)
    with tempfile.TemporaryDirectory() as folder:
        measured["long"] = long_files(Path(folder))
    write_json(Path("results/scaling.json"), measured | {"machine": machine(), "commit": commit()})
    print(*(f"{key}: {value}" for key, value in measured.items()), sep=os.linesep)
    long_mb = max(case["peak_mb"] for case in measured["long"].values())
    return int(measured["help_s"] > 0.5 or long_mb > 2000 or max(measured["growth"].values()) > 1)


if __name__ == "__main__":
    sys.exit(main())
