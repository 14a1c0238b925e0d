"""A network as ONNX. Scaling and squashing are inside the graph; the rest of the detector is in its metadata."""

import contextlib
import io
import json
import logging
import os
import warnings
from dataclasses import asdict
from types import ModuleType
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from gaitbench import __version__
from gaitbench.axes import MIRRORED
from gaitbench.detector import Detector
from gaitbench.errors import InputError, first_line, require
from gaitbench.models.base import in_torch
from gaitbench.models.export import OnnxModel
from gaitbench.recording import FloatArray

# Outputs are about 1 in size. This is far above their rounding in 32 bits, and far below the error of a wrong graph.
TOLERANCE = 1e-3
# An exporter can silently freeze a size that it traced. So the graph is checked at other sizes than these.
TRACED_BATCH = 3
CHECKED_BATCH = 5
CHECKED_EXTRA_SAMPLES = 37


class Graph(nn.Module):
    """All that is exported: the detector's scaling and then its `model`, from filtered signals in SI units to outputs.

    For a window network, (batch, window, channels) gives (batch, outputs). A sequence network takes (batch, samples,
    channels), holds the ends, and gives (batch, samples, outputs).
    """

    offset: Tensor
    scale: Tensor

    def __init__(self, detector: Detector, model: OnnxModel) -> None:
        super().__init__()
        self.network = model.module
        self.receptive_field = model.receptive_field
        self.on_sequences = model.on_sequences
        self.squash = detector.features.squash
        self.register_buffer("offset", torch.tensor(detector.features.offset))
        self.register_buffer("scale", torch.tensor(detector.features.scale))

    def forward(self, signals: Tensor) -> Tensor:
        """Map signals to outputs, with the shapes given above."""
        scaled = (signals - self.offset) / self.scale
        if self.squash:
            scaled = scaled.asinh()
        if not self.on_sequences:
            return self.network(scaled)[:, -1]
        held_first = scaled[:, :1].expand(-1, self.receptive_field.behind, -1)
        held_last = scaled[:, -1:].expand(-1, self.receptive_field.ahead, -1)
        padded = [held_first, scaled, held_last] if self.receptive_field.ahead else [held_first, scaled]
        return self.network(torch.cat(padded, dim=1))


def to_onnx(detector: Detector) -> bytes:
    """Return the bytes of `detector`'s ONNX file, once onnxruntime has matched it at sizes other than the traced one.

    Raises:
        InputError: If the model or the features have no ONNX export, or the exported graph gives other outputs.
    """
    model = in_torch(detector.model).onnx_model()
    if detector.features.principal:
        raise InputError(
            "its principal-axis features cannot be described in ONNX. Refit with features.principal=false."
        )
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    onnx = require("onnx", "onnx")
    onnxruntime = require("onnxruntime", "onnx")
    require("onnxscript", "onnx")  # torch's exporter needs it

    graph = Graph(detector, model).eval()
    logging.disable(logging.ERROR)  # the exporter logs much that a user can do nothing about
    try:
        proto = _traced(graph)
        metadata = {key: json.dumps(value) for key, value in _metadata(detector, model).items()}
        onnx.helper.set_model_props(proto, metadata)
        content: bytes = proto.SerializeToString()
        _check(content, graph, detector, onnxruntime)
    except Exception as error:
        raise InputError(f"cannot be exported faithfully ({first_line(error)}). Use it from Python instead.") from error
    finally:
        logging.disable(logging.NOTSET)
    return content


def _traced(graph: Graph) -> Any:
    """The graph as an ONNX `ModelProto`, for any size of batch and, with a sequence network, any length."""
    free_sizes = {0: torch.export.Dim("batch")}
    if graph.on_sequences:
        free_sizes[1] = torch.export.Dim("samples")
    signals = _random_signals(graph, TRACED_BATCH, graph.receptive_field.length)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        program = torch.onnx.export(
            graph,
            (signals,),
            dynamo=True,
            dynamic_shapes=(free_sizes,),
            input_names=["signals"],
            output_names=["outputs"],
        )
    assert program is not None
    proto = program.model_proto
    # The exporter notes each node's source lines, which hold paths of the exporting machine.
    for node in proto.graph.node:
        del node.metadata_props[:]
    return proto


def _check(content: bytes, graph: Graph, detector: Detector, onnxruntime: ModuleType) -> None:
    """Raise ValueError unless onnxruntime, running `content`, gives the detector's outputs."""
    session = onnxruntime.InferenceSession(content, providers=["CPUExecutionProvider"])
    traced_length = graph.receptive_field.length
    other_length = traced_length + CHECKED_EXTRA_SAMPLES if graph.on_sequences else traced_length
    for batch, n_samples in ((1, traced_length), (CHECKED_BATCH, other_length)):
        signals = _random_signals(graph, batch, n_samples).numpy()
        outputs = session.run(None, {"signals": signals})[0]
        difference = np.abs(outputs - _expected_outputs(detector, graph, signals)).max()
        if not difference < TOLERANCE:  # written so that NaN is refused too
            raise ValueError(f"onnxruntime and torch differ by {difference:.2g}")


def _random_signals(graph: Graph, batch: int, n_samples: int) -> Tensor:
    """Noise as (batch, samples, channels), about as large as the signals that the detector was trained on."""
    noise = torch.randn(batch, n_samples, len(graph.scale), generator=torch.Generator().manual_seed(batch))
    return noise * graph.scale + graph.offset


def _expected_outputs(detector: Detector, graph: Graph, signals: FloatArray) -> FloatArray:
    """What the graph must give, by the detector's scaling and padding and not the graph's."""
    scaled = detector.features.scaled(signals.copy())
    if graph.on_sequences:
        return np.array(in_torch(detector.model).predict(list(scaled)))
    with torch.no_grad():
        return graph.network(torch.from_numpy(scaled))[:, -1].numpy()


def _metadata(detector: Detector, model: OnnxModel) -> dict[str, Any]:
    """What a user must do before and after the graph. docs/devices.md explains each key."""
    features = detector.features
    sections = features.sections()
    # An output describes the sample this long after the window's last, or for a sequence after the output's place.
    horizon = 0 if model.on_sequences else -model.receptive_field.ahead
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
        "window": None if model.on_sequences else model.receptive_field.length,
        "output_offset": horizon - detector.delay,
        "outputs": detector.target.columns,
        "decoder": {"kind": type(detector.target).__name__, **asdict(detector.target)},
    }
