"""What the commands show in the terminal: progress, scores, and what to run next."""

import os
import shlex
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table

from gaitbench.experiment.result_format import EXTERNAL_CAVEAT, caveats, is_external
from gaitbench.progress import Progress
from gaitbench.scoring.events import headline, ranked_events
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS

# By the title of each column, its key in an event's scores and the format of its numbers.
EVENT_COLUMNS = {
    "F1": ("f1", ".3f"),
    "precision": ("precision", ".3f"),
    "recall": ("recall", ".3f"),
    "MAE ms": ("mae_ms", ".1f"),
    "bias ms": ("bias_ms", "+.1f"),
    "F1 area": ("f1_area", ".3f"),
    "events": ("n_reference", "d"),
}


def console(*, stderr: bool = False) -> Console:
    """Return a console on standard output or error that prints text as it is, so users' text is never markup."""
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr, soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a progress bar on standard error while the block runs, if that is a terminal."""
    errors = Console(stderr=True)
    bar = ProgressBar(
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=errors,
        transient=True,
        disable=not errors.is_terminal,
        refresh_per_second=2,
    )
    with bar:
        task = bar.add_task("loading", total=1.0)

        def update(text: str, done: float, total: float) -> None:
            bar.update(task, description=text, completed=done / total)

        yield update


def command_line(*words: object) -> str:
    """Join words into a command that can be pasted into this system's shell, with quotes where they are needed.

    >>> command_line("gaitbench", "leaderboard", Path("runs"))
    'gaitbench leaderboard runs'
    """
    texts = [str(word) for word in words]
    if os.name == "nt":
        return subprocess.list2cmdline(texts)
    return shlex.join(texts)


def print_sync(folder: Path, runs: str = "") -> None:
    """Print the command that uploads offline W&B runs, if there are any.

    `runs` is a glob pattern for the folders within `folder` that hold them. By default it holds them itself.
    """
    pattern = Path(runs, "wandb", "offline-run-*")
    if not any(folder.glob(pattern.as_posix())):
        return
    if folder.is_absolute():
        # A run holds no absolute path, so it finds its detectors from the folder above its fit's.
        start = folder if runs else folder.parent
        found = pattern if runs else f"{command_line(Path(folder.name))}{os.sep}{pattern}"
        print(f"Upload to W&B with: cd {command_line(start)} && wandb sync {found}")
    else:
        print(f"Upload to W&B with: wandb sync {command_line(folder)}{os.sep}{pattern}")


def print_scores(scores: Mapping[str, Any]) -> None:
    """Print the `scores` of a result: a table of the events, then the errors of the stride times and of any signal."""
    out = console()
    events = _event_table(scores)
    if events.row_count:
        out.print(events, soft_wrap=False)
    time_errors = [
        f"{interval} {scores[interval]['mae_ms']:.1f} ms"
        for interval in ("stride", "stance", "swing")
        if interval in scores
    ]
    if time_errors:
        out.print(f"Time MAE: {', '.join(time_errors)}")
    for line in _signal_lines(scores):
        out.print(line)


def print_result(result: Mapping[str, Any]) -> None:
    """Print what a fit found, from the content of its result.json.

    A fit with no test people shows its validation scores instead, with a caveat that says so.
    """
    data = result["data"]
    out_folder = result["config"]["out"]
    was_tested = bool(result["scores"])
    out = console()

    out.print(_heading(result, "test" if was_tested else "validation"), style="bold")
    for caveat in caveats(data) + [EXTERNAL_CAVEAT] * is_external(result):
        out.print(f"! {caveat}", style="yellow")
    if not was_tested:
        out.print("! validation scores: they tuned the detector, so they flatter it", style="yellow")
    scores = result["scores"] or {name: entry for name, entry in result["validation"].items() if name != "f1_area"}
    print_scores(scores)
    if (area := headline(scores)) is not None:
        purpose = "ranks the leaderboard" if was_tested else "sweeps go by"
        out.print(
            f"F1 area {area:.3f}: the mean over {' and '.join(ranked_events(scores))}, which {purpose}", style="bold"
        )
    # Of the conditions, only rest and the cohorts that were never trained on are shown. result.json has them all.
    conditions = result.get("conditions", [])
    for line in _rest_lines(conditions) + _outside_cohort_lines(conditions):
        out.print(line)
    out.print(f"Reference: {data['reference']}")
    if not is_external(result):
        out.print(_cost_line(result["cost"]))
    out.print(f"Saved in {out_folder}")
    print_sync(Path(out_folder))


def _formatted(value: Any, spec: str) -> str:
    return "–" if value is None else format(value, spec)


def _heading(result: Mapping[str, Any], part: str) -> str:
    """`part` is the part of each fold that was scored: "test" or "validation"."""
    config = result["config"]
    data = result["data"]
    people = set()
    for fold in result["folds"]:
        people.update(fold[part])
    noun = "person" if len(people) == 1 else "people"
    has_events = result["validation"]["f1_area"] is not None or is_external(result)
    tolerance = f", within {result['protocol']['tolerance_ms']:g} ms" if has_events else ""
    return (
        f"{config['model']['name']} on {data['name']} ({data['site']}), split={config['split']['name']}: "
        f"{len(people)} {part} {noun}{tolerance}"
    )


def _event_table(scores: Mapping[str, Any]) -> Table:
    table = Table("", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in EVENT_COLUMNS:
        table.add_column(title, justify="right")
    for name, measures in scores.items():
        is_event = isinstance(measures, Mapping) and "f1" in measures
        if is_event:
            texts = [_formatted(measures[key], spec) for key, spec in EVENT_COLUMNS.values()]
            table.add_row(name, *texts)
    return table


def _signal_lines(scores: Mapping[str, Any]) -> list[str]:
    lines = []
    for kind in SIGNAL_KINDS.values():
        for key, title in kind.titles.items():
            if values := scores.get(key):
                texts = [
                    f"{measure.label} {_formatted(values[measure.key], measure.spec)}" for measure in kind.measures
                ]
                lines.append(f"{title}: {', '.join(texts)}")
    return lines


def _rest_lines(conditions: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return one line with each dataset's false heel strikes at rest, or no line if none has any rest."""
    rates = []
    for row in conditions:
        if row["kind"] == "rest" and row["name"] == "all rest":
            rates.append(f"{_formatted(row['false_per_hour'], '.0f')} ({row['dataset']}, {row['minutes']:.1f} min)")
    return [f"False heel strikes an hour at rest: {', '.join(rates)}"] if rates else []


def _outside_cohort_lines(conditions: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return a line for each dataset that has cohorts which were only tested."""
    cohorts_by_dataset: dict[str, list[str]] = {}
    for row in conditions:
        if row["kind"] == "cohort" and row["outside"] and "HS" in row:
            f1 = _formatted(row["HS"]["f1"], ".2f")
            f1_wide = _formatted(row["HS"]["f1_wide"], ".2f")
            cohorts_by_dataset.setdefault(row["dataset"], []).append(f"{row['name']} {f1} / {f1_wide}")
    return [
        f"Outside, {dataset} (HS F1 at 65 ms / at 250 ms, any side): {', '.join(cohorts)}"
        for dataset, cohorts in cohorts_by_dataset.items()
    ]


def _cost_line(cost: Mapping[str, Any]) -> str:
    fit = f"{cost['fit_s']:.1f} s a fit"
    if cost["stopped_by_cap"]:
        fit += f" (stopped by the {cost['budget']} budget)"
    timing = f"live, look-ahead {cost['look_ahead_ms']:.0f} ms" if cost["live"] else "offline"
    if cost["delay_ms"]:
        timing += f", median delay {cost['delay_ms']['median']:.0f} ms"
    size = "" if cost["trained_parameters"] is None else f"{cost['trained_parameters']:,} trained parameters, "
    return f"Cost: {size}{fit}; {timing}"
