"""The signals that the benchmarks run on."""

from typing import Any

import numpy as np

from gaitbench.data.features import Features
from gaitbench.recording import CHANNELS, Recording
from gaitbench.targets.base import Target
from gaitbench.targets.peaks import Peaks


def noise_recordings(count: int, steps: int, channels: int = 4) -> list[Recording]:
    """Noisy 1 Hz waves at 100 Hz, with a heel strike and a toe-off in each cycle."""
    rng, times_s = np.random.default_rng(0), np.arange(steps) / 100
    strikes_s = np.arange(steps // 100, dtype=float)
    waves = np.sin(2 * np.pi * times_s[:, None] + np.arange(channels)).astype(np.float32)
    return [
        Recording(
            signals=waves + 0.3 * rng.standard_normal(waves.shape, np.float32),
            rate_hz=100,
            channels=CHANNELS[:channels],
            name=str(number),
            subject=str(number),
            site="foot",
            events={("HS", "unknown"): strikes_s, ("TO", "unknown"): strikes_s + 0.6},
        )
        for number in range(count)
    ]


def pieces(recordings: list[Recording], **settings: Any) -> tuple[Features, Target]:
    features = Features(channels=recordings[0].channels, rate_hz=100, mirror=False, **settings).fitted(recordings)
    return features, Peaks(width_s=0.025).prepared(recordings)
