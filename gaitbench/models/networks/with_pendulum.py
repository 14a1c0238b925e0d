"""Walking speed as the mean of two opinions: a network's, and the inverted-pendulum rule's.

A network that learned from a few people picks up their quirks, and the rule sees nothing but the waist's rise and fall.
Their errors partly cancel.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gaitbench.data.views import Inputs
from gaitbench.errors import InputError
from gaitbench.models.base import Spec
from gaitbench.models.export import OnnxModel
from gaitbench.models.networks.network import Network
from gaitbench.models.rules.pendulum import Pendulum
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive, call

# The rule's factor comes from healthy walking, which is seldom slower than this. A slow patient may lift the body high
# for a short step, which the rule takes for a long one.
SLOWEST_FOR_RULE_MPS = 0.75


class WithPendulum(Network):
    """A `Network` for `target=speed` that learns alone, and whose answer is then averaged with that of `Pendulum`.

    Where the network finds slow walking, or the rule finds no step, the network's answer stands alone.

    Args:
        spec: The signals, which must have `acc_v` in m/s² in, and speed out.
        seed: The seed of the net's first weights.
        factor: The rule's factor on a step's length.
        **network: The settings of `Network`.
    """

    needs_future = "the pendulum rule's filters"
    needs_units = True

    def __init__(self, spec: Spec, *, seed: int = 0, factor: Positive = 1.25, **network: Any) -> None:
        call(super().__init__, network, "model", spec=spec, seed=seed)
        self.rule = Pendulum(spec, factor=factor)

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        means = []
        for learned, by_rule in zip(super().predict(sequences), self.rule.predict(sequences), strict=True):
            rule_holds = (by_rule > 0) & (learned >= SLOWEST_FOR_RULE_MPS)
            means.append(np.where(rule_holds, (learned + by_rule) / 2, learned))
        return means

    def onnx_model(self) -> OnnxModel:
        """Refuse, because a traced `forward` would leave the rule out."""
        raise InputError("the pendulum rule does not export to ONNX. Run it in Python, or fit model=tcn_speed.")
