"""Run a W&B sweep file with no server, on validation people only. Run it again to resume.

gaitbench sweep configs/sweep/esn.yaml --count 20 data=voisard2023 data.site=foot
"""

import argparse
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="for every trial")
    parser.add_argument("--count", type=int, default=20, help="trials in all, finished ones included (default: 20)")
    parser.add_argument("--out", type=Path, help="default: outputs/sweep-<file>")
    parser.add_argument("--config-dir", type=Path, help="a folder of your own configs")


def run(options: argparse.Namespace) -> int:
    from shlex import join

    from gaitbench.report.terminal import console, progress
    from gaitbench.settings import Count, checked
    from gaitbench.suites.sweep_file import read_sweep

    sweep, count = read_sweep(options.file), checked(options.count, Count, "--count")
    from gaitbench.suites.sweep import Search

    outs = [Path(override[4:]) for override in options.overrides if override.startswith("out=")]
    out = options.out or next(iter(outs), Path(f"outputs/sweep-{options.file.stem}"))
    search, trials = Search(sweep, options.overrides, out, options.config_dir), []
    with progress() as report:
        for trial in search.trials(count, report):
            trials.append(trial)
            outcome = f"failed: {trial.error}" if trial.value is None else f"{trial.value:.4f}"
            console().print(f"trial {trial.number}: {outcome}  {' '.join(trial.overrides)}")
    scored = [trial for trial in trials if trial.value is not None]
    if scored:
        best = (max if sweep.maximise else min)(scored, key=lambda trial: trial.value or 0.0)
        folder = [f"--config-dir={search.config_dir}"] * bool(search.config_dir)
        print(f"Best {'/'.join(sweep.metric)}: {best.value:.4f}{' (SIMULATED)' * search.simulated}, in {search.folder}")
        print(f"Test it once with: gaitbench fit {join([*folder, *search.base, *best.overrides])}")
    return int(len(scored) < len(trials))
