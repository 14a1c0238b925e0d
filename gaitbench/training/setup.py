"""What one fold is fitted with. It holds no recording, so no test person can come in with it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gaitbench.data.variation import Variation
from gaitbench.detector import Detector
from gaitbench.settings import Count, NonNegative, Positive, Whole

Report = Callable[[str, float], None]  # takes a description and the share done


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
    """Optimiser steps in all, steps between validation checks (None: a full pass), and checks without progress."""

    max_steps: Count | None
    epoch_steps: Count | None
    patience: Count


@dataclass(frozen=True, kw_only=True)
class Setup:
    config: dict[str, Any]
    channels: tuple[str, ...]
    training: Training
    budget: Budget
    start: Detector | None = None
