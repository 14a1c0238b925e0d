"""Analyse a folder of many people's recordings into tidy tables. Run it again to resume, or to add people.

  gaitbench study cohort -o tables --site waist --timezone Europe/Berlin --jobs 4
  gaitbench study cohort -o tables --launcher slurm --slurm slurm_partition=cpu --slurm mem_gb=4

A recordings.csv in the folder says who wore each file, and where. With none, each sensor file is one person.
A file that cannot be used is named in problems.csv, the others are finished, and the exit status is 1.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitbench.cli.analysis_options import add_analysis_options, analysis_options
from gaitbench.cli.file_options import add_file_options, file_options
from gaitbench.errors import InputError, printable

if TYPE_CHECKING:
    from gaitbench.study.results import Study


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the recordings' folder, or its manifest")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="the folder for the results")
    parser.add_argument("--site", type=str.lower, help="waist, shank or foot: needed if no manifest says so")
    parser.add_argument(
        "--side", choices=["left", "right", "unknown"], type=str.lower, default="unknown", help="of limb sensors"
    )
    parser.add_argument("--detector", help="a ready detector's name, or a file that fit wrote (default: the site's)")
    add_analysis_options(parser)
    parser.add_argument("--valid-days", type=int, metavar="N", help="mark people with fewer on the page (default: 3)")
    parser.add_argument("--strides", action="store_true", help="also write strides.csv, with a row for each stride")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="how many recordings to analyse at once")
    parser.add_argument(
        "--launcher", choices=["local", "joblib", "submitit_local", "slurm"], help="(default: joblib for several jobs)"
    )
    parser.add_argument("--slurm", action="append", default=[], metavar="KEY=VALUE", help="a setting for submitit")
    parser.add_argument("--overwrite", action="store_true", help="replace results in OUT that are not this study's")
    add_file_options(parser)


def run(options: argparse.Namespace) -> int:
    """Run the study, and return 1 if any file failed, and otherwise 0."""
    from gaitbench.cli.terminal import console, progress_bar
    from gaitbench.study.entries import VALID_DAYS
    from gaitbench.study.run import run_study

    with progress_bar() as progress:

        def report(line: str, n_ended: float, n_all: float) -> None:
            progress(f"{n_ended:,} of {n_all:,} recordings", n_ended, n_all)
            console().print(printable(f"[{n_ended}/{n_all}] {line}"))

        study = run_study(
            options.folder,
            options.output,
            site=options.site,
            side=options.side,
            detector=options.detector,
            speed_model=options.speed_model,
            trust=options.trust,
            height_m=options.height,
            above_ankle_m=options.above_ankle,
            valid_days=VALID_DAYS if options.valid_days is None else options.valid_days,
            strides=options.strides,
            jobs=options.jobs,
            launcher=options.launcher,
            slurm=_slurm_settings(options.slurm),
            overwrite=options.overwrite,
            progress=report,
            **analysis_options(options) | {"valid_hours": options.valid_hours},
            **vars(file_options(options)),
        )
    _print_tally(study, options.output)
    return 1 if (study.problems["status"] == "failed").any() else 0


def _slurm_settings(pairs: list[str]) -> dict[str, Any]:
    settings = {}
    for pair in pairs:
        from gaitbench.suites.yaml_file import read_value

        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--slurm {pair} has no value. Write KEY=VALUE, as in --slurm slurm_partition=cpu.")
        settings[key] = read_value(value)
    return settings


def _print_tally(study: "Study", out: Path) -> None:
    from gaitbench.cli.main import complain

    n_people = study.people["subject"].nunique()
    print(f"{n_people:,} people: {study.n_analysed:,} recording(s) analysed, and {study.n_kept:,} unchanged.")
    if len(study.problems):
        counts = study.problems["status"].value_counts()
        tally = f"{counts.get('failed', 0):,} file(s) failed, and {counts.get('skipped', 0):,} were skipped"
        complain(f"warning: {tally}. See {out / 'problems.csv'}.")
    if len(study.days) and not study.days["valid"].any():
        complain(
            "warning: nobody has a valid day, so people.csv has no means. If a day needs less wear, pass --valid-hours."
        )
    if n_marked := study.people.loc[study.people["checks"] != "", "subject"].nunique():
        print(f"{n_marked:,} of them need a look, and the page says why.")
    print(printable(f"Open {out / 'index.html'}"))
