"""The docs' tables. Each public function of a module here returns one table's rows, for `tools/write_tables.py`."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from gaitbench.leaderboard.boards import Board, collect

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "results"
NO_FIGURE = "–"

# Each row holds the text of its cells, by the title of the column.
Rows = list[dict[str, str]]
Result = dict[str, Any]


def read(pattern: str) -> Any:
    """Return the content of the one JSON file in results/ that `pattern` matches."""
    paths = list(RESULTS.glob(pattern))
    if len(paths) != 1:
        raise ValueError(f"results/{pattern}: {len(paths)} files match, and a table needs exactly one.")
    return json.loads(paths[0].read_text(encoding="utf-8"))


@cache
def results(suite: str) -> list[Result]:
    """Return the content of each result file of a published suite."""
    return [json.loads(path.read_text(encoding="utf-8")) for path in sorted(RESULTS.glob(f"{suite}/*/result.json"))]


@cache
def boards(suite: str) -> list[Board]:
    """Return the boards of a published suite."""
    found, left_out = collect(RESULTS / suite)
    if left_out:
        raise ValueError(f"results/{suite}: a table would leave out {left_out[0]}")
    return found
