"""A network as ONNX. Scaling and squashing are inside the graph; the rest of the detector is in its metadata."""

import contextlib
import io
import json
import logging
import os
import warnings
from dataclasses import asdict
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from gaitbench import __version__
from gaitbench.axes import MIRRORED
from gaitbench.detector import Detector
from gaitbench.errors import InputError, first_line, require
from gaitbench.models.networks.network import Network
from gaitbench.models.networks.stateful import Stateful
from gaitbench.recording import FloatArray

TOLERANCE = 1e-3


class Graph(nn.Module):
    """Filtered signals in SI units to outputs.

    (batch, window, channels) gives (batch, outputs). A sequence network takes (batch, samples,
    channels), holds the ends, and gives (batch, samples, outputs).
    """

    offset: Tensor
    scale: Tensor

    def __init__(self, detector: Detector, network: Network) -> None:
        super().__init__()
        self.network, self.squash = network, detector.features.squash
        self.register_buffer("offset", torch.tensor(detector.features.offset))
        self.register_buffer("scale", torch.tensor(detector.features.scale))

    def forward(self, signals: Tensor) -> Tensor:
        scaled = (signals - self.offset) / self.scale
        scaled, receptive_field = scaled.asinh() if self.squash else scaled, self.network.receptive_field
        if not self.network.on_sequences:
            return self.network(scaled)[:, -1]
        first, last = (
            scaled[:, :1].expand(-1, receptive_field.behind, -1),
            scaled[:, -1:].expand(-1, receptive_field.ahead, -1),
        )
        return self.network(torch.cat([first, scaled, last] if receptive_field.ahead else [first, scaled], dim=1))


def to_onnx(detector: Detector) -> bytes:
    """The model's bytes, once onnxruntime has matched the detector at sizes other than the traced one."""
    network = detector.model
    if not isinstance(network, Network):
        raise InputError("only networks export to ONNX. Use --to c for a live reservoir, and Python for the rest.")
    if isinstance(network, Stateful):
        raise InputError("a network that keeps its state does not export. Use it from Python, or fit model=tcn_causal.")
    if detector.features.principal:
        raise InputError(
            "its principal-axis features cannot be described in ONNX. Refit with features.principal=false."
        )
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    onnx, runtime, _ = (require(name, "onnx") for name in ("onnx", "onnxruntime", "onnxscript"))
    graph = Graph(detector, network).eval()
    length = network.receptive_field.length

    def example(batch: int, samples: int) -> Tensor:
        noise = torch.randn(batch, samples, len(detector.channels), generator=torch.Generator().manual_seed(batch))
        return noise * graph.scale + graph.offset

    free = {0: torch.export.Dim("batch")} | ({1: torch.export.Dim("samples")} if network.on_sequences else {})
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            names: dict[str, Any] = {"input_names": ["signals"], "output_names": ["outputs"]}
            program = torch.onnx.export(graph, (example(3, length),), dynamo=True, dynamic_shapes=(free,), **names)
        assert program is not None
        model = program.model_proto
        # The exporter notes each node's source lines, which hold paths of the exporting machine.
        for node in model.graph.node:
            del node.metadata_props[:]
        onnx.helper.set_model_props(
            model, {key: json.dumps(value) for key, value in _metadata(detector, network).items()}
        )
        content: bytes = model.SerializeToString()
        session = runtime.InferenceSession(content, providers=["CPUExecutionProvider"])
        for signals in (example(1, length), example(5, length + 37 * network.on_sequences)):
            theirs = session.run(None, {"signals": signals.numpy()})[0]
            difference = np.abs(theirs - _expected(detector, network, signals.numpy())).max()
            if not difference < TOLERANCE:
                raise ValueError(f"onnxruntime and torch differ by {difference:.2g}")
    except Exception as error:
        raise InputError(f"cannot be exported faithfully ({first_line(error)}). Use it from Python instead.") from error
    finally:
        logging.disable(logging.NOTSET)
    return content


def _expected(detector: Detector, network: Network, signals: FloatArray) -> FloatArray:
    """What the graph must give, by the detector's own scaling and padding."""
    scaled = detector.features.scaled(signals.copy())
    if network.on_sequences:
        return np.array(network.predict(list(scaled)))
    with torch.no_grad():
        return network(torch.from_numpy(scaled))[:, -1].numpy()


def _metadata(detector: Detector, network: Network) -> dict[str, Any]:
    features, receptive_field, sections = detector.features, network.receptive_field, detector.features.sections()
    return {
        "gaitbench": __version__,
        "site": detector.site,
        "simulated": detector.expects.simulated,
        "rate_hz": features.rate_hz,
        "channels": detector.channels,
        "units": ["m/s^2" if name.startswith("acc") else "rad/s" for name in detector.channels],
        "negate_on_right_leg": [name for name in detector.channels if name in MIRRORED and features.mirror],
        "filter_sos": None if sections is None else sections.tolist(),
        "filter_zero_phase": features.zero_phase,
        "remove_mean": features.center,
        "remove_mean_s": features.center_s,
        "gyroscope_optional": features.gyroscope_optional,
        "window": None if network.on_sequences else receptive_field.length,
        # An output describes the sample this long after the window's last, or after its own place.
        "output_offset": (0 if network.on_sequences else -receptive_field.ahead) - detector.delay,
        "outputs": detector.target.columns,
        "decoder": {"kind": type(detector.target).__name__, **asdict(detector.target)},
    }
