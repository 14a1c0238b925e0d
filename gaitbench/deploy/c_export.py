"""A live detector as C99, with no heap and no dependency beyond libm."""

import re
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from gaitbench import __version__
from gaitbench.deploy.c_check import checked_rounding
from gaitbench.deploy.c_declarations import Declarations, c_float
from gaitbench.deploy.c_decoders import c_decoder_of
from gaitbench.deploy.c_features import features_code
from gaitbench.detector import Detector
from gaitbench.detector.stream import refuse_offline
from gaitbench.models.base import in_torch
from gaitbench.models.c_weights import PRODUCTS_AT_ONCE
from gaitbench.models.export import CCode, StateField, c_model_of
from gaitbench.recording import DAY_S, GYR, LARGEST_VALUE
from gaitbench.targets.base import OWN

FILES = ("detector.h", "detector.c", "example.c")
# The code and the stack of any detector on a Cortex-M4F, rounded up from what benchmarks/device.py measures.
CODE_BYTES = 2000
STACK_BYTES = 400
EXP_BYTES = 700  # about what libm's expf, in the sigmoid, adds to the flash
EVENT_BYTES = 12  # the size of a `gait_event`
COUNTER_LIMIT = 2**31  # C counts samples and steps in an int32_t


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
