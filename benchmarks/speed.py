"""Time gaitbench against its peers on the same data and threads, and write results/speed.json.

The contenders take turns, after a warm-up that also compiles, and each ratio is the median over the rounds. Run it on
an otherwise idle machine. docs/development.md describes each ratio.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import torch
from command_speed import time_days, time_start_up, time_study
from network_speed import SCORED_SAMPLES, TRAINING_STEPS, time_scoring, time_training
from reservoir_speed import time_reservoir
from timing import ratio

from gaitbench.cli.main import keep_freed_memory
from gaitbench.files import write_json
from gaitbench.provenance import commit, machine, versions

# The limits leave room for a noisy machine beside the ratios in results/speed.json. Missing one shows a slowdown.
# A speed-up is the peer's time over ours. An overhead is our time over that of work which we cannot avoid.
MIN_SPEED_UPS = {
    "fit_100": 12,
    "fit_1000": 3,
    "predict_100": 3,
    "train_loop": 0.7,
    "day": 1.5,
    "day_pipeline": 4,
    "study": 1.5,
    "score_windows": 0.9,
}
MAX_OVERHEADS = {"fit_1000_over_gram": 1.7, "start_up": 0.55}


def measure() -> dict[str, Any]:
    """Run every case, and return the seconds of each contender in each round."""
    measured: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder:
        measured["start_up_s"] = time_start_up(Path(folder))
        measured["days_s"] = time_days(Path(folder))
        measured["study_s"] = time_study(Path(folder))
    measured["scoring_s"] = {name: time_scoring(name) for name in SCORED_SAMPLES}
    measured["training_s"] = {name: time_training(name) for name in TRAINING_STEPS}
    measured["units_100"] = time_reservoir(12_000, predict=True, units=100, connectivity=0.21)
    measured["units_1000"] = time_reservoir(2_000, predict=False, units=1000, connectivity=0.01)
    return measured


def ratios_of(measured: dict[str, Any]) -> dict[str, float]:
    """Return the ratios, from what `measure` returns. Of several, the worst for gaitbench counts."""
    days = measured["days_s"]
    small = measured["units_100"]
    large = measured["units_1000"]
    return {
        "start_up": ratio(measured["start_up_s"], "gaitbench", "bare"),
        "day": min(ratio(times, "mobgap", "gaitbench") for times in days),
        "day_pipeline": min(median(times["mobgap_pipeline"]) / median(times["gaitbench"]) for times in days),
        "day_over_floor": max(ratio(times, "gaitbench", "floor") for times in days),
        "study": ratio(measured["study_s"], "one_job", "two_jobs"),
        "score_windows": min(ratio(times, "bare", "gaitbench") for times in measured["scoring_s"].values()),
        "fit_100": ratio(small["fit_s"], "peer", "gaitbench"),
        "fit_1000": ratio(large["fit_s"], "peer", "gaitbench"),
        "fit_1000_over_gram": max(ratio(large["fit_s"], "gaitbench", way) for way in ("gram", "gram_split")),
        "predict_100": ratio(small["predict_s"], "peer", "gaitbench"),
        "train_loop": min(ratio(times, "bare", "gaitbench") for times in measured["training_s"].values()),
    }


def print_against_limits(ratios: dict[str, float]) -> bool:
    """Print each ratio beside any limit, and return whether all of them meet their limits."""
    all_met = True
    for key, value in ratios.items():
        if key in MIN_SPEED_UPS:
            limit = MIN_SPEED_UPS[key]
            is_met = value >= limit
        elif key in MAX_OVERHEADS:
            limit = MAX_OVERHEADS[key]
            is_met = value <= limit
        else:
            print(f"{key:20} {value:6.2f}")
            continue
        line = f"{key:20} {value:6.2f}   target {limit}"
        if not is_met:
            line += "   MISSED"
            all_met = False
        print(line)
    return all_met


def main() -> int:
    """Measure, write the results, and return the exit status: 1 if a ratio misses its limit."""
    keep_freed_memory()  # as the commands do, and for the peers too
    measured = measure()
    ratios = ratios_of(measured)
    peer_versions = {name: sys.modules[name].__version__ for name in ("reservoirpy", "jax")}
    content = {
        "format": 1,
        **{key: round(value, 2) for key, value in ratios.items()},
        **measured,
        "machine": machine() | {"threads": torch.get_num_threads()},
        "versions": versions() | peer_versions,
        "commit": commit(),
    }
    write_json(Path("results/speed.json"), content)
    return 0 if print_against_limits(ratios) else 1


if __name__ == "__main__":
    sys.exit(main())
