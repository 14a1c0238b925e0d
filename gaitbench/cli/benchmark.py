"""Run a suite of fits into one folder. Run it again to resume.

  gaitbench benchmark suite=quick out=runs/quick
  gaitbench benchmark suite=standard out=runs/standard launcher=joblib jobs=2

launcher= is local, joblib, submitit_local or slurm. slurm.KEY=VALUE goes to submitit, as in
slurm.slurm_partition=cpu. Any other override, such as seed=0,1, applies to every cell.
"""

import argparse
import os
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--config-dir", type=Path, help="a folder of your own configs and suites")
    parser.add_argument("--only", action="append", default=[], metavar="KEY=A,B", help="just the cells that match")
    parser.add_argument("--list", action="store_true", help="print the cells and stop")


def run(options: argparse.Namespace) -> int:
    from collections import Counter

    from gaitbench.cli.terminal import command_line, console, print_sync, progress
    from gaitbench.errors import InputError
    from gaitbench.experiment.config import matching
    from gaitbench.settings import Count, checked
    from gaitbench.suites.suite_file import cells_of
    from gaitbench.suites.yaml_file import read_value

    own, slurm, rest = {"suite": "quick", "out": "", "launcher": "local", "jobs": "2"}, {}, []
    for override in options.overrides:
        key, _, value = override.partition("=")
        if key in own:
            own[key] = value
        elif key.startswith("slurm."):
            slurm[key.removeprefix("slurm.")] = read_value(value)
        else:
            rest.append(override)
    cells = cells_of(own["suite"], rest, options.config_dir)
    for wanted in options.only:
        cells = matching(cells, wanted)
    if not cells:
        raise InputError(f"suite {own['suite']} has no such cell. --list without --only shows its cells.")
    if options.list:
        print("\n".join(" ".join(cell) for cell in cells))
        return 0

    from gaitbench.suites.cells import Launcher, run_cells

    out, states = Path(os.path.expanduser(own["out"] or f"outputs/{Path(own['suite']).stem}")), Counter[str]()
    launcher, jobs = checked(own["launcher"], Launcher, "launcher"), checked(own["jobs"], Count, "jobs")
    with progress() as report:
        for status in run_cells(
            cells,
            out,
            launcher=launcher,
            jobs=jobs,
            slurm=slurm,
            config_dir=options.config_dir,
            report=report,
        ):
            states[status.state] += 1
            report(status.name, states.total() / len(cells))
            console().print(f"[{states.total()}/{len(cells)}] {status.state:9} {status.name}  {status.detail}")
    print_sync(out, "*")
    tally = ", ".join(f"{count} {state}" for state, count in states.items())
    print(f"{tally}. Next: gaitbench leaderboard {command_line(out)}")
    return 1 if states["failed"] else 0
