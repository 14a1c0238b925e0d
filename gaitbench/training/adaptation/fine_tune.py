"""`fine_tune`: training all of a network's weights a little further, on the wearer alone."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

import torch
from torch import Tensor

from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.models.networks.network import Network
from gaitbench.recording import Recording
from gaitbench.training.adaptation.way import Adapted, Way
from gaitbench.training.fit_detector import training_data
from gaitbench.training.setup import Budget, Setup
from gaitbench.training.trainer import fit_network

# A TCN sees 100 strides about ten times in this many steps. No stride is spare to validate on, so all are taken.
STEPS = 60
COPIES_OF_WEIGHTS = 3  # their gradients, and Adam's two running means


class FineTune(Way):
    """Its strength is the highest learning rate. The wearer's strides are augmented as the training people's were."""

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
        data.epoch_steps = STEPS
        fit_network(network, data, Budget(max_steps=STEPS, epoch_steps=STEPS, patience=1), overrides={})
        return Adapted(detector, self.memory_bytes)


def _training_bytes(network: Network) -> int:
    """The optimiser's copies of the weights, and all that one batch keeps for its backward pass."""
    kept_bytes = {}  # by address, since several layers may keep the same tensor

    def note(tensor: Tensor) -> Tensor:
        kept_bytes[tensor.untyped_storage().data_ptr()] = tensor.untyped_storage().nbytes()
        return tensor

    batch = torch.zeros(network.batch_size, network.receptive_field.length, len(network.spec.inputs))
    with torch.autograd.graph.saved_tensors_hooks(note, lambda tensor: tensor):
        network.raw(batch)
    weights_bytes = sum(weights.nbytes for weights in network.parameters())
    return COPIES_OF_WEIGHTS * weights_bytes + sum(kept_bytes.values())
