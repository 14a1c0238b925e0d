"""What every way of adapting a detector provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from gaitbench.data.examples import Example, make_examples
from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.recording import Recording
from gaitbench.training.setup import Setup


@dataclass(frozen=True)
class Adapted:
    """A detector that has been adapted to one wearer.

    Attributes:
        detector: The detector, with any new weights.
        memory_bytes: What adapting had to hold, besides the detector and the wearer's signals.
        shifts_s: By (event, side), the seconds that are added to the time of each event.
    """

    detector: Detector
    memory_bytes: int = 0
    shifts_s: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def predict(self, recording: Recording) -> tuple[list[Output], pd.DataFrame]:
        """Return the outputs and the events of a recording, whose reference is hidden from the detector.

        A signal such as force belongs to no one event, so the outputs are moved by the mean of the shifts.
        """
        unlabelled = recording.without_reference()
        (outputs,) = self.detector.outputs([unlabelled])
        found = self.detector.decode(unlabelled, outputs)
        if not self.shifts_s:
            return outputs, found
        found["time_s"] += [self.shifts_s.get(key, 0.0) for key in zip(found["event"], found["side"], strict=True)]
        mean_shift_s = float(np.mean(list(self.shifts_s.values())))
        return [replace(output, start_s=output.start_s + mean_shift_s) for output in outputs], found


class Way(ABC):
    """One way of adapting `detector`. It is made once, and then adapts that detector afresh for each wearer.

    Args:
        detector: A detector that was fitted on other people. It is never changed.
        setup: The settings that it was fitted with.
        train: The recordings that it learned from.

    Raises:
        InputError: If this way cannot adapt that kind of model.
    """

    # How far the wearer's strides may move the detector. Validation people choose, and every way gets as many trials.
    strengths: ClassVar[tuple[float, float, float]]

    def __init__(self, detector: Detector, setup: Setup, train: Sequence[Recording]) -> None:
        self.detector = detector
        self.setup = setup

    @abstractmethod
    def adapt(self, labelled: Sequence[Recording], strength: float) -> Adapted:
        """Learn from one wearer's `labelled` recordings, with one of `strengths`."""

    def examples(self, labelled: Sequence[Recording]) -> list[Example]:
        """Return the recordings as the model's inputs and targets, with no augmentation."""
        detector = self.detector
        return make_examples(
            labelled, detector.features, detector.target.encode, delay=detector.delay, max_strides=None
        )
