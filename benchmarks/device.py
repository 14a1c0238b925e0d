"""Run exported C on an emulated Cortex-M4F, for its events against Python's, its instructions, flash and RAM.

    python benchmarks/device.py                            writes results/device.json
    python benchmarks/device.py run/detector.safetensors   prints the figures of your own detectors

It fails if events differ, or if a ready detector is missing or outgrows the limits. docs/devices.md has the method.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from cortex_m4 import BOARD, FLAGS, emulate, refuse_missing_tools, tool_versions

from gaitbench import Detector, Recording
from gaitbench.data.retime import at_rate
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.deploy.c_export import to_c
from gaitbench.detector.ready import READY_LIVE, path_of
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.files import write_json
from gaitbench.leaderboard.frontier import core_share
from gaitbench.provenance import commit
from gaitbench.scoring.matching import by_event_and_side, is_hit, match_table

# These models have no ready detector, so they are fitted first.
FITTED_MODELS = ("esn", "esn_live", "esn_ring", "tcn_causal", "lstm_stateful", "ed_fnn", "ridge_live")
# What a ready detector may take. These are judgements of what a wearable's microcontroller can spare.
LIMITS = {"instructions_per_sample": 30_000, "flash_bytes": 64 * 1024, "ram_bytes": 48 * 1024}
# What the tuned C may take for a multiply-add, so that neither family is compared on careless code.
MOST_INSTRUCTIONS_PER_MAC = {"esn": 4, "esn_live": 4, "esn_ring": 4, "tcn_causal": 2.2, "tcn_small": 2.2}
WALK_S = 30


def fit_on_feet(model: str) -> Detector:
    """Return a detector of the model config `model`, fitted on voisard2023's feet."""
    from gaitbench.training.fit_detector import fit_detector  # Lightning is slow to import, and often not needed

    plan = make_plan(resolve([f"model={model}", "data=voisard2023", "data.site=foot"]))
    fold = plan.folds[0]
    return fit_detector(plan, fold.train, fold.validation).detector


def walk_for(detector: Detector) -> Recording:
    """Return the start of tripod's walk at the preferred speed, at the detector's site and rate.

    On a limb it is the right one, which the C may have to mirror.
    """
    recordings = load_dataset(resolve(["data=tripod", f"data.site={detector.site}"])["data"])
    walk = next(recording for recording in recordings if recording.condition == "PWS" and recording.side != "left")
    signals = at_rate(walk, detector.rate_hz).signals[: round(WALK_S * detector.rate_hz)]
    return Recording(signals=signals, rate_hz=detector.rate_hz, name=f"tripod {walk.name}", side=walk.side)


def measure(detector: Detector) -> dict[str, Any]:
    """Export a detector, run a walk through it in the emulator, and return its row of results/device.json."""
    walk = walk_for(detector)
    export = to_c(detector)
    columns = [walk.channels.index(name) for name in detector.channels]
    emulated = emulate(export.files, walk.signals[:, columns], rate_hz=walk.rate_hz, side=walk.side)

    python_events = detector.decode(walk, detector.outputs([walk])[0])
    pairs = match_table(
        reference=by_event_and_side(python_events),
        detected=by_event_and_side(emulated.events),
        events=detector.target.events,
    )
    apart_s = (pairs["detected_s"] - pairs["reference_s"]).to_numpy(float)
    sample_ms = 1000 / walk.rate_hz
    # The model's first step settles its state, and comes once the resampler has its samples. So skip the first second.
    steady_instructions = emulated.instructions[round(walk.rate_hz) :]
    return {
        "model": detector.model_config["name"],
        "walk": walk.name,
        "rate_hz": walk.rate_hz,
        "samples": walk.n_samples,
        "events": {
            "python": len(python_events),
            "c": len(emulated.events),
            "same_sample": int(is_hit(apart_s, 0).sum()),
            "within_a_sample": int(is_hit(apart_s, sample_ms).sum()),
        },
        "instructions_per_sample": round(float(steady_instructions.mean())),
        "most_instructions": round(float(steady_instructions.max())),
        "start_instructions": round(float(np.max(emulated.instructions))),
        "flash_bytes": emulated.flash_bytes,
        "ram_bytes": emulated.ram_bytes,
        "macs_per_sample": export.macs_per_sample,
        "estimated": {"flash_bytes": export.flash_bytes, "ram_bytes": export.ram_bytes},
    }


def faults_of(name: str, row: dict[str, Any]) -> list[str]:
    """Return a line for each thing that is wrong in a row from `measure`. Only ready detectors have limits."""
    faults = []
    if name in READY_LIVE:
        for key, limit in LIMITS.items():
            if row[key] > limit:
                faults.append(f"{name}: {key} is over {limit:,}")
    most_per_mac = MOST_INSTRUCTIONS_PER_MAC.get(row["model"], np.inf)
    if name in (*READY_LIVE, *FITTED_MODELS) and instructions_per_mac(row) > most_per_mac:
        faults.append(f"{name}: a multiply-add takes over {most_per_mac} instructions")
    if events_differ(row) or row["events"]["python"] == 0:
        faults.append(f"{name}: the events differ, {row['events']}")
    return faults


def events_differ(row: dict[str, Any]) -> bool:
    """Say whether any event in a row from `measure` is over a sample from Python's, or in one of the two lists only."""
    events = row["events"]
    return not events["python"] == events["c"] == events["within_a_sample"]


def instructions_per_mac(row: dict[str, Any]) -> float:
    """Return all of a sample's instructions over all its multiply-adds, for a row from `measure`."""
    return row["instructions_per_sample"] / row["macs_per_sample"]


def table_rows(rows: dict[str, dict[str, Any]]) -> list[dict[str, str]]:
    """Return the text of the table in docs/devices.md, from the rows of `measure` by the name of each detector."""
    texts = []
    for name, row in rows.items():
        share = core_share(row["instructions_per_sample"], row["macs_per_sample"], row["rate_hz"])
        events = row["events"]
        texts.append(
            {
                "Detector": name,
                "Rate, Hz": f"{row['rate_hz']:g}",
                "Instructions a sample": f"{row['instructions_per_sample']:,}",
                "Multiply-adds a sample": f"{row['macs_per_sample']:,}",
                "Flash, bytes": f"{row['flash_bytes']:,}",
                "RAM, bytes": f"{row['ram_bytes']:,}",
                "Instructions a multiply-add": f"{instructions_per_mac(row):.2f}",
                "Least share of a core": f"{100 * share:.1f} %",
                "Events within a sample of Python's": f"{events['within_a_sample']} of {events['python']}",
            }
        )
    return texts


def publish(rows: dict[str, dict[str, Any]]) -> None:
    """Write the rows into results/device.json."""
    content = {
        "format": 1,
        "detectors": rows,
        "limits": LIMITS,
        "board": BOARD,
        "flags": FLAGS,
        "versions": tool_versions(),
        "commit": commit(),
    }
    write_json(Path("results/device.json"), content)


def main(detector_paths: list[str]) -> int:
    """Measure the given detectors, or else measure and publish the usual ones. Return 1 if there is any fault."""
    refuse_missing_tools()
    rows = {}
    faults = []
    if detector_paths:
        for path in detector_paths:
            rows[path] = measure(Detector.load(path))
    else:
        for name in READY_LIVE:
            if path_of(name).is_file():
                rows[name] = measure(Detector.load(name))
            else:
                faults.append(f"{name}: has no weights in the package")
        for model in FITTED_MODELS:
            rows[model] = measure(fit_on_feet(model))
    for name, row in rows.items():
        faults += faults_of(name, row)

    print(pd.DataFrame(table_rows(rows)).to_string(index=False))
    if not detector_paths:
        publish(rows)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
