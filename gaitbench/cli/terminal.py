"""Scores and progress in the terminal."""

import os
import shlex
import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from gaitbench.experiment.result_format import caveats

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
    """Users' text is never read as markup."""
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr, soft_wrap=True)


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """Yield a function that takes a description and the share done."""
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    errors = Console(stderr=True)
    with Progress(
        *columns, console=errors, transient=True, disable=not errors.is_terminal, refresh_per_second=2
    ) as bar:
        task = bar.add_task("loading", total=1.0)
        yield lambda text, done: bar.update(task, description=text, completed=done)


def command_line(*words: object) -> str:
    """Quoted for this system's shell."""
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)([str(word) for word in words])


def print_sync(folder: Path, runs: str = "") -> None:
    """The command that uploads the offline W&B runs in `folder`, or in those of its folders that `runs` matches."""
    pattern = Path(runs, "wandb", "offline-run-*")
    if any(folder.glob(pattern.as_posix())):
        print(f"Upload to W&B with: wandb sync {command_line(folder)}{os.sep}{pattern}")


def shown(value: Any, spec: str) -> str:
    return "–" if value is None else format(value, spec)


def print_scores(scores: Mapping[str, Any]) -> None:
    table = Table("", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in EVENT_COLUMNS:
        table.add_column(title, justify="right")
    for event, own in scores.items():
        if isinstance(own, Mapping) and "f1" in own:
            table.add_row(event, *(shown(own[key], spec) for key, spec in EVENT_COLUMNS.values()))
    out = console()
    out.print(table, soft_wrap=False)
    if errors := [f"{n} {scores[n]['mae_ms']:.1f} ms" for n in ("stride", "stance", "swing") if n in scores]:
        out.print(f"Time MAE: {', '.join(errors)}")
    for name, axis in (("force", "vertical"), ("force_ap", "ap"), ("force_ml", "ml")):
        if own := scores.get(name):
            out.print(f"Force, {axis}: R² {shown(own['r2'], '.3f')}, NRMSE {shown(own['nrmse'], '.1%')}")
    if own := scores.get("percent"):
        out.print(
            f"Percent of cycle: MAE {own['mae']:.2f}, circular {own['circular_mae']:.2f}, R² {shown(own['r2'], '.3f')}"
        )


def _everyday(rows: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """False strikes at rest, and the cohorts that were only tested. result.json has every row."""
    if rest := [row for row in rows if (row["kind"], row["name"]) == ("rest", "all rest")]:
        rates = (f"{shown(r['false_per_hour'], '.0f')} ({r['dataset']}, {r['minutes']:.1f} min)" for r in rest)
        yield f"False heel strikes an hour at rest: {', '.join(rates)}"
    outside = [row for row in rows if row["kind"] == "cohort" and row["outside"] and "HS" in row]
    for dataset in dict.fromkeys(row["dataset"] for row in outside):
        cohorts = (
            f"{r['name']} {shown(r['HS']['f1'], '.2f')} / {shown(r['HS']['f1_wide'], '.2f')}"
            for r in outside
            if r["dataset"] == dataset
        )
        yield f"Outside, {dataset} (HS F1 at 65 ms / at 250 ms, any side): {', '.join(cohorts)}"


def print_result(result: Mapping[str, Any]) -> None:
    config, data, cost, out = result["config"], result["data"], result["cost"], console()
    part = "test" if result["scores"] else "validation"
    people = len({subject for fold in result["folds"] for subject in fold[part]})
    out.print(
        f"{config['model']['name']} on {data['name']} ({data['site']}), split={config['split']['name']}: "
        f"{people} {part} {'person' if people == 1 else 'people'}, within {result['protocol']['tolerance_ms']:g} ms",
        style="bold",
    )
    for caveat in caveats(data) + ["validation scores: they tuned the detector, so they flatter it"] * (part != "test"):
        out.print(f"! {caveat}", style="yellow")
    print_scores(result["scores"] or result["validation"])
    for line in _everyday(result.get("conditions", [])):
        out.print(line)
    out.print(f"Reference: {data['reference']}")
    timing = f"live, look-ahead {cost['look_ahead_ms']:.0f} ms" if cost["live"] else "offline"
    if cost["delay_ms"]:
        timing += f", median delay {cost['delay_ms']['median']:.0f} ms"
    capped = f" (stopped by the {cost['budget']} budget)" * cost["stopped_by_cap"]
    out.print(f"Cost: {cost['trained_parameters']:,} trained parameters, {cost['fit_s']:.1f} s a fit{capped}; {timing}")
    out.print(f"Saved in {config['out']}")
    print_sync(Path(config["out"]))
