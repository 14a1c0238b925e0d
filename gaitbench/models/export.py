"""How a model describes its exports. `deploy/` turns these descriptions into files, and knows no model.

To export a model to C:

1. Write `deploy/templates/model_<name>.c`. It defines `static void run_model(gait_detector *d, const float *inputs)`,
   which takes one step's scaled inputs and fills `d->outputs`. `d->steps` counts the earlier steps, and the state
   starts as zeros.
2. Give the model a `c_model` method that returns a `CModel`, as `ESN` has. The net inside a `Network` needs only
   a `c_code` method that returns a `CCode`, as `TCN` has: `Network` adds the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import ArrayLike
from torch import nn

from gaitbench.data.inputs import ReceptiveField
from gaitbench.errors import InputError
from gaitbench.recording import FloatArray

NO_C_EXPORT = (
    "only live reservoirs, causal TCNs (model=tcn_live), lstm_stateful, mlp, ed_fnn and ridge_live export to C. "
    "Use --to onnx for the other windowed networks and TCNs, and Python for the rest."
)
NO_ONNX_EXPORT = "only networks export to ONNX. Use --to c for a live reservoir or ridge, and Python for the rest."


class StateField(NamedTuple):
    """A member of C's `gait_detector` struct. It is an array of `length` values, or with None a single one."""

    name: str
    length: int | None = None
    c_type: str = "float"


def history_field(n_samples: int, n_inputs: int) -> StateField:
    """Return the state of `deploy/templates/history.c`: a ring that holds each of the latest inputs twice."""
    return StateField("history", 2 * n_samples * n_inputs)


@dataclass(frozen=True, kw_only=True)
class CCode:
    """One stage of an exported detector: a C template, and all that the template reads.

    The features, the model and the decoder share one C file, so the names of their tables and state must differ.

    Attributes:
        template: A file name in `deploy/templates/`.
        constants: The values that are filled into the template. A model's template reads `{{ model.<key> }}`.
        tables: Constant arrays by their C names. Each is flattened row by row, and floats become 32-bit.
        state: What the stage remembers from one step to the next.
        macs: The multiply-adds of one step, apart from those that `Model.cost` counts.
        stack_floats: How many floats its local arrays hold.
        library_bytes: About how much flash its code takes, with the functions that it calls in libm.
    """

    template: str
    constants: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, ArrayLike] = field(default_factory=dict)
    state: list[StateField] = field(default_factory=list)
    macs: int = 0
    stack_floats: int = 0
    library_bytes: int = 0


@dataclass(frozen=True, kw_only=True)
class CModel:
    """A model's C export, and the means to check it with no compiler.

    Attributes:
        code: Its template, tables and state.
        rehearse: A function from scaled (steps, inputs) to (steps, outputs). It must differ from `Model.predict`
            by as much as the compiled code would, for example by rounding as that code does.
        remedy: What to tell the user when that difference is too large. It is a sentence with no full stop.
        prior_log_odds: If this is not None, C adds it to each output of the template, and takes the sigmoid.
    """

    code: CCode
    rehearse: Callable[[FloatArray], FloatArray]
    remedy: str
    prior_log_odds: float | None = None


@dataclass(frozen=True, kw_only=True)
class OnnxModel:
    """What the ONNX exporter traces.

    Attributes:
        module: A map from scaled (batch, samples, inputs) to (batch, steps, outputs).
        receptive_field: The inputs that it reads for each output.
        on_sequences: Whether it takes sequences of any length. If not, it takes one window, and only its last
            step is exported.
    """

    module: nn.Module
    receptive_field: ReceptiveField
    on_sequences: bool


def c_model_of(model: Any) -> CModel:
    """Return the C export that a model's class declares, or raise InputError to say why it has none."""
    refuse_unless_declared(model, "c_model")
    return model.c_model()


def refuse_unless_declared(module: nn.Module, method: str) -> None:
    """Raise InputError unless the class of `module` defines the C export `method` itself.

    A template repeats one class's arithmetic by hand, and a subclass may compute something else. So an inherited
    method does not count. A subclass that does compute the same can say so, with a method that calls `super()`.
    """
    if method not in vars(type(module)):
        raise InputError(NO_C_EXPORT)
