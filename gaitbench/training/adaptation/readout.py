"""`readout`: solving a reservoir's or a ridge's readout again, with the wearer's ridge sums added to everyone else's.

Sums add up stride by stride, so this gives the same readout as updating it online by recursive least squares.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

import torch

from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.models.reservoir.delays import DelayRidge
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.readout import solve
from gaitbench.recording import Recording
from gaitbench.training.adaptation.way import Adapted, Way
from gaitbench.training.fit_detector import training_data
from gaitbench.training.setup import Setup

SUMS_HELD = 3  # the other people's, the wearer's, and the copy that the solve works on


class Readout(Way):
    """Its strength is the weight of all the wearer's samples together, against all the other people's."""

    strengths = (0.1, 0.5, 2.5)

    def __init__(self, detector: Detector, setup: Setup, train: Sequence[Recording]) -> None:
        super().__init__(detector, setup, train)
        model = detector.model
        if not isinstance(model, ESN | DelayRidge) or model.uses_timing:
            raise InputError("the way `readout` is for a reservoir or a ridge with one readout. Change personal.ways.")
        self.model = model
        # A device would store these, so they are no part of the time that adapting takes.
        examples = training_data(setup, detector, train, train).whole_sequences().train
        self.others_sums = model.sums(examples, training=True)

    def adapt(self, labelled: Sequence[Recording], strength: float) -> Adapted:
        model = deepcopy(self.model)
        wearers_sums = model.sums(self.examples(labelled), training=True)
        count = (model.n_states, model.n_states)  # the place in the sums that holds the number of samples
        if wearers_sums[count]:
            weight = strength * self.others_sums[count] / wearers_sums[count]
            readout = solve(self.others_sums + weight * wearers_sums, model.n_states, model.chosen_ridge.item())
            model.readout.copy_(torch.from_numpy(readout))
        return Adapted(replace(self.detector, model=model), memory_bytes=SUMS_HELD * wearers_sums.nbytes)
