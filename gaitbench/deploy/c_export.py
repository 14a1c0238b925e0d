"""A live detector as C99, with no heap and no dependency beyond libm."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from scipy.signal import sosfilt_zi

from gaitbench import __version__
from gaitbench.detector import Detector
from gaitbench.detector.stream import refuse_offline
from gaitbench.errors import InputError
from gaitbench.models.networks.ed_fnn import EDFNN
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.simd import TANH_BOTTOM, TANH_LIMIT, TANH_TOP
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.percent import APPROACH_S, Percent
from gaitbench.targets.stance import Stance

FILES = ("detector.h", "detector.c", "example.c")
_BYTES = {"float": 4, "uint8_t": 1, "uint16_t": 2, "uint32_t": 4, "int32_t": 4}
# Measured with arm-none-eabi-gcc -Os for a Cortex-M4F, and rounded up.
CODE_BYTES, STACK_BYTES, EVENT_BYTES = 2000, 200, 12


@dataclass(frozen=True)
class CExport:
    files: dict[str, str]
    flash_bytes: int
    ram_bytes: int
    macs_per_sample: int  # per input sample, features and decoder included


class _Parts:
    """The constant tables and the state fields of the C code, and their sizes."""

    def __init__(self) -> None:
        self.tables: list[str] = []
        self.fields: list[str] = []
        self.flash, self.ram, self.macs = CODE_BYTES, STACK_BYTES, 0.0

    def table(self, name: str, values: Any) -> None:
        flat = np.asarray(values).ravel()
        if flat.dtype.kind == "f":
            if not np.isfinite(flat.astype(np.float32)).all():
                raise InputError(f"its {name} values do not fit a 32-bit float. Refit it with a larger model.ridge.")
            kind, items = "float", [_float(value) for value in flat]
        else:
            kind = next(k for k in ("uint8_t", "uint16_t", "uint32_t") if flat.max() < 256 ** _BYTES[k])
            items = list(map(str, flat))
        lines = (", ".join(items[i : i + 6]) for i in range(0, len(items), 6))
        self.tables.append(f"static const {kind} {name}[{len(flat)}] = {{\n    " + ",\n    ".join(lines) + "\n};")
        self.flash += _BYTES[kind] * len(flat)

    def field(self, kind: str, name: str, count: int | None = None) -> None:
        self.fields.append(f"{kind} {name}{'' if count is None else f'[{count}]'};")
        self.ram += _BYTES[kind] * (count or 1)


def to_c(detector: Detector) -> CExport:
    refuse_offline(detector, "be exported to C")
    parts = _Parts()
    context = _features(detector, parts) | _model(detector, parts) | _decoder(detector, parts)
    for name in ("side", "samples", "start", "steps", "decoded"):
        parts.field("int32_t", name)
    parts.field("float", "outputs", len(detector.target.columns))
    # A flush can complete every step that the resampler and the delay still owe.
    max_events = len(context["slots"]) * (2 + detector.delay + (context["half"] + context["up"]) // context["down"])
    parts.ram += EVENT_BYTES * max_events
    context |= {
        "max_events": max_events,
        "version": __version__,
        "site": re.sub(r"[^A-Za-z0-9_ -]", "_", detector.site),
        "simulated": detector.expects.simulated,
        "needs_side": detector.needs_side,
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
    templates.filters["f"] = _float
    files = {name: templates.get_template(name).render(context) for name in FILES}
    return CExport(files, parts.flash, parts.ram, round(parts.macs * context["up"] / context["down"]))


def _float(value: float) -> str:
    return f"{np.float32(value):.8e}f"


def _features(detector: Detector, parts: _Parts) -> dict[str, Any]:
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
    if sections is not None:
        parts.table("SECTIONS", sections)
        parts.table("SECTIONS_AT_REST", sosfilt_zi(sections))
        parts.field("float", "filter", 2 * len(sections) * n_inputs)
        parts.macs += 5 * len(sections) * n_inputs
    n_sections = 0 if sections is None else len(sections)
    return {"up": convert.up, "down": convert.down, "half": convert.half, "reach": reach, "sections": n_sections}


def _model(detector: Detector, parts: _Parts) -> dict[str, Any]:
    model: Any = detector.model
    n_inputs, n_outputs = len(detector.channels), len(detector.target.columns)
    parts.macs += model.cost()["macs_per_sample"]
    if type(model) is ESN:
        units, matrices = model.design.units, model.matrices
        for name, values in matrices._asdict().items():
            parts.table(name.upper(), values[:units] if name in ("keep", "gain") else values)
        parts.table("READOUT", model.readout.numpy().T)
        parts.table("TANH_TOP", TANH_TOP)
        parts.table("TANH_BOTTOM", TANH_BOTTOM)
        parts.field("float", "state", units + n_inputs + 1)
        parts.field("float", "drive", units)
        parts.macs += units * (len(TANH_TOP) + len(TANH_BOTTOM))
        return {"model": "esn", "units": units, "settle": model.settle, "terms": len(TANH_TOP), "limit": TANH_LIMIT}
    if type(getattr(model, "net", None)) is not EDFNN:
        raise InputError("only live reservoirs and ed_fnn export to C. Use --to onnx for the other networks.")
    net, horizon = model.net, -model.layout.ahead
    length = net.delays[-1] + horizon + 1
    parts.field("float", "history", length * n_inputs)
    parts.table("DELAYS", np.array(net.delays) + horizon)
    layers = {f"BRANCH{i}": branch for i, branch in enumerate(net.branches)} | {
        "TRUNK0": net.trunk[0],
        "TRUNK1": net.trunk[1],
    }
    for name, layer in (layers | {"HEAD": net.head}).items():
        rows = np.column_stack([layer.weight.detach().numpy(), layer.bias.detach().numpy()])
        parts.table(name, rows[-n_outputs:] if name == "HEAD" else rows)
    branch, hidden = net.branches[0].out_features, net.head.in_features
    parts.ram += 4 * (len(net.delays) * n_inputs + branch * len(net.sensors) + 2 * hidden)
    sizes = {"length": length, "n_delays": len(net.delays), "branch": branch, "hidden": hidden}
    return {"model": "ed_fnn", "sensors": [(own[0], len(own)) for own in net.sensors], **sizes}


def _decoder(detector: Detector, parts: _Parts) -> dict[str, Any]:
    target, rate_hz = detector.target, detector.features.rate_hz
    slots: Sequence[tuple[str, str]] = target.slots
    if type(target) is Stance:
        for kind, name in (
            ("float", "sum"),
            ("float", "peak"),
            *(("int32_t", n) for n in ("began", "width", "down", "up")),
        ):
            parts.field(kind, name, len(target.legs))
        least, most = target.widths(rate_hz)
        return {"decoder": "stance", "target": target, "least": least, "most": most, "slots": slots}
    if not isinstance(target, Peaks | Percent):
        raise InputError("its target has no C decoder. Refit it with target=bump, impulse, stance or percent.")
    distance, wait = target.spacing(rate_hz)
    parts.table("FLOORS", np.array(target.floors, float))
    for kind, name in (
        ("float", "height"),
        ("float", "previous"),
        ("float", "memory"),
        ("int32_t", "pending"),
        ("int32_t", "last"),
    ):
        parts.field(kind, name, len(slots))
    context = {"target": target, "distance": distance, "wait": wait, "slots": slots}
    if isinstance(target, Peaks):
        parts.field("int32_t", "dipped", len(slots))
        return context | {"decoder": "peaks"}
    weights, offsets = target.crossings()
    parts.table("CROSSINGS", np.vstack([weights, offsets]).T)
    parts.macs += weights.size + 2 * len(slots)
    return context | {"decoder": "percent", "keep": np.exp(-1 / (APPROACH_S * rate_hz))}
