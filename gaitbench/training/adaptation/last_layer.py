"""`last_layer`: a ridge on a frozen TCN, which treats the net as a reservoir and corrects only its last layer."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.models.networks.network import Network
from gaitbench.models.networks.tcn import TCN
from gaitbench.models.stored_tcn import PRIOR_LOG_ODDS
from gaitbench.recording import FloatArray, Recording
from gaitbench.training.adaptation.way import Adapted, Way
from gaitbench.training.setup import Setup

LEAST_DEVIATION = 1e-6  # stands in for that of a channel that never changes


class LastLayer(Way):
    """The ridge pulls the last layer towards what it was, and not towards zero. Its strength is one over that ridge.

    The ridge is counted in samples: at a strength of 1e-3, the old weights count as much as 1,000 labelled samples.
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
        states = np.vstack([self.net.last_states(example.inputs[:])[example.known] for example in examples])
        targets = np.vstack([example.targets[example.known] for example in examples])

        network = deepcopy(self.network)
        weights = network.get_parameter("net.head.weight").detach().numpy()[:, :, 0]  # these share the net's memory
        biases = network.get_parameter("net.head.bias").detach().numpy()
        outputs = states @ weights.T + biases
        if network.log_odds:
            outputs += PRIOR_LOG_ODDS

        # The ridge treats all channels alike only once they have the same spread.
        means = states.mean(axis=0)
        deviations = states.std(axis=0).clip(min=LEAST_DEVIATION)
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
