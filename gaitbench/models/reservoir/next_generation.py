"""`ngrc`: the next-generation reservoir of Gauthier and colleagues (2021), which has no recurrent units."""

from typing import Annotated, Any

from pydantic import Field

from gaitbench.models.c_weights import DenseShape
from gaitbench.models.export import CCode, CModel, StateField
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.delays import DelayRidge
from gaitbench.models.reservoir.taps import Edges, Taps
from gaitbench.models.sliding import DelayBase
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive, call


class NextGeneration(DelayRidge):
    """A readout of delayed inputs and of their products.

    The paper multiplies the delayed inputs themselves. At 100 Hz there would be thousands of such products, so these
    are of a few moving means.

    Args:
        spec: The signals that it reads and gives.
        seed: The seed of the samples that a logistic readout keeps.
        reach_s: How far back the delays go. If it is bidirectional, they go as far forward too.
        base: The ratio of each delay to the one before.
        means_s: The ages between which each input is averaged. Five ages give four means of each input.
        bidirectional: Whether it reads later samples too.
        **readout: The other settings of `DelayRidge`.

    >>> spec = Spec(inputs=("acc_ap", "acc_v"), outputs=("HS_own",), rate_hz=100)
    >>> NextGeneration(spec, reach_s=0.04, base=2, means_s=(0, 0.1)).n_states  # 4 delays of 2 inputs, and 3 products
    11
    """

    family = "reservoir"

    def __init__(
        self,
        spec: Spec,
        *,
        seed: int = 0,
        reach_s: Annotated[Positive, Field(le=60)] = 0.8,
        base: DelayBase = 1.17,
        means_s: Edges = (0, 0.04, 0.1, 0.2, 0.4),
        bidirectional: bool = False,
        **readout: Any,
    ) -> None:
        call(super().__init__, readout, "model", spec=spec, seed=seed, reach_s=0)
        self.taps = Taps.of(spec, reach_s=reach_s, base=base, means_s=means_s, bidirectional=bidirectional)
        self.behind = self.taps.behind
        self.look_ahead = self.taps.ahead
        self._make_room(self.taps.n_states)

    def _states(self, padded: FloatArray) -> FloatArray:
        return self.taps.states(padded)

    def cost(self) -> dict[str, int | None]:
        return super().cost() | {"macs_per_sample": self.readout.numel() + self.taps.macs}

    def c_model(self) -> CModel:
        return super().c_model()

    def _c_code(self, shape: DenseShape, table: FloatArray) -> CCode:
        code = CCode(
            template="model_next_generation.c",
            constants={"readout": shape},
            tables={"READOUT": table},
            state=[StateField("states", self.n_states)],
            library_bytes=shape.code_bytes,
        )
        return self.taps.added_to(code)
