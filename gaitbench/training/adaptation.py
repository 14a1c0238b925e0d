"""Adapting a fitted detector to one wearer, from a few of their labelled strides. `WAYS` lists the ways by name."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
import pandas as pd
import torch
from scipy.optimize import minimize
from scipy.special import expit
from torch import Tensor

from gaitbench.data.examples import Example, make_examples
from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.models.networks.network import Network
from gaitbench.models.networks.tcn import TCN
from gaitbench.models.reservoir.delays import DelayRidge
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.readout import solve
from gaitbench.models.stored_tcn import PRIOR_LOG_ODDS
from gaitbench.recording import FloatArray, Recording
from gaitbench.scoring.conditions import WIDE_MS
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.training.fit_detector import training_data
from gaitbench.training.setup import Budget, Setup
from gaitbench.training.trainer import fit_network

# A TCN sees 100 strides about ten times in this many steps. No stride is spare to validate on, so all are taken.
FINE_TUNE_STEPS = 60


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


class Readout(Way):
    """Solves a reservoir's or a ridge's readout again, with the wearer's ridge sums added to everyone else's.

    Sums add up stride by stride, so this gives the same readout as updating it online by recursive least squares. Its
    strength is the weight of all the wearer's samples together, against all the other people's.
    """

    strengths = (0.1, 0.5, 2.5)

    def __init__(self, detector: Detector, setup: Setup, train: Sequence[Recording]) -> None:
        super().__init__(detector, setup, train)
        model = detector.model
        if not isinstance(model, ESN | DelayRidge) or model.uses_timing or model.log_odds:
            raise InputError("the way `readout` is for a model with a single ridge readout. Change personal.ways.")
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
        # It held the other people's sums, the wearer's, and the copy that the solve works on.
        return Adapted(replace(self.detector, model=model), memory_bytes=3 * wearers_sums.nbytes)


class FineTune(Way):
    """Trains all of a network's weights a little further, on the wearer alone.

    Its strength is the highest learning rate. The wearer's strides are augmented as the training people's were.
    """

    strengths = (2e-4, 1e-3, 5e-3)

    def __init__(self, detector: Detector, setup: Setup, train: Sequence[Recording]) -> None:
        super().__init__(detector, setup, train)
        if not isinstance(detector.model, Network):
            raise InputError("the way `fine_tune` is for a network. Change personal.ways.")
        self.network = detector.model
        self.memory_bytes = _training_bytes(self.network)

    def adapt(self, labelled: Sequence[Recording], strength: float) -> Adapted:
        network = deepcopy(self.network).train()
        network.learning_rate = strength
        detector = replace(self.detector, model=network)
        data = training_data(replace(self.setup, teacher=None), detector, labelled, labelled)
        data.epoch_steps = FINE_TUNE_STEPS
        fit_network(
            network, data, Budget(max_steps=FINE_TUNE_STEPS, epoch_steps=FINE_TUNE_STEPS, patience=1), overrides={}
        )
        return Adapted(detector, self.memory_bytes)


def _training_bytes(network: Network) -> int:
    """The weights' gradients, Adam's two running means of them, and all that one batch keeps for its backward pass."""
    kept_bytes = {}  # by address, since several layers may keep the same tensor

    def note(tensor: Tensor) -> Tensor:
        kept_bytes[tensor.untyped_storage().data_ptr()] = tensor.untyped_storage().nbytes()
        return tensor

    batch = torch.zeros(network.batch_size, network.receptive_field.length, len(network.spec.inputs))
    with torch.autograd.graph.saved_tensors_hooks(note, lambda tensor: tensor):
        network.raw(batch)
    weights_bytes = sum(weights.nbytes for weights in network.parameters())
    return 3 * weights_bytes + sum(kept_bytes.values())


class LastLayer(Way):
    """A ridge on a frozen TCN, which treats the net as a reservoir and corrects only its last layer.

    The ridge pulls that layer towards what it was, and not towards zero. Its strength is one over the ridge, which is
    counted in samples: at a strength of 1e-3, the old weights count as much as 1,000 labelled samples.
    """

    strengths = (1e-4, 1e-3, 1e-2)

    def __init__(self, detector: Detector, setup: Setup, train: Sequence[Recording]) -> None:
        super().__init__(detector, setup, train)
        if not isinstance(detector.model, Network) or not isinstance(detector.model.net, TCN):
            raise InputError("the way `last_layer` is for a TCN. Change personal.ways.")
        self.network = detector.model
        self.net = detector.model.net

    def adapt(self, labelled: Sequence[Recording], strength: float) -> Adapted:
        examples = self.examples(labelled)
        fold = self.net.fold
        all_states = []
        all_targets = []
        for example in examples:
            # A folded net gives several samples' outputs from one state.
            n_folds = len(example) // fold
            known = example.known[: n_folds * fold].reshape(n_folds, fold).all(axis=1)
            all_states.append(self.net.last_states(example.inputs[:])[:n_folds][known])
            all_targets.append(example.targets[: n_folds * fold].reshape(n_folds, -1)[known])
        states = np.vstack(all_states)
        targets = np.vstack(all_targets)

        network = deepcopy(self.network)
        weights = network.get_parameter("net.head.weight").detach().numpy()[:, :, 0]  # these share the net's memory
        biases = network.get_parameter("net.head.bias").detach().numpy()
        outputs = states @ weights.T + biases
        if network.log_odds:
            outputs += PRIOR_LOG_ODDS

        # The ridge treats all channels alike only once they have the same spread.
        means = states.mean(axis=0)
        deviations = states.std(axis=0).clip(min=1e-6)  # a channel may never change
        predictors = np.column_stack([(states - means) / deviations, np.ones(len(states))])
        for column in range(len(biases)):
            change = _correction(predictors, outputs[:, column], targets[:, column], 1 / strength, network.log_odds)
            weights[column] += change[:-1] / deviations
            biases[column] += change[-1] - (change[:-1] / deviations) @ means
        return Adapted(replace(self.detector, model=network), memory_bytes=predictors.nbytes)


def _correction(
    predictors: FloatArray, outputs: FloatArray, targets: FloatArray, ridge: float, log_odds: bool
) -> FloatArray:
    """The (predictors,) weights to add to one output. They lower the loss that the network was trained with."""
    # An output that is nearly always 0 says less in each sample, so its ridge is less by as much.
    information = float(np.mean(targets * (1 - targets))) if log_odds else 1.0
    penalty = ridge * information

    def loss_and_gradient(change: FloatArray) -> tuple[float, FloatArray]:
        raw = outputs + predictors @ change
        if log_odds:
            loss = float(np.sum(np.logaddexp(0, raw) - targets * raw))
            errors = expit(raw) - targets
        else:
            errors = raw - targets
            loss = float(errors @ errors) / 2
        return loss + penalty * float(change @ change) / 2, errors @ predictors + penalty * change

    if not information:
        return np.zeros(predictors.shape[1])  # the strides hold no such event
    return minimize(loss_and_gradient, np.zeros(predictors.shape[1]), jac=True, method="L-BFGS-B").x


class Shift(Way):
    """Leaves the model as it is, and takes the wearer's mean timing error off each kind of event.

    Its strength is the share of the mean error that is taken off, for each event and side, in whole samples.
    """

    strengths = (0.5, 0.75, 1.0)

    def adapt(self, labelled: Sequence[Recording], strength: float) -> Adapted:
        tables = []
        for recording in labelled:
            _, found = Adapted(self.detector).predict(recording)
            table = match_table(
                reference=recording.events,
                detected=by_event_and_side(found),
                events=self.detector.target.events,
                trusted=recording.trusted,
                tolerance_ms=WIDE_MS,  # so that an error is seen even if it is itself beyond the usual tolerance
            )
            tables.append(table)
        pairs = pd.concat(tables, ignore_index=True).dropna(subset=["reference_s", "detected_s"])
        errors_s = pairs["detected_s"] - pairs["reference_s"]
        mean_errors_s = errors_s.groupby([pairs["event"], pairs["side"]]).mean()
        # Every other way's events lie on the model's samples, and so may a reference's. Their errors then fall exactly
        # on the tolerances, and a shift by part of a sample would push half of those just outside.
        rate_hz = self.detector.features.rate_hz
        shifts_s = ((-strength * mean_errors_s * rate_hz).round() / rate_hz).to_dict()
        return Adapted(self.detector, memory_bytes=8 * len(shifts_s), shifts_s=shifts_s)  # a sum and a count for each


# By the names that `personal.ways` takes.
WAYS: dict[str, type[Way]] = {"readout": Readout, "fine_tune": FineTune, "last_layer": LastLayer, "shift": Shift}
