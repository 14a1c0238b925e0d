"""A live detector as C99, with no heap and no dependency beyond libm, and a check of it that needs no compiler.

Python resamples, filters and reads a reservoir out in 64-bit floats, and C in 32-bit ones. Huge readout weights,
a chaotic reservoir or a filter with a very low corner magnify the difference until the events change. So C's
operations are *rehearsed* in Python: the features' in C's precision and order, and the model's as its `CModel` says.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from numpy.typing import ArrayLike

from gaitbench import __version__
from gaitbench.datasets.walker import Person, simulate
from gaitbench.deploy.c_decoders import CDecoder, c_decoder_of
from gaitbench.deploy.c_features import features_code, rehearsed_features
from gaitbench.detector import Detector
from gaitbench.detector.stream import refuse_offline
from gaitbench.errors import InputError
from gaitbench.models.base import in_torch
from gaitbench.models.c_weights import PRODUCTS_AT_ONCE
from gaitbench.models.export import CCode, CModel, StateField, c_model_of
from gaitbench.recording import CHANNELS, DAY_S, GYR, LARGEST_VALUE, FloatArray, IntArray, Recording
from gaitbench.targets.base import OWN

FILES = ("detector.h", "detector.c", "example.c")
# The code and the stack of any detector on a Cortex-M4F, rounded up from what benchmarks/device.py measures.
CODE_BYTES = 2000
STACK_BYTES = 400
EXP_BYTES = 700  # about what libm's expf, in the sigmoid, adds to the flash
EVENT_BYTES = 12  # the size of a `gait_event`
COUNTER_LIMIT = 2**31  # C counts samples and steps in an int32_t

TYPE_BYTES = {"float": 4, "uint8_t": 1, "uint16_t": 2, "uint32_t": 4, "int32_t": 4}
VALUES_PER_LINE = 6

# The simulated walk holds several strides and a pause, and is short enough to check in under a second.
WALK_S = 12.0
# Over some forty reservoirs, up to 1 in 100 events moved or changed below this, and up to 1 in 3 above it.
LARGEST_ROUNDING = 0.2


@dataclass(frozen=True)
class CExport:
    """A detector's C files, and estimates of what they cost on a device.

    Attributes:
        files: The text of each of `FILES`, by name.
        flash_bytes: The size of the code and the constant tables.
        ram_bytes: The size of the state, the buffer of events and the stack.
        macs_per_sample: The multiply-adds for each input sample, with the features and the decoder included.
        rounding: How far its outputs part from the detector's, as a share of an event's least height.
    """

    files: dict[str, str]
    flash_bytes: int
    ram_bytes: int
    macs_per_sample: int
    rounding: float


def to_c(detector: Detector) -> CExport:
    """Write `detector` as C, once that code's arithmetic has matched the detector's on a simulated walk.

    Raises:
        InputError: If the detector is offline, its model or decoder has no C export, or C would round too much.
    """
    refuse_offline(detector, "be exported to C")
    declarations = Declarations()
    features = features_code(detector)
    declarations.add(features)
    trained = in_torch(detector.model)
    model = c_model_of(trained)
    declarations.add(model.code)
    decoder = c_decoder_of(detector.target, detector.features.rate_hz)
    declarations.add(decoder.code)
    declarations.add(_bookkeeping_code(detector))
    rounding = checked_rounding(detector, model, decoder)

    resampler = detector.features.resampler(detector.rate_hz)
    # A flush can complete every step that the resampler and the delay still owe, and each slot can report at each.
    steps_in_a_flush = 2 + detector.delay + (resampler.half + resampler.up) // resampler.down
    max_events = decoder.n_slots * steps_in_a_flush
    files = _rendered(
        **_about(detector),
        features=features.constants,
        model=model.code.constants,
        model_template=model.code.template,
        prior_log_odds=model.prior_log_odds,
        decoder=decoder.code.constants,
        decoder_template=decoder.code.template,
        n_slots=decoder.n_slots,
        max_events=max_events,
        largest_value=LARGEST_VALUE,
        products_at_once=PRODUCTS_AT_ONCE,
        tables=declarations.tables,
        fields=declarations.fields,
    )

    sigmoid_bytes = 0 if model.prior_log_odds is None else EXP_BYTES
    model_macs = (trained.cost()["macs_per_sample"] or 0) + model.code.macs
    macs_per_step = features.macs + model_macs + decoder.code.macs
    return CExport(
        files=files,
        flash_bytes=CODE_BYTES + declarations.flash_bytes + sigmoid_bytes,
        ram_bytes=STACK_BYTES + declarations.ram_bytes + EVENT_BYTES * max_events,
        macs_per_sample=round(macs_per_step * resampler.up / resampler.down),
        rounding=rounding,
    )


def _bookkeeping_code(detector: Detector) -> CCode:
    """The state that every detector has: its side, its counters and the model's latest outputs."""
    state = [StateField(name, c_type="int32_t") for name in ("side", "samples", "start", "steps", "decoded")]
    state.append(StateField("outputs", len(detector.target.columns)))
    return CCode(template="detector.c", state=state)


def _about(detector: Detector) -> dict[str, Any]:
    """What the templates say about the detector as a whole."""
    reads_gyroscope = any(name in GYR for name in detector.channels)
    resampler = detector.features.resampler(detector.rate_hz)
    # Samples and steps are both counted, so the faster of the two overflows first.
    counts_per_s = detector.rate_hz * max(resampler.up / resampler.down, 1)
    return {
        "version": __version__,
        # These names come from the detector file, and must not be able to end a C comment or string.
        "site": re.sub(r"[^A-Za-z0-9_ -]", "_", detector.site),
        "channels": [re.sub(r"\W", "_", name, flags=re.ASCII) for name in detector.channels],
        "simulated": detector.expects.simulated,
        "needs_side": detector.needs_side,
        "gyroscope_optional": reads_gyroscope and detector.features.gyroscope_optional,
        "needs_gyroscope": reads_gyroscope and not detector.features.gyroscope_optional,
        "rate_hz": float(detector.rate_hz),
        "days_to_overflow": int(COUNTER_LIMIT // counts_per_s // DAY_S),
        "delay": detector.delay,
        "n_outputs": len(detector.target.columns),
    }


def _rendered(**values: Any) -> dict[str, str]:
    """The text of each of `FILES`, with `values` filled into its template."""
    templates = Environment(
        loader=PackageLoader("gaitbench.deploy"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["c_float"] = c_float
    templates.filters["c_side"] = _c_side
    return {name: templates.get_template(name).render(values) for name in FILES}


def _c_side(leg: str) -> str:
    """A leg as C names it. There, -1 stands for the side that `gait_init` was given."""
    return "-1" if leg == OWN else f"GAIT_{leg.upper()}"


class Declarations:
    """Gathers the C text of the stages' constant `tables` and of the `fields` of `gait_detector`, in order.

    `flash_bytes` counts the tables and the library functions, and `ram_bytes` the struct and the local arrays.

    >>> declarations = Declarations()
    >>> declarations.add(CCode(template="dense.c", tables={"DELAYS": [0, 1, 300]}, state=[StateField("history", 8)]))
    >>> print(declarations.tables[0])
    static const uint16_t DELAYS[3] = {
        0, 1, 300
    };
    >>> declarations.fields, declarations.flash_bytes, declarations.ram_bytes
    (['float history[8];'], 6, 32)
    """

    def __init__(self) -> None:
        self.tables: list[str] = []
        self.fields: list[str] = []
        self.flash_bytes = 0
        self.ram_bytes = 0

    def add(self, code: CCode) -> None:
        """Declare one stage's tables and state. Raise InputError if a table does not fit 32-bit floats."""
        for name, values in code.tables.items():
            self._add_table(name, values)
        for field in code.state:
            self._add_field(field)
        self.flash_bytes += code.library_bytes
        self.ram_bytes += TYPE_BYTES["float"] * code.stack_floats

    def _add_table(self, name: str, values: ArrayLike) -> None:
        flat = np.asarray(values).ravel()
        if np.issubdtype(flat.dtype, np.floating):
            if not (np.abs(flat) <= np.finfo(np.float32).max).all():
                raise InputError(f"its {name} values do not fit a 32-bit float. Refit it with a larger model.ridge.")
            c_type = "float"
            literals = [c_float(value) for value in flat]
        else:
            # A table that is given in 32 bits is read as such. Any other takes the smallest type that holds it.
            c_type = "uint32_t" if flat.dtype == np.uint32 else _smallest_unsigned_type(flat)
            literals = [str(value) for value in flat]
        lines = [", ".join(literals[first : first + VALUES_PER_LINE]) for first in range(0, len(flat), VALUES_PER_LINE)]
        body = ",\n    ".join(lines)
        self.tables.append(f"static const {c_type} {name}[{len(flat)}] = {{\n    {body}\n}};")
        self.flash_bytes += TYPE_BYTES[c_type] * len(flat)

    def _add_field(self, field: StateField) -> None:
        brackets = "" if field.length is None else f"[{field.length}]"
        self.fields.append(f"{field.c_type} {field.name}{brackets};")
        self.ram_bytes += TYPE_BYTES[field.c_type] * (field.length or 1)


def c_float(value: float) -> str:
    """Write `value` as a C literal, with the nine digits that give a 32-bit float back exactly.

    >>> c_float(0.1)
    '1.00000001e-01f'
    """
    return f"{np.float32(value):.8e}f"


def _smallest_unsigned_type(values: IntArray) -> str:
    if values.max() <= np.iinfo(np.uint8).max:
        return "uint8_t"
    if values.max() <= np.iinfo(np.uint16).max:
        return "uint16_t"
    return "uint32_t"


def checked_rounding(detector: Detector, model: CModel, decoder: CDecoder) -> float:
    """Measure how far C's outputs part from the detector's on a simulated walk. Raise InputError if it is too far.

    The largest difference is given as a share of an event's least height. It is not a share of the outputs' range,
    which is huge where an ill-fitted readout meets a walk unlike those that it learned from.
    """
    walk = _simulated_walk(detector)
    inputs = detector.features(walk)[0].values
    python_outputs = in_torch(detector.model).predict([inputs])[0]
    errors = np.abs(rehearsed(detector, model, walk) - python_outputs).max(axis=0)
    rounding = decoder.relative_error(errors)
    if not rounding <= LARGEST_ROUNDING:  # written so that NaN is refused too
        raise InputError(
            f"cannot be exported faithfully: in C's 32-bit floats its outputs are off by {100 * rounding:,.0f} % of "
            f"an event's least height, where {100 * LARGEST_ROUNDING:g} % is allowed. {model.remedy}."
        )
    return rounding


def rehearsed(detector: Detector, model: CModel, walk: Recording) -> FloatArray:
    """Return what C's `outputs` hold after each step of the model, as (steps, outputs), for a `walk` with no gap."""
    return model.rehearse(rehearsed_features(detector, walk))


def _simulated_walk(detector: Detector) -> Recording:
    """A walk with a pause in it, at the detector's site and rate."""
    # The simulator has three sites. Any finer site on a limb is nearest to the foot.
    site = detector.site if detector.site in ("waist", "shank") else "foot"
    side = "unknown" if site == "waist" else "left"
    rng = np.random.default_rng(0)
    person = Person.draw(rng, asymmetric=False, mounting_deg=2.0)
    walk = simulate(person, rng, WALK_S, detector.rate_hz, speed=1.0, running=False, pause=True)
    signals = walk.measure(site, side, noise=1.0)
    return Recording(signals=signals, rate_hz=detector.rate_hz, channels=CHANNELS, side=side)
