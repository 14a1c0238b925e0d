"""States that are read straight off the inputs: delayed copies of them, and the products of their moving means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from gaitbench.data.inputs import as_view
from gaitbench.errors import InputError
from gaitbench.models.export import CCode, history_field
from gaitbench.models.predictor import Spec
from gaitbench.models.sliding import exponential_delays
from gaitbench.recording import FloatArray

# The ages at which one moving mean ends and the next starts. A negative age is in the future.
Edges = tuple[Annotated[float, Field(ge=-60, le=60)], ...]
MEANS_BYTES = 300  # about what the C code for the means and their products takes


@dataclass(frozen=True)
class Taps:
    """The states are each input at each of `delays`, and then the product of every two means, or of one with itself.

    There is a mean of each input between every two neighbouring `edges`. Both are in samples. The means are
    squashed to between -2 and 2, or the products of someone who walks harder than all the training people run wild.

    >>> taps = Taps(n_inputs=1, delays=(0, 2), edges=(0, 2))
    >>> taps.states(np.array([[7.0], [1.0], [5.0]])).tolist()  # the mean of 3 is squashed to 1.5
    [[5.0, 7.0, 2.25]]
    """

    n_inputs: int
    delays: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()

    @classmethod
    def of(cls, spec: Spec, *, reach_s: float, base: float, means_s: Sequence[float], bidirectional: bool) -> Self:
        """Return the taps that a model's settings ask for."""
        delays = exponential_delays(base, round(reach_s * spec.rate_hz) + 1)
        if bidirectional:
            delays += [-delay for delay in delays[1:]]
        edges = tuple(round(edge_s * spec.rate_hz) for edge_s in means_s)
        if len(edges) == 1 or any(first >= last for first, last in pairwise(edges)):
            raise InputError("model.means_s needs two ages or more, each a sample or more above the one before.")
        if min(edges, default=0) < 0 and not bidirectional:
            raise InputError("a negative age in model.means_s reads the future. Set model.bidirectional=true.")
        return cls(len(spec.inputs), tuple(delays), edges)

    @property
    def behind(self) -> int:
        """The age of the oldest sample that is read."""
        return max([0, *self.delays, *(edge - 1 for edge in self.edges)])

    @property
    def ahead(self) -> int:
        """How many later samples are read."""
        return -min([0, *self.delays, *self.edges])

    @property
    def n_means(self) -> int:
        """The number of moving means, over all inputs."""
        return len(self.edges[1:]) * self.n_inputs

    @property
    def n_products(self) -> int:
        """The number of states that are products."""
        return self.n_means * (self.n_means + 1) // 2

    @property
    def n_states(self) -> int:
        """The number of all states."""
        return len(self.delays) * self.n_inputs + self.n_products

    @property
    def macs(self) -> int:
        """The multiply-adds for each sample: one for each value in a mean, each squashing and each product."""
        return (self.edges[-1] - self.edges[0]) * self.n_inputs + self.n_means + self.n_products if self.edges else 0

    def states(self, padded: FloatArray, wanted: Any = ...) -> FloatArray:
        """Map (behind + samples + ahead, ..., inputs) to (samples, ..., states), or to the rows that are `wanted`."""

        def aged(age: int) -> FloatArray:
            return padded[self.behind - age : len(padded) - self.ahead - age]

        parts = [aged(0)[wanted][..., :0], *(aged(delay)[wanted] for delay in self.delays)]
        if self.edges:
            each = [sum(map(aged, range(first, last))) / (last - first) for first, last in pairwise(self.edges)]
            means = np.concatenate(each, axis=-1)[wanted]
            means /= 0.5 + 0.5 * np.abs(means)
            parts += [means[..., first, None] * means[..., first:] for first in range(self.n_means)]
        return np.concatenate(parts, axis=-1)

    def states_of_whole(self, inputs: FloatArray) -> FloatArray:
        """Map (samples, inputs) to (samples, states), with the end samples held."""
        return self.states(as_view(inputs).held(-self.behind, self.behind + len(inputs) + self.ahead))

    def added_to(self, code: CCode) -> CCode:
        """Return a model's C code with all that `deploy/templates/taps.c` reads."""
        if not self.n_states:
            return replace(code, constants=code.constants | {"history": 0})
        constants = {"history": self.behind + 1, "n_delays": len(self.delays), "n_means": self.n_means}
        return replace(
            code,
            constants=code.constants | constants,
            tables=code.tables | {"DELAYS": self.delays} | ({"EDGES": self.edges} if self.edges else {}),
            state=[*code.state, history_field(self.behind + 1, self.n_inputs)],
            stack_floats=code.stack_floats + self.n_means,
            library_bytes=code.library_bytes + (MEANS_BYTES if self.edges else 0),
        )
