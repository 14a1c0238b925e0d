"""The figures that a run saves: its detections on one recording, and where a network's attention lies."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.detector.detections_figure import detections_figure
from gaitbench.files import save_figure
from gaitbench.models.base import in_torch
from gaitbench.recording import Recording
from gaitbench.strides import NO_TIMES, cycle_fraction
from gaitbench.targets.base import side_of

# The samples' windows go through the network in one batch, so their number is capped. This is 15 s at 100 Hz.
MAX_ATTENTION_SAMPLES = 1500
# Attention is averaged over each 4 % of the gait cycle.
CYCLE_BINS = 25


def draw_run(
    folder: Path,
    detector: Detector,
    recording: Recording,
    outputs: Sequence[Output],
    detected: pd.DataFrame,
    result: Mapping[str, Any],
) -> None:
    """Save detections.png, and attention.png too if the model has attention."""
    model_name = result["config"]["model"]["name"]
    role = "test" if result["scores"] else "validation"
    title = f"{model_name} on {recording.dataset} {recording.name} ({recording.site}, {role})"
    if recording.simulated:
        title += ", SIMULATED"

    detections = detections_figure(detector.target, detector.channels, recording, outputs, detected, title)
    save_figure(detections, folder / "detections.png")
    attention = attention_figure(detector, recording, title)
    if attention is not None:
        save_figure(attention, folder / "attention.png")


def attention_figure(detector: Detector, recording: Recording, title: str) -> Figure | None:
    """Draw the mean attention weight of each place in the network's window, against the gait cycle.

    Returns:
        The figure, or None if the model has no attention or the recording has no trusted stride.
    """
    longest_stretch = max(detector.features(recording), key=lambda stretch: len(stretch.values))
    times_s = longest_stretch.times_s
    side = side_of(recording, detector.target.legs[0])
    heel_strikes_s = recording.events.get(("HS", side), NO_TIMES)
    cycle = cycle_fraction(heel_strikes_s, times_s)
    in_trusted_stride = np.isfinite(cycle) & recording.trusted(times_s)
    samples = np.flatnonzero(in_trusted_stride)[:MAX_ATTENTION_SAMPLES]
    if len(samples) == 0:
        return None

    receptive_field = detector.model.receptive_field
    weights = in_torch(detector.model).attention(longest_stretch.values, samples.tolist())
    if receptive_field is None or weights is None:
        return None
    bin_of_sample = (cycle[samples] * CYCLE_BINS).astype(int)
    mean_weights = pd.DataFrame(weights).groupby(bin_of_sample).mean().reindex(range(CYCLE_BINS))
    window_ms = 1000 * receptive_field.length / longest_stretch.rate_hz

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    extent = (0, 100, -window_ms, 0)
    image = axes.imshow(mean_weights.T, origin="lower", aspect="auto", extent=extent, interpolation="nearest")
    figure.colorbar(image, label="mean attention weight")
    axes.set(xlabel=f"% of the gait cycle ({side} heel strike at 0)", ylabel="place in the window (ms)")
    axes.set_title(title, parse_math=False, fontsize="medium")
    return figure
