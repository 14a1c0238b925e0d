"""What one fold is fitted with. It holds no recording, so no test person can come in with it."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from pydantic import Field

from gaitbench.data.augmentation.variation import Variation
from gaitbench.detector import Detector
from gaitbench.settings import Count, NonNegative, Positive, Whole

# Under a cap on samples, every model is checked this often on validation people, however many samples its steps hold.
VALIDATION_CHECKS = 10


@dataclass(frozen=True, kw_only=True)
class Training(Variation):
    """The config's `training` section. `Variation` holds its settings for augmentation.

    Attributes:
        delay_s: How late the model learns to answer, which lets a causal model see that far past an event.
        max_strides: Learn from only this many single strides of each recording. None means whole recordings.
        copies: The augmented copies of each recording that a reservoir learns from.
        limit_people: The most people to learn from, or None for all.
        limit_s: The most labelled seconds to learn from, or None for all.
        start_from: A ready detector's name, or a detector's file, whose weights a network starts from.
        teacher: A detector, named in the same way, whose outputs the model learns in place of the reference.
        toe_off_shift_s: The model learns toe-offs this much later than they are labelled, to mend a known bias.
    """

    delay_s: NonNegative
    max_strides: Count | None
    copies: Whole
    limit_people: Count | None
    limit_s: Positive | None
    start_from: str | None = None
    teacher: str | None = None
    toe_off_shift_s: Annotated[float, Field(ge=-0.1, le=0.1)] = 0.0


@dataclass(frozen=True, kw_only=True)
class Budget:
    """The config's `budget` section: how long a network may train.

    Attributes:
        max_steps: The most optimiser steps in all, or None for no cap.
        epoch_steps: The steps between validation checks, or None for a full pass over the data.
        patience: The checks without progress after which training stops.
        max_samples: A cap on the labelled samples learned from, of which one model's step holds more than another's.
        slow_down_after: With no cap, the checks without progress after which the learning rate is lowered. None keeps
            it constant.
        least_progress: The share by which the validation loss must fall for a check to count as progress.
    """

    max_steps: Count | None
    epoch_steps: Count | None
    patience: Count
    max_samples: Count | None = None
    slow_down_after: Count | None = None
    least_progress: Annotated[float, Field(ge=0, lt=1)] = 0.0

    def in_steps(self, labelled_per_step: float) -> Self:
        """Turn a cap on samples into steps, for a model that learns from so many labelled samples in each step.

        A lower `max_steps` still holds, and so does an `epoch_steps` that is set.

        >>> budget = Budget(max_steps=None, epoch_steps=None, patience=3, max_samples=10_000).in_steps(50)
        >>> budget.max_steps, budget.epoch_steps
        (200, 20)
        """
        if self.max_samples is None:
            return self
        steps_per_check = max(round(self.max_samples / labelled_per_step / VALIDATION_CHECKS), 1)
        max_steps = VALIDATION_CHECKS * steps_per_check
        if self.max_steps:
            max_steps = min(max_steps, self.max_steps)
        return replace(self, max_steps=max_steps, epoch_steps=self.epoch_steps or min(steps_per_check, max_steps))


@dataclass(frozen=True, kw_only=True)
class Setup:
    """All that fitting needs besides recordings: the resolved config, and its `training` and `budget`, checked.

    `start` and `teacher` are the detectors that `training.start_from` and `training.teacher` name.
    """

    config: dict[str, Any]
    channels: tuple[str, ...]
    training: Training
    budget: Budget
    start: Detector | None = None
    teacher: Detector | None = None
