"""The scorer as torchmetrics metrics. Their state is tensors, so it gathers across processes."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import torch
from torch import Tensor
from torchmetrics import Metric
from torchmetrics.utilities import dim_zero_cat

from gaitbench.recording import EVENTS, SIDES
from gaitbench.scoring.events import Scores, event_scores, number
from gaitbench.scoring.matching import COLUMNS


def _code(name: str) -> int:
    """A number for a name that is the same in every process, and exact in a float64."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:6], "big")


class EventScores(Metric):
    """Update with rows of a match table. Computes everything that `event_scores` does."""

    rows: list[Tensor]

    def __init__(self, events: Sequence[str], **options: Any) -> None:
        super().__init__(**options)
        self.events = list(events)
        self.names = {_code(name): name for name in (*EVENTS, *SIDES)}
        self.add_state("rows", default=[], dist_reduce_fx="cat")

    def update(self, table: pd.DataFrame) -> None:
        coded = table[COLUMNS].copy()
        for column in ("recording", "subject", "event", "side"):
            codes = {name: _code(name) for name in table[column].unique()}
            self.names |= {code: name for name, code in codes.items()}
            coded[column] = table[column].map(codes)
        self.rows.append(torch.tensor(coded.to_numpy(float)))

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(dim_zero_cat(self.rows).cpu().numpy(), columns=COLUMNS).astype({"fold": int})
        for column in ("recording", "subject", "event", "side"):
            table[column] = table[column].map(lambda code: self.names.get(int(code), str(code)))
        return table

    def compute(self) -> Scores:
        return event_scores(self.table(), self.events)


class MeanScores(Metric):
    """The mean over recordings of each named score, leaving out recordings where it is undefined."""

    rows: list[Tensor]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.names: list[str] = []
        self.add_state("rows", default=[], dist_reduce_fx="cat")

    def update(self, scores: Mapping[str, float]) -> None:
        self.names = list(scores)
        self.rows.append(torch.tensor([list(scores.values())], dtype=torch.float64))

    def compute(self) -> Scores:
        means = np.asarray(dim_zero_cat(self.rows).nanmean(dim=0).cpu())
        return {name: number(mean) for name, mean in zip(self.names, means, strict=True)}
