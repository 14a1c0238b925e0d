"""Time and memory at ten times the data, a day-long recording, and start-up. Writes results/scaling.json.

Memory is the peak that numpy and Python allocate beyond the recordings themselves, except for
the day-long prediction, where it is the whole process's peak. That needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from speed import best_s, fit_ours
from workload import noise_recordings, pieces

from gaitbench.data.layout import Layout
from gaitbench.data.module import GaitData
from gaitbench.datasets import synthetic
from gaitbench.detector import Detector, Expects
from gaitbench.experiment.provenance import commit, machine
from gaitbench.files import write_json
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import match_table

COMMAND = [sys.executable, "-m", "gaitbench"]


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
        "layout": Layout(80, -1),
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


def day(folder: Path) -> dict[str, Any]:
    """`gaitbench predict` on 24 hours of six channels at 100 Hz, from a CSV file."""
    walk = synthetic.load(site="foot", people=1, duration_s=60)[2]
    rows = [",".join(f"{value:.4f}" for value in row) for row in walk.signals]
    with (folder / "day.csv").open("w") as file:
        file.write(f"time_s,{','.join(walk.channels)}\n")
        for minute in range(24 * 60):
            file.writelines(f"{minute * 60 + i / 100:.2f},{row}\n" for i, row in enumerate(rows))
    measured = {}
    for model in ("esn", "esn_bi", "tcn"):
        fit = ["fit", f"model={model}", "budget=quick", "wandb.mode=disabled", f"out={folder / model}"]
        subprocess.run([*COMMAND, *fit], check=True, capture_output=True)
        files = folder / model / "detector.safetensors", folder / "day.csv", "-o", folder / f"{model}.csv"
        # A child's peak starts at its parent's, so start it from a small process.
        measured[model] = _peak([*COMMAND, "predict", *map(str, files), "--side", "left"])
    return measured


def _peak(command: list[str]) -> dict[str, float]:
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    began_s = time.perf_counter()
    peak = int(subprocess.run([sys.executable, "-c", script, *command], check=True, capture_output=True).stdout)
    unit = 1 if sys.platform == "darwin" else 1024
    return {"seconds": round(time.perf_counter() - began_s, 1), "peak_mb": round(peak * unit / 1e6)}


def main() -> int:
    measured: dict[str, Any] = {"format": 1, **tenfold(), "filtered": tenfold(band_hz=(0.5, 6.0), zero_phase=True)}
    measured["help_s"] = round(best_s(partial(subprocess.run, [*COMMAND, "--help"], stdout=subprocess.DEVNULL), 5), 3)
    with tempfile.TemporaryDirectory() as folder:
        measured["day"] = day(Path(folder))
    write_json(Path("results/scaling.json"), measured | {"machine": machine(), "commit": commit()})
    print(*(f"{key}: {value}" for key, value in measured.items()), sep=os.linesep)
    day_mb = max(case["peak_mb"] for case in measured["day"].values())
    return int(measured["help_s"] > 0.5 or day_mb > 2000 or max(measured["growth"].values()) > 1)


if __name__ == "__main__":
    sys.exit(main())
