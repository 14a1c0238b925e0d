"""Each kind of model's weights and state, as its template `model_<kind>.c` reads them."""

from typing import Any

import numpy as np

from gaitbench.deploy.c_parts import Parts
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.models.networks.ed_fnn import EDFNN
from gaitbench.models.networks.network import PRIOR_LOG_ODDS, Network
from gaitbench.models.networks.tcn import TCN
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.simd import TANH_BOTTOM, TANH_LIMIT, TANH_TOP
from gaitbench.recording import FloatArray

EXP_BYTES = 700  # of libm's flash


def model_context(detector: Detector, parts: Parts) -> dict[str, Any]:
    model = detector.model
    if type(model) is ESN:
        context = _reservoir(model, parts)
    elif type(model) is Network and type(model.net) is EDFNN:
        context = _ed_fnn(model, model.net, parts)
    elif type(model) is Network and type(model.net) is TCN and model.net.causal:
        context = _tcn(model.net, parts)
    else:
        raise InputError(
            "only live reservoirs, causal TCNs (model=tcn_live) and ed_fnn export to C. "
            "Use --to onnx for the other windowed networks and TCNs, and Python for the rest."
        )
    parts.macs += model.cost()["macs_per_sample"] or 0
    log_odds = isinstance(model, Network) and model.log_odds
    parts.flash += EXP_BYTES * log_odds
    return context | {"prior": PRIOR_LOG_ODDS if log_odds else None}


def _reservoir(model: ESN, parts: Parts) -> dict[str, Any]:
    units = model.design.units
    for name, values in model.matrices._asdict().items():
        parts.table(name.upper(), values[:units] if name in ("keep", "gain") else values)
    parts.table("READOUT", model.readout.numpy().T)
    parts.table("TANH_TOP", TANH_TOP)
    parts.table("TANH_BOTTOM", TANH_BOTTOM)
    parts.field("float", "state", units + len(model.spec.inputs) + 1)
    parts.field("float", "drive", units)
    parts.macs += units * (len(TANH_TOP) + len(TANH_BOTTOM))
    return {"model": "esn", "units": units, "settle": model.settle, "terms": len(TANH_TOP), "limit": TANH_LIMIT}


def _ed_fnn(model: Network, net: EDFNN, parts: Parts) -> dict[str, Any]:
    n_inputs, horizon = len(model.spec.inputs), -model.receptive_field.ahead
    length = net.delays[-1] + horizon + 1
    parts.field("float", "history", length * n_inputs)
    parts.table("DELAYS", np.array(net.delays) + horizon)
    for name, layers in (("BRANCH", net.branches), ("TRUNK", net.trunk)):
        for number, layer in enumerate(layers):
            parts.table(f"{name}{number}", _rows(layer))
    parts.table("HEAD", _rows(net.head)[-len(model.spec.outputs) :])
    branch, hidden = len(_rows(net.branches[0])), net.head.in_features
    parts.ram += 4 * (len(net.delays) * n_inputs + branch * len(net.sensors) + 2 * hidden)
    sizes = {"length": length, "n_delays": len(net.delays), "branch": branch, "hidden": hidden}
    return {"model": "ed_fnn", "sensors": [(own[0], len(own)) for own in net.sensors], **sizes}


def _tcn(net: TCN, parts: Parts) -> dict[str, Any]:
    width, kernel = net.entry.out_channels, 2 * net.trims[0] + 1
    parts.table("ENTRY", _rows(net.entry))
    parts.table("BLOCKS", [_rows(block) for block in net.blocks])
    parts.table("HEAD", _rows(net.head))
    parts.field("float", "rings", 2 * net.context * width)
    parts.field("float", "taps", kernel * width)
    parts.field("float", "change", width)
    return {"model": "tcn", "width": width, "layers": len(net.blocks), "kernel": kernel}


def _rows(layer: Any) -> FloatArray:
    """Per output, the weights and then the bias. A convolution's run tap by tap, the oldest first."""
    weights = layer.weight.detach().transpose(1, -1).flatten(1)
    return np.column_stack([weights.numpy(), layer.bias.detach().numpy()])
