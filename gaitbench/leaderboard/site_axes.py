"""Maps of F1 area by sensor site and by the channels that a model was given."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from gaitbench.leaderboard.boards import Board


class Map(NamedTuple):
    """One model's `areas`, with a row for each site and a column for each set of channels, on boards of one `kind`."""

    title: str
    kind: str
    areas: pd.DataFrame


def site_axes_maps(boards: Sequence[Board]) -> list[Map]:
    """Return a map for each model that was run on several sets of channels."""
    grouped: dict[tuple[str, str, str], dict[tuple[str, str], float]] = defaultdict(dict)
    for board in boards:
        if board.is_sideless or not board.events:
            continue
        site = board.data["site"]
        setting = board.title.replace(f", {site},", ",", 1)
        for entrant in board.entrants:
            model = " ".join(word for word in entrant.label.split() if not word.startswith("data.channels"))
            channels = " ".join(name.removeprefix("acc_") for name in entrant.result["data"]["channels"])
            grouped[board.study, f"{model} on {setting}", board.kind].setdefault((site, channels), entrant.area)

    maps = []
    for (_, title, kind), areas in grouped.items():
        table = pd.Series(areas).unstack()
        if len(table.columns) > 1:
            fewest_first = sorted(table.columns, key=lambda channels: (len(channels.split()), channels))
            maps.append(Map(title, kind, table[fewest_first]))
    return maps
