"""The figures that a run saves."""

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
from gaitbench.recording import Recording
from gaitbench.strides import NO_TIMES, cycle_fraction
from gaitbench.targets.base import side_of


def draw_run(
    folder: Path,
    detector: Detector,
    recording: Recording,
    outputs: Sequence[Output],
    found: pd.DataFrame,
    result: Mapping[str, Any],
) -> None:
    role = "test" if result["scores"] else "validation"
    title = f"{result['config']['model']['name']} on {recording.dataset} {recording.name} ({recording.site}, {role})"
    title += ", SIMULATED" * recording.simulated
    save_figure(
        detections_figure(detector.target, detector.channels, recording, outputs, found, title),
        folder / "detections.png",
    )
    if (figure := attention_figure(detector, recording, title)) is not None:
        save_figure(figure, folder / "attention.png")


def attention_figure(detector: Detector, recording: Recording, title: str) -> Figure | None:
    """Each step's mean attention weight against the gait cycle, or None for a model with no attention."""
    stretch = max(detector.features(recording), key=lambda s: len(s.values))
    side = side_of(recording, detector.target.legs[0])
    cycle = cycle_fraction(recording.events.get(("HS", side), NO_TIMES), stretch.times_s)
    kept = np.flatnonzero(np.isfinite(cycle) & recording.trusted(stretch.times_s))[:1500]
    layout = detector.model.receptive_field
    weights = detector.model.attention(stretch.values, kept.tolist()) if len(kept) else None
    if layout is None or weights is None:
        return None
    means = pd.DataFrame(weights).groupby((cycle[kept] * 25).astype(int)).mean().reindex(range(25))
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    extent = 0, 100, -1000 * layout.length / stretch.rate_hz, 0
    image = axes.imshow(means.T, origin="lower", aspect="auto", extent=extent, interpolation="nearest")
    figure.colorbar(image, label="mean attention weight")
    axes.set(xlabel=f"% of the gait cycle ({side} heel strike at 0)", ylabel="place in the window (ms)")
    axes.set_title(title, parse_math=False, fontsize="medium")
    return figure
