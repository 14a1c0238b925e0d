"""The scorer as torchmetrics metrics. One process scores all recordings, so nothing is gathered from others."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import torch
from torch import Tensor
from torchmetrics import Metric
from torchmetrics.utilities import dim_zero_cat

from gaitbench.scoring.events import Scores, event_scores, number
from gaitbench.scoring.matching import COLUMNS


class EventScores(Metric):
    """Collects the rows of match tables, and scores them together."""

    def __init__(self, events: Sequence[str]) -> None:
        super().__init__(sync_on_compute=False)
        self.events = list(events)
        self.tables: list[pd.DataFrame] = []

    def update(self, table: pd.DataFrame) -> None:
        """Add the rows of a match table."""
        self.tables.append(table[COLUMNS])

    def reset(self) -> None:
        """Forget all rows."""
        super().reset()
        self.tables = []

    def table(self) -> pd.DataFrame:
        """Return all rows so far, as one match table."""
        return pd.concat(self.tables, ignore_index=True)

    def compute(self) -> Scores:
        """Return the `event_scores` of all rows so far."""
        return event_scores(self.table(), self.events)


class MeanScores(Metric):
    """The mean over recordings of each named score, leaving out recordings where it is undefined.

    >>> metric = MeanScores()
    >>> for r2 in (0.5, np.nan, 1.0):
    ...     metric.update({"r2": r2})
    >>> metric.compute()
    {'r2': 0.75}
    """

    rows: list[Tensor]

    def __init__(self) -> None:
        super().__init__(sync_on_compute=False)
        self.names: list[str] = []
        self.add_state("rows", default=[])

    def update(self, scores: Mapping[str, float]) -> None:
        """Add one recording's scores. Every call must give the same names in the same order."""
        self.names = list(scores)
        self.rows.append(torch.tensor([list(scores.values())], dtype=torch.float64))

    def compute(self) -> Scores:
        """Return the means by name, with None for a score that was never defined."""
        means = np.asarray(dim_zero_cat(self.rows).nanmean(dim=0).cpu())
        return {name: number(mean) for name, mean in zip(self.names, means, strict=True)}
