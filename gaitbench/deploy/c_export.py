"""A live detector as C99, with no heap and no dependency beyond libm."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from scipy.signal import sosfilt_zi

from gaitbench import __version__
from gaitbench.deploy.c_check import refuse_unfaithful
from gaitbench.deploy.c_models import model_context
from gaitbench.deploy.c_parts import Parts, c_float
from gaitbench.detector import Detector
from gaitbench.detector.stream import refuse_offline
from gaitbench.errors import InputError
from gaitbench.recording import GYR
from gaitbench.targets.base import OWN
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.percent import APPROACH_S, Percent
from gaitbench.targets.stance import Stance
from gaitbench.targets.steps import Steps

FILES = ("detector.h", "detector.c", "example.c")
EVENT_BYTES, ASINH_BYTES = 12, 2000


@dataclass(frozen=True)
class CExport:
    files: dict[str, str]
    flash_bytes: int
    ram_bytes: int
    macs_per_sample: int  # per input sample, features and decoder included
    rounding: float  # how far its outputs part from the detector's, as a share of an event's least height


def to_c(detector: Detector) -> CExport:
    """The C files, once their arithmetic has matched the detector's on a simulated walk."""
    refuse_offline(detector, "be exported to C")
    parts = Parts()
    context = _features(detector, parts) | model_context(detector, parts) | _decoder(detector, parts)
    rounding = refuse_unfaithful(detector)
    for name in ("side", "samples", "start", "steps", "decoded"):
        parts.field("int32_t", name)
    parts.field("float", "outputs", len(detector.target.columns))
    # A flush can complete every step that the resampler and the delay still owe.
    max_events = len(context["slots"]) * (2 + detector.delay + (context["half"] + context["up"]) // context["down"])
    parts.ram += EVENT_BYTES * max_events
    turns = not set(GYR).isdisjoint(detector.channels)
    context |= {
        "max_events": max_events,
        "version": __version__,
        "site": re.sub(r"[^A-Za-z0-9_ -]", "_", detector.site),
        "simulated": detector.expects.simulated,
        "needs_side": detector.needs_side,
        "gyroscope_optional": turns and detector.features.gyroscope_optional,
        "needs_gyroscope": turns and not detector.features.gyroscope_optional,
        "squash": detector.features.squash,
        "channels": [re.sub(r"\W", "_", name, flags=re.ASCII) for name in detector.channels],
        "rate_hz": float(detector.rate_hz),
        "delay": detector.delay,
        "n_outputs": len(detector.target.columns),
        "tables": parts.tables,
        "fields": parts.fields,
    }
    templates = Environment(
        loader=PackageLoader("gaitbench.deploy"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"f": c_float, "side": lambda leg: "-1" if leg == OWN else f"GAIT_{leg.upper()}"}
    files = {name: templates.get_template(name).render(context) for name in FILES}
    return CExport(files, parts.flash, parts.ram, round(parts.macs * context["up"] / context["down"]), rounding)


def _features(detector: Detector, parts: Parts) -> dict[str, Any]:
    features, n_inputs = detector.features, len(detector.channels)
    convert, sections = features.resampler(detector.rate_hz), features.sections()
    reach = -(-len(convert.taps) // convert.up)
    parts.table("MIRROR", features.signs("right"))
    parts.table("TAPS", np.pad(convert.taps, (0, convert.up)))
    parts.table("OFFSET", features.offset)
    parts.table("SCALE", features.scale)
    parts.field("float", "recent", reach * n_inputs)
    parts.field("int32_t", "phase")
    parts.macs += (reach + 1) * n_inputs
    parts.flash += ASINH_BYTES * features.squash
    if sections is not None:
        parts.table("SECTIONS", sections)
        parts.table("SECTIONS_AT_REST", sosfilt_zi(sections))
        parts.field("float", "filter", 2 * len(sections) * n_inputs)
        parts.macs += 5 * len(sections) * n_inputs
    n_sections = 0 if sections is None else len(sections)
    return {"up": convert.up, "down": convert.down, "half": convert.half, "reach": reach, "sections": n_sections}


def _decoder(detector: Detector, parts: Parts) -> dict[str, Any]:
    target, rate_hz = detector.target, detector.features.rate_hz
    if type(target) is Stance:
        for kind, name in (
            ("float", "sum"),
            ("float", "peak"),
            *(("int32_t", n) for n in ("began", "width", "down", "up")),
        ):
            parts.field(kind, name, len(target.legs))
        least, most = target.widths(rate_hz)
        return {"decoder": "stance", "target": target, "least": least, "most": most, "slots": target.slots}
    # A user's subclass may encode as it likes, but must decode as C does.
    built_in = type(target).decoder in (Peaks.decoder, Steps.decoder, Percent.decoder)
    if not (isinstance(target, Peaks | Percent) and built_in):
        raise InputError("its target has no C decoder. Refit it with target=steps_live, bump, stance or percent.")
    pickers = target.pickers(rate_hz)
    slots, either_leg = [(picker.event, picker.leg) for picker in pickers], len(pickers) < len(target.slots)
    distance, wait = target.spacing(rate_hz)
    parts.table("FLOORS", [float(picker.floor) for picker in pickers])
    for kind, name in (
        ("float", "height"),
        ("float", "previous"),
        ("float", "memory"),
        ("int32_t", "pending"),
        ("int32_t", "last"),
    ):
        parts.field(kind, name, len(slots))
    if pause := pickers[0].pause * any(picker.opening for picker in pickers):
        parts.table("OPENINGS", [float(picker.opening) for picker in pickers])
    if smooth := target.reach(rate_hz) if isinstance(target, Steps) else 0:
        parts.field("float", "earlier", 2 * smooth * len(target.columns))
    context = {
        "target": target,
        "distance": distance,
        "wait": wait,
        "smooth": smooth,
        "pause": pause,
        "slots": slots,
        "either_leg": either_leg,
    }
    for name in ("leg", "previous_leg") * either_leg:
        parts.field("int32_t", name, len(slots))
    if isinstance(target, Peaks):
        parts.field("int32_t", "dipped", len(slots))
        return context | {"decoder": "peaks"}
    weights, offsets = target.crossings()
    parts.table("CROSSINGS", np.vstack([weights, offsets]).T)
    parts.macs += weights.size + 2 * len(slots)
    return context | {"decoder": "percent", "keep": np.exp(-1 / (APPROACH_S * rate_hz))}
