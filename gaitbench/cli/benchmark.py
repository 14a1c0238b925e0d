"""Run a suite of fits into one folder. Run it again to resume.

  gaitbench benchmark suite=quick out=runs/quick
  gaitbench benchmark suite=standard out=runs/standard launcher=joblib jobs=2

launcher= is local, joblib, submitit_local or slurm. slurm.KEY=VALUE goes to submitit, as in
slurm.slurm_partition=cpu. Any other override, such as seed=0,1, applies to every cell.
"""

import argparse
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

# The `key=value` arguments that are for this command and not for the cells, with their defaults.
DEFAULT_SETTINGS = {"suite": "quick", "out": "", "launcher": "local", "jobs": "2"}


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--config-dir", type=Path, help="a folder of your own configs and suites")
    parser.add_argument("--only", action="append", default=[], metavar="KEY=A,B", help="just the cells that match")
    parser.add_argument("--list", action="store_true", help="print the cells and stop")


def run(options: argparse.Namespace) -> int:
    """Run or list the suite's cells. Return 1 if any of them failed, and otherwise 0."""
    from gaitbench.errors import InputError
    from gaitbench.experiment.overrides import matching
    from gaitbench.suites.suite_file import cells_of

    settings, slurm_settings, cell_overrides = _sort_overrides(options.overrides)
    cells = cells_of(settings["suite"], cell_overrides, options.config_dir)
    for wanted in options.only:
        cells = matching(cells, wanted)
    if not cells:
        raise InputError(f"suite {settings['suite']} has no such cell. --list without --only shows its cells.")
    if options.list:
        print("\n".join(" ".join(cell) for cell in cells))
        return 0
    return _run_and_print(cells, settings, slurm_settings, options.config_dir)


def _sort_overrides(overrides: Sequence[str]) -> tuple[dict[str, str], dict[str, Any], list[str]]:
    """Sort the `key=value` arguments into this command's settings, Slurm's settings, and overrides for every cell."""
    from gaitbench.suites.yaml_file import read_value

    settings = dict(DEFAULT_SETTINGS)
    slurm_settings = {}
    cell_overrides = []
    for override in overrides:
        key, _, value = override.partition("=")
        if key in settings:
            settings[key] = value
        elif key.startswith("slurm."):
            slurm_settings[key.removeprefix("slurm.")] = read_value(value)
        else:
            cell_overrides.append(override)
    return settings, slurm_settings, cell_overrides


def _run_and_print(
    cells: Sequence[tuple[str, ...]],
    settings: Mapping[str, str],
    slurm_settings: Mapping[str, Any],
    config_dir: Path | None,
) -> int:
    from gaitbench.cli.terminal import command_line, console, print_sync, progress_bar
    from gaitbench.launching import Launcher
    from gaitbench.settings import Count, checked
    from gaitbench.suites.suite import run_cells

    default_out = f"outputs/{Path(settings['suite']).stem}"
    out = Path(os.path.expanduser(settings["out"] or default_out))
    launcher = checked(settings["launcher"], Launcher, "launcher")
    jobs = checked(settings["jobs"], Count, "jobs")

    cells_in_state: Counter[str] = Counter()
    with progress_bar() as progress:
        statuses = run_cells(
            cells, out, launcher=launcher, jobs=jobs, slurm=slurm_settings, config_dir=config_dir, progress=progress
        )
        for n_ended, status in enumerate(statuses, start=1):
            cells_in_state[status.state] += 1
            progress(status.name, n_ended, len(cells))
            console().print(f"[{n_ended}/{len(cells)}] {status.state:9} {status.name}  {status.detail}")
    print_sync(out, "*")
    tally = ", ".join(f"{count} {state}" for state, count in cells_in_state.items())
    print(f"{tally}. Next: gaitbench leaderboard {command_line(out)}")
    return 1 if cells_in_state["failed"] else 0
