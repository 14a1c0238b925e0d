"""Exported C on an emulated Cortex-M4F: its events against Python's, its instructions, flash and RAM.

    python benchmarks/device.py                            writes results/device.json, and the table in docs/deploy.md
    python benchmarks/device.py run/detector.safetensors   prints the figures of your own detectors

It fails if events differ, or if a ready detector is missing or outgrows the limits. docs/deploy.md has the method.
"""

import re
import shutil
import sys
from pathlib import Path
from typing import Any

import numpy as np
from cortex_m4 import BOARD, FLAGS, TOOLS, emulate, tool_versions

from gaitbench import Detector, Recording
from gaitbench.data.retime import at_rate
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.deploy.c_export import to_c
from gaitbench.detector.ready import READY, path_of
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.experiment.provenance import commit
from gaitbench.files import write_json, write_text
from gaitbench.scoring.matching import by_event_and_side, is_hit, match_table

LIVE = [name for name in READY if name.endswith("-live")]
FITTED = ("esn", "esn_live", "ed_fnn")
LIMITS = {"flash_bytes": 256 * 1024, "ram_bytes": 96 * 1024}
WALK_S = 30
FIGURES = {
    "Instructions a sample": "instructions_per_sample",
    "Multiply-adds a sample": "macs_per_sample",
    "Flash, bytes": "flash_bytes",
    "RAM, bytes": "ram_bytes",
}


def fitted(model: str) -> Detector:
    from gaitbench.training.fit_detector import fit_detector

    plan = make_plan(resolve([f"model={model}", "data=voisard2023", "data.site=foot"]))
    return fit_detector(plan, plan.folds[0].train, plan.folds[0].validation).detector


def walk_for(detector: Detector) -> Recording:
    """The start of tripod's walk at the preferred speed. On a limb it is the right one, which C may have to mirror."""
    recordings = load_dataset(resolve(["data=tripod", f"data.site={detector.site}"])["data"])
    walk = next(r for r in recordings if r.condition == "PWS" and r.side != "left")
    signals = at_rate(walk, detector.rate_hz).signals[: round(WALK_S * detector.rate_hz)]
    return Recording(signals=signals, rate_hz=detector.rate_hz, name=f"tripod {walk.name}", side=walk.side)


def measure(detector: Detector) -> dict[str, Any]:
    walk, export = walk_for(detector), to_c(detector)
    samples = walk.signals[:, [walk.channels.index(name) for name in detector.channels]]
    run = emulate(export.files, samples, rate_hz=walk.rate_hz, side=walk.side)
    python = detector.decode(walk, detector.outputs([walk])[0])
    pairs = match_table(
        reference=by_event_and_side(python), detected=by_event_and_side(run.events), events=detector.target.events
    )
    apart_s = (pairs["detected_s"] - pairs["reference_s"]).to_numpy(float)
    # The first step of the model settles its state, and comes once the resampler has its samples.
    steady = run.instructions[round(walk.rate_hz) :]
    return {
        "model": detector.model_config["name"],
        "walk": walk.name,
        "rate_hz": walk.rate_hz,
        "samples": walk.n_samples,
        "events": {
            "python": len(python),
            "c": len(run.events),
            "same_sample": int(is_hit(apart_s, 0).sum()),
            "within_a_sample": int(is_hit(apart_s, 1000 / walk.rate_hz).sum()),
        },
        "instructions_per_sample": round(float(steady.mean())),
        "most_instructions": round(float(steady.max())),
        "start_instructions": round(float(np.max(run.instructions))),
        "flash_bytes": run.flash_bytes,
        "ram_bytes": run.ram_bytes,
        "macs_per_sample": export.macs_per_sample,
        "estimated": {"flash_bytes": export.flash_bytes, "ram_bytes": export.ram_bytes},
    }


def faults(name: str, row: dict[str, Any]) -> list[str]:
    events = row["events"]
    agree = 0 < events["python"] == events["c"] == events["within_a_sample"]
    over = [f"{name}: {key} is over {most:,}" for key, most in LIMITS.items() if name in LIVE and row[key] > most]
    return over + [f"{name}: the events differ, {events}"] * (not agree)


def table(rows: dict[str, dict[str, Any]]) -> str:
    lines = [
        f"| Detector | Rate, Hz | {' | '.join(FIGURES)} | Events within a sample of Python's |",
        "|---|" + "--:|" * 6,
    ]
    for name, row in rows.items():
        figures, events = " | ".join(f"{row[key]:,}" for key in FIGURES.values()), row["events"]
        lines.append(
            f"| `{name}` | {row['rate_hz']:g} | {figures} | {events['within_a_sample']} of {events['python']} |"
        )
    return "\n".join(lines) + "\n"


def main(own: list[str]) -> int:
    if absent := [tool for tool in TOOLS if not shutil.which(tool)]:
        sys.exit(f"{absent[0]} is not installed. On Debian: qemu-system-arm gcc-arm-none-eabi libnewlib-arm-none-eabi")
    missing = [] if own else [name for name in LIVE if not path_of(name).is_file()]
    rows, failed = {}, [f"{name}: has no weights in the package" for name in missing]
    for name in own or [name for name in (*LIVE, *FITTED) if name not in missing]:
        row = rows[name] = measure(Detector.load(name) if own or name in LIVE else fitted(name))
        failed += faults(name, row)
    print(table(rows), end="")
    if not own:
        page = Path("docs/deploy.md")
        write_text(page, re.sub(r"\| Detector \| Rate.*\n(\|.*\n)+", table(rows), page.read_text(encoding="utf-8")))
        about = {"board": BOARD, "flags": FLAGS, "versions": tool_versions(), "commit": commit()}
        write_json(Path("results/device.json"), {"format": 1, "detectors": rows, "limits": LIMITS, **about})
    print(*failed, sep="\n", end="\n" * bool(failed), file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
