"""What W&B is given of a finished run: its numbers, tables, figures and detector files.

Each function imports wandb itself, so that a run with W&B disabled does without that slow import.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gaitbench.scoring.events import f1_area, f1_curve

# The longest name that W&B allows an artifact.
MAX_ARTIFACT_NAME = 128


def scalars(result: Mapping[str, Any]) -> dict[str, float]:
    """Return every number of a result's test scores, validation scores and cost, under its W&B key.

    >>> scalars({"scores": {"HS": {"f1": 0.9}}, "validation": {"f1_area": 0.8}, "cost": {"budget": "quick"}})
    {'test/HS/f1': 0.9, 'validation/f1_area': 0.8}
    """
    values = _flatten({"test": result["scores"], "validation": result["validation"], "cost": result["cost"]})
    return {key: value for key, value in values.items() if isinstance(value, int | float)}


def tables_and_figures(result: Mapping[str, Any], files: Sequence[Path]) -> dict[str, Any]:
    """Return the PNG figures among `files` as W&B images, and the result's tables as W&B tables, by their keys."""
    import wandb

    media: dict[str, Any] = {path.stem: wandb.Image(str(path)) for path in files if path.suffix == ".png"}
    # Only events have a curve of F1 against tolerance. Stride times and signals do not.
    curves = {event: scores["curve"] for event, scores in result["scores"].items() if "curve" in scores}
    if curves:
        media["tolerance_curve"] = _tolerance_table(curves)
        media["subjects"] = _subject_table(result["subjects"], list(curves))
    if result.get("conditions"):
        media["conditions"] = _condition_table(result["conditions"])
    return media


def empty_model_artifact(result: Mapping[str, Any]) -> Any:
    """Return a W&B artifact that is named and described after a result, for its detector files to be added to."""
    import wandb

    data = result["data"]
    name = f"{result['config']['model']['name']}-{data['name']}-{data['site']}"
    allowed_name = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[:MAX_ARTIFACT_NAME]
    metadata = {"key": result["key"], "validation_f1_area": result["validation"]["f1_area"], **data}
    return wandb.Artifact(allowed_name, "model", metadata=metadata)


def _tolerance_table(curves: Mapping[str, Any]) -> Any:
    """One row for each event and tolerance."""
    import wandb

    columns = ["tolerance_ms", "f1", "precision", "recall"]
    rows = []
    for event, curve in curves.items():
        for point in zip(*(curve[column] for column in columns), strict=True):
            rows.append([event, *point])
    return wandb.Table(columns=["event", *columns], data=rows)


def _subject_table(subjects: Mapping[str, Any], events: Sequence[str]) -> Any:
    """One row for each subject and event."""
    import wandb

    rows = []
    for subject, scores in subjects.items():
        for event in events:
            counts = np.array(scores[event]["counts"])
            n_reference = int(counts[0])
            f1 = float(f1_curve(counts)[0])  # the first is at the protocol's tolerance
            rows.append([subject, event, n_reference, f1, float(f1_area(counts)), scores[event]["mae_ms"]])
    return wandb.Table(columns=["subject", "event", "n_reference", "f1", "f1_area", "mae_ms"], data=rows)


def _condition_table(conditions: Sequence[Mapping[str, Any]]) -> Any:
    """One row for each condition. Kinds of condition differ in their scores, so some cells are empty."""
    import wandb

    flat_conditions = [_flatten(condition) for condition in conditions]
    columns: list[Any] = []
    for condition in flat_conditions:
        columns += [key for key in condition if key not in columns]
    rows = []
    for condition in flat_conditions:
        rows.append([condition.get(column) for column in columns])
    return wandb.Table(columns=columns, data=rows)


def _flatten(content: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn `{"HS": {"f1": 0.9}}` into `{"HS/f1": 0.9}`."""
    flat = {}
    for key, value in content.items():
        if isinstance(value, Mapping):
            flat.update(_flatten(value, f"{prefix}{key}/"))
        else:
            flat[f"{prefix}{key}"] = value
    return flat
