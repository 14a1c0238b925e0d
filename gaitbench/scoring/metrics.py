"""The scorer as torchmetrics metrics."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import torch
from numpy.typing import ArrayLike
from torch import Tensor
from torchmetrics import Metric
from torchmetrics.utilities import dim_zero_cat

from gaitbench.errors import InputError
from gaitbench.readers.labels.events import checked_events
from gaitbench.recording import EVENTS, Events, Recording
from gaitbench.scoring.events import RANKED_EVENTS, Scores, counts, number
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS, by_event_and_side, match_table, without_sides


class EventF1(Metric):
    """The benchmark's F1 of gait events, as a torchmetrics metric. Each call gives it one recording's events.

    Its state is counts, which add up over calls and over processes. The result is the mean over the events, and is NaN
    if there were none. As in `gaitbench.score`, sides are ignored where some events have none.

    Args:
        events: The events to score. One that a reference does not label is left out for that recording.
        tolerance_ms: The greatest timing error of a hit.
        area: Give the mean F1 over tolerances of 10 to 100 ms instead, which is what ranks the leaderboard.
        **options: Those of any torchmetrics metric.

    >>> metric = EventF1()
    >>> metric(torch.tensor([1.01, 2.03]), torch.tensor([1.0, 2.0, 3.0]))
    tensor(0.8000)
    >>> metric(torch.tensor([5.0]), torch.tensor([7.0]))
    tensor(0.)
    >>> metric.compute()
    tensor(0.5714)
    """

    higher_is_better = True
    is_differentiable = False
    full_state_update = False
    plot_lower_bound = 0.0
    plot_upper_bound = 1.0
    counts: Tensor  # (events, counts), where the last axis is that of `scoring.events.counts`

    def __init__(
        self,
        events: str | Sequence[str] = RANKED_EVENTS,
        *,
        tolerance_ms: float = TOLERANCE_MS,
        area: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.events = (events,) if isinstance(events, str) else tuple(events)
        if not self.events or not set(self.events) <= set(EVENTS):
            raise InputError(f"events={events!r} is not valid. Choose from: {', '.join(EVENTS)}.")
        if not 0 <= tolerance_ms < np.inf:
            raise InputError(f"a tolerance of {tolerance_ms} ms is not valid. Give a positive number, such as 65.")
        self.tolerance_ms = tolerance_ms
        self.area = area
        self.add_state("counts", torch.zeros(len(self.events), 3 + len(CURVE_MS), dtype=torch.long), "sum")

    def update(self, detected: pd.DataFrame | ArrayLike, reference: Recording | pd.DataFrame | ArrayLike) -> None:
        """Add one recording.

        Args:
            detected: A table with `time_s`, `event` and `side`, or the (events,) seconds of one event of one leg.
            reference: The true events in the same form, or a `Recording`, of which only the trusted time counts.
        """
        if isinstance(detected, pd.DataFrame) != isinstance(reference, Recording | pd.DataFrame):
            raise InputError("plain times name no event or side. Give both as times, or the detections as a table.")
        if isinstance(reference, Recording) and reference.only_rest:
            return  # the benchmark gives its errors by the hour, since in F1 they would depend on how long it is
        found = self._as_events(detected, "detected")
        true = reference.events if isinstance(reference, Recording) else self._as_events(reference, "reference")
        if any(side == "unknown" for _, side in (*found, *true)):
            found, true = without_sides(found), without_sides(true)
        labelled = {event for event, _ in true or found}
        table = match_table(
            reference=true,
            detected=found,
            events=[event for event in self.events if event in labelled],
            trusted=reference.trusted if isinstance(reference, Recording) else None,
            tolerance_ms=self.tolerance_ms,
        )
        added = [counts(table[table["event"] == event], self.tolerance_ms) for event in self.events]
        self.counts = self.counts + torch.tensor(added, device=self.counts.device)

    def compute(self) -> Tensor:
        """Return the F1, or the F1 area, of all the recordings so far."""
        f1s = 2 * self.counts[:, 2:] / self.counts[:, :2].sum(dim=1, keepdim=True)
        return (f1s[:, 1:] if self.area else f1s[:, :1]).nanmean()

    def _as_events(self, given: Any, role: str) -> Events:
        if isinstance(given, pd.DataFrame):
            table = checked_events(given, role)
            if "recording" in table and table["recording"].nunique() > 1:
                raise InputError(f"{role}: covers several recordings. Call the metric once for each.")
            return by_event_and_side(table)
        times_s = np.asarray(given.detach().cpu().double() if isinstance(given, Tensor) else given, float)
        if times_s.ndim != 1 or not np.isfinite(times_s).all():
            raise InputError(
                f"{role}: must be the events' times in seconds, as one row of finite numbers. "
                "GaitDataModule.decode turns a model's outputs into events."
            )
        return {(self.events[0], "unknown"): times_s}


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
