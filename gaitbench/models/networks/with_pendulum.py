"""Walking speed as the mean of two opinions: a network's, and the inverted-pendulum rule's.

A network that learned from a few people picks up their quirks, and the rule sees nothing but the waist's rise and fall.
Their errors partly cancel.
"""

from collections.abc import Sequence
from typing import Any

from gaitbench.data.inputs import Inputs
from gaitbench.errors import InputError
from gaitbench.models.export import OnnxModel
from gaitbench.models.networks.network import Network
from gaitbench.models.pendulum_speed import PAPERS_FACTOR, WHY_OFFLINE, averaged_with_rule
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.pendulum import Pendulum
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive, call


class WithPendulum(Network):
    """A `Network` for `target=speed` that learns alone, and whose answer is then averaged with that of `Pendulum`.

    Args:
        spec: The signals, which must have `acc_v` in m/s² in, and speed out.
        seed: The seed of the net's first weights.
        factor: The rule's factor on a step's length.
        **network: The settings of `Network`.
    """

    needs_future = WHY_OFFLINE
    needs_units = True

    def __init__(self, spec: Spec, *, seed: int = 0, factor: Positive = PAPERS_FACTOR, **network: Any) -> None:
        call(super().__init__, network, "model", spec=spec, seed=seed)
        self.rule = Pendulum(spec, factor=factor)

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return list(map(averaged_with_rule, super().predict(sequences), self.rule.predict(sequences)))

    def onnx_model(self) -> OnnxModel:
        """Refuse, because a traced `forward` would leave the rule out."""
        raise InputError("the pendulum rule does not export to ONNX. Run it in Python, or fit model=tcn_speed.")
