"""Learning one wearer: each model's score after it was given some of a new person's strides, in each way of adapting.

A *curve* is one model and one way, such as `tcn/fine_tune`. Each of its points is made into an entrant, so that it is
averaged over seeds, and compared with another, as any entrant is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.experiment.result_format import UNADAPTED
from gaitbench.leaderboard import comparisons
from gaitbench.leaderboard.boards import Board, contrasted_signal
from gaitbench.leaderboard.comparisons import F1_AREA, Comparison
from gaitbench.leaderboard.entrants import Entrant, model_name, track_score
from gaitbench.leaderboard.runs import MAIN_VIEW, Run

LEGEND = (
    "A row is a model of other people and a way of adapting it. A column is the most strides of the new person "
    "that it was given. Where most people had fewer, their median is in brackets. Every cell is scored on the same "
    "trials, none of which was learned from. 'Gain' is the score with the most strides less that with none, with its "
    "95 % interval. The seconds of CPU and the memory are one person's medians, with the most strides. "
    f"{comparisons.LEGEND}"
)
EVERYONE = ""  # in place of a group's name


@dataclass(frozen=True)
class Point:
    """One curve's scores at one number of strides, and what adapting cost for each person and seed."""

    entrant: Entrant
    wearers: list[dict[str, Any]]

    def median(self, key: str) -> float:
        """Return the median of `strides`, `cpu_s` or `memory_bytes`."""
        return float(np.median([wearer[key] for wearer in self.wearers]))


@dataclass(frozen=True)
class Panel:
    """The curves of one board's test people, or of one group of them.

    Attributes:
        board: The board that the results stand on.
        group: The people's group, or `EVERYONE`.
        curves: By the curve's name, its points by the number of strides. Each starts at 0.
    """

    board: Board
    group: str
    curves: dict[str, dict[int, Point]]

    @property
    def title(self) -> str:
        """Such as "bliss, shank, severe (3 people)"."""
        data = self.board.data
        any_point = next(iter(self.curves.values()))[0]
        n_people = len(any_point.entrant.runs[0].subjects)
        words = [data["name"], data["site"], self.group, "SIMULATED" if data["simulated"] else ""]
        people = "1 person" if n_people == 1 else f"{n_people} people"
        return f"{', '.join(word for word in words if word)} ({people})"

    @property
    def measure(self) -> str:
        """The name of what `score` gives."""
        signal = contrasted_signal(self.board)
        return signal.headline.label if signal else F1_AREA.label

    def score(self, point: Point) -> float:
        """Return a point's F1 area, or the headline score of the signal that the models predict."""
        return track_score(point.entrant, contrasted_signal(self.board))


def panels(boards: Sequence[Board]) -> list[Panel]:
    """Return a panel of all the test people of each board that was adapted, and one for each of its groups."""
    found = []
    for board in boards:
        adapted = [entrant for entrant in board.entrants if "personal" in entrant.result]
        if not adapted or board.entrants[0].runs[0].view != MAIN_VIEW:
            continue
        groups = sorted({wearer["group"] for wearer in adapted[0].result["personal"][0]["wearers"].values()})
        for group in [EVERYONE, *groups] if len(groups) > 1 else [EVERYONE]:
            found.append(Panel(board, group, _curves(adapted, group)))
    return sorted(found, key=lambda panel: panel.board.data["name"])


def named_contrasts(all_panels: Sequence[Panel]) -> list[tuple[Panel, Comparison]]:
    """Return the contrasts that the results named before they were run, over all the people of each board."""
    found = []
    for panel in all_panels:
        settings = next(iter(panel.curves.values()))[0].entrant.result["config"]["personal"]
        for names in settings["contrasts"] if panel.group == EVERYONE else []:
            first, second = (_named_entrant(panel, name, settings["contrast_strides"]) for name in names)
            if first and second:
                found.append((panel, comparisons.contrast(panel.board, (first, second))))
    return found


def grids(all_panels: Sequence[Panel]) -> list[tuple[str, pd.DataFrame]]:
    """Return the title and the text of each table on the page."""
    tables = []
    if found := named_contrasts(all_panels):
        texts = pd.DataFrame([contrast.texts for _, contrast in found], [panel.title for panel, _ in found])
        tables.append(("The contrasts", texts.drop(columns=["people", "fit s"])))
    for panel in all_panels:
        rows = [_curve_texts(panel, points) for points in panel.curves.values()]
        tables.append((f"{panel.title}: {panel.measure}", pd.DataFrame(rows, list(panel.curves)).fillna("")))
    return tables


def _curves(entrants: Sequence[Entrant], group: str) -> dict[str, dict[int, Point]]:
    curves: dict[str, dict[int, Point]] = {}
    models = [model_name(entrant) for entrant in entrants]
    for entrant in sorted(entrants, key=lambda entrant: entrant.label):
        model = model_name(entrant) if models.count(model_name(entrant)) == 1 else entrant.label
        points = {}
        for number, row in enumerate(entrant.result["personal"]):
            label = f"{model}/{row['way']}" + (f" at {row['strides']}" if row["strides"] else "")
            points[row["way"], row["strides"]] = _point(label, entrant, number, group)
        for (way, n_strides), point in points.items():
            if way != UNADAPTED:
                curves.setdefault(f"{model}/{way}", {0: points[UNADAPTED, 0]})[n_strides] = point
    return curves


def _point(label: str, entrant: Entrant, row_number: int, group: str) -> Point:
    runs: list[Run] = []
    wearers = []
    for run in entrant.runs:
        row = run.result["personal"][row_number]
        people = sorted(name for name, wearer in row["wearers"].items() if group in (EVERYONE, wearer["group"]))
        subjects = {name: row["subjects"][name] for name in people}
        counts = np.array([[person[event]["counts"] for event in run.events] for person in subjects.values()], float)
        runs.append(replace(run, subjects=subjects, counts=counts))
        wearers += [row["wearers"][name] for name in people]
    return Point(Entrant(label, runs), wearers)


def _named_entrant(panel: Panel, name: str, n_strides: int) -> Entrant | None:
    """The point of the curve `name` at `n_strides`. A name such as `tcn/none` means that model before any adapting."""
    model, _, way = name.rpartition("/")
    for curve, points in panel.curves.items():
        if way == UNADAPTED and curve.startswith(f"{model}/"):
            return points[0].entrant
        if curve == name and n_strides in points:
            return points[n_strides].entrant
    return None


def _curve_texts(panel: Panel, points: dict[int, Point]) -> dict[str, str]:
    texts = {}
    for n_strides, point in points.items():
        title = str(n_strides)
        if point.median("strides") != n_strides:
            title += f" ({point.median('strides'):g})"
        texts[title] = f"{panel.score(point):.3f}"
    last = points[max(points)]
    gain = comparisons.contrast(panel.board, (last.entrant, points[0].entrant))
    return texts | {
        "gain": gain.texts["difference"],
        "seconds": f"{last.median('cpu_s'):.2f}",
        "memory": _size_text(last.median("memory_bytes")),
    }


def _size_text(n_bytes: float) -> str:
    for unit, size in (("MB", 2**20), ("KB", 2**10)):
        if n_bytes >= size:
            return f"{n_bytes / size:.1f} {unit}"
    return f"{n_bytes:.0f} B"
