"""Run a W&B sweep file with no server, on validation people only. Run it again to resume.

gaitbench sweep configs/sweep/esn.yaml --count 20 data=voisard2023 data.site=foot
"""

import argparse
import os
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="for every trial")
    parser.add_argument("--count", type=int, help="trials in all, finished ones included (default: run_cap, or 20)")
    parser.add_argument("--out", type=Path, help="default: outputs/sweep-<file>")
    parser.add_argument("--config-dir", type=Path, help="a folder of your own configs")


def run(options: argparse.Namespace) -> int:
    from gaitbench.cli.terminal import command_line, console, print_sync, progress
    from gaitbench.settings import Count, checked
    from gaitbench.suites.sweep_file import read_sweep

    sweep = read_sweep(options.file)
    count = checked(options.count, Count | None, "--count") or sweep.run_cap or 20
    from gaitbench.suites.sweep import Search

    outs = [Path(os.path.expanduser(o[4:])) for o in options.overrides if o.startswith("out=")]
    out = options.out or next(iter(outs), Path(f"outputs/sweep-{options.file.stem}"))
    search, trials = Search(sweep, options.overrides, out, options.config_dir), []
    with progress() as report:
        for trial in search.trials(count, report):
            trials.append(trial)
            outcome = f"failed: {trial.error}" if trial.value is None else f"{trial.value:.4f}"
            console().print(f"trial {trial.number}: {outcome}  {' '.join(trial.overrides)}")
    scored = [trial for trial in trials if trial.value is not None]
    if any(sweep.reached(trial.value) for trial in scored):
        print(f"The target of {sweep.target:g} is reached.")
    elif len(trials) == sweep.run_cap:
        print(f"The run_cap of {sweep.run_cap} is reached.")
    elif len(trials) < (sweep.grid_size or 0):
        print(f"These are {len(trials)} of the grid's {sweep.grid_size:,} points. Raise --count for more.")
    print_sync(search.folder, "*")
    if scored:
        best = (max if sweep.maximise else min)(scored, key=lambda trial: trial.value or 0.0)
        folder = [f"--config-dir={search.config_dir}"] * bool(search.config_dir)
        print(f"Best {'/'.join(sweep.metric)}: {best.value:.4f}{' (SIMULATED)' * search.simulated}, in {search.folder}")
        print(f"Test it once with: gaitbench fit {command_line(*folder, *search.base, *best.overrides)}")
    return int(len(scored) < len(trials))
