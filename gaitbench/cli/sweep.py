"""Run a W&B sweep file with no server, on validation people only. Run it again to resume.

gaitbench sweep configs/sweep/esn.yaml --count 20 data=voisard2023 data.site=foot
"""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gaitbench.suites.sweep import Search, Trial
    from gaitbench.suites.sweep_file import Sweep

# The number of trials, where neither `--count` nor the file's `run_cap` gives one.
DEFAULT_COUNT = 20


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="for every trial")
    parser.add_argument("--count", type=int, help="trials in all, finished ones included (default: run_cap, or 20)")
    parser.add_argument("--out", type=Path, help="default: outputs/sweep-<file>")
    parser.add_argument("--config-dir", type=Path, help="a folder of your own configs")


def run(options: argparse.Namespace) -> int:
    """Run the sweep, and print each trial and then the best. Return 1 if any trial failed, and otherwise 0."""
    from gaitbench.cli.terminal import console, print_sync, progress_bar
    from gaitbench.settings import Count, checked
    from gaitbench.suites.sweep_file import read_sweep

    sweep = read_sweep(options.file)
    count = checked(options.count, Count | None, "--count") or sweep.run_cap or DEFAULT_COUNT
    # This import takes seconds, so a mistake in the file is reported before it.
    from gaitbench.suites.sweep import Search

    search = Search(sweep, options.overrides, _output_folder(options), options.config_dir)
    trials = []
    with progress_bar() as progress:
        for trial in search.trials(count, progress):
            trials.append(trial)
            outcome = f"failed: {trial.error}" if trial.value is None else f"{trial.value:.4f}"
            console().print(f"trial {trial.number}: {outcome}  {' '.join(trial.overrides)}")

    _print_why_it_stopped(sweep, trials)
    print_sync(search.folder, "*")
    scored = [trial for trial in trials if trial.value is not None]
    if scored:
        _print_best(search, scored)
    return 0 if len(scored) == len(trials) else 1


def _output_folder(options: argparse.Namespace) -> Path:
    """The folder may be given as `--out DIR`, or as `out=DIR` like that of `fit`."""
    if options.out:
        return options.out
    for override in options.overrides:
        if override.startswith("out="):
            return Path(os.path.expanduser(override.removeprefix("out=")))
    return Path(f"outputs/sweep-{options.file.stem}")


def _print_why_it_stopped(sweep: "Sweep", trials: Sequence["Trial"]) -> None:
    if any(sweep.reached(trial.value) for trial in trials):
        print(f"The target of {sweep.target:g} is reached.")
    elif len(trials) == sweep.run_cap:
        print(f"The run_cap of {sweep.run_cap} is reached.")
    elif sweep.grid_size is not None and len(trials) < sweep.grid_size:
        print(f"These are {len(trials)} of the grid's {sweep.grid_size:,} points. Raise --count for more.")


def _print_best(search: "Search", scored: Sequence["Trial"]) -> None:
    """Print the best score, and the command that tests its settings on the test people."""
    from gaitbench.cli.terminal import command_line

    choose = max if search.sweep.maximise else min
    best = choose(scored, key=lambda trial: trial.value or 0.0)
    caveat = " (SIMULATED)" if search.simulated else ""
    print(f"Best {'/'.join(search.sweep.metric)}: {best.value:.4f}{caveat}, in {search.folder}")

    flags = [f"--config-dir={search.config_dir}"] if search.config_dir else []
    # Only `python -m` finds the module of a user's own model in the current folder.
    program = "python -m gaitbench" if search.config_dir else "gaitbench"
    print(f"Test it once with: {program} fit {command_line(*flags, *search.fixed_overrides, *best.overrides)}")
