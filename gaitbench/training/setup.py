"""What one fold is fitted with. It holds no recording, so no test person can come in with it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

from gaitbench.data.variation import Variation
from gaitbench.detector import Detector
from gaitbench.settings import Count, NonNegative, Positive, Whole

Report = Callable[[str, float], None]  # takes a description and the share done
CHECKS = 10  # on validation people, under a cap on samples


@dataclass(frozen=True, kw_only=True)
class Training(Variation):
    delay_s: NonNegative
    max_strides: Count | None
    copies: Whole
    limit_people: Count | None
    limit_s: Positive | None
    start_from: str | None = None


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Optimiser steps in all, steps between validation checks (None: a full pass), and checks without progress.

    `max_samples` caps the labelled samples learned from instead, which a step holds more or fewer of.
    """

    max_steps: Count | None
    epoch_steps: Count | None
    patience: Count
    max_samples: Count | None = None

    def in_steps(self, labelled_per_step: float) -> Self:
        if self.max_samples is None:
            return self
        steps = max(round(self.max_samples / labelled_per_step / CHECKS), 1)
        cap = min(CHECKS * steps, self.max_steps or CHECKS * steps)
        return replace(self, max_steps=cap, epoch_steps=self.epoch_steps or min(steps, cap))


@dataclass(frozen=True, kw_only=True)
class Setup:
    config: dict[str, Any]
    channels: tuple[str, ...]
    training: Training
    budget: Budget
    start: Detector | None = None
