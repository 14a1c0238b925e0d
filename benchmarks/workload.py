"""The made-up recordings that the benchmarks of models run on, and the reservoir's fit that they time."""

from typing import Any

import numpy as np

from gaitbench.data.features import Features
from gaitbench.data.module import GaitData
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.esn import ESN
from gaitbench.recording import CHANNELS, Recording
from gaitbench.targets.base import Target
from gaitbench.targets.peaks import Peaks
from gaitbench.training.trainer import fit_closed_form

RATE_HZ = 100
N_RECORDINGS = 32
# One fixed strength, so that no time goes on choosing among several.
RIDGE = 1e-2


def noise_recordings(count: int, n_samples: int, n_channels: int = 4) -> list[Recording]:
    """Return `count` recordings of noisy 1 Hz waves at 100 Hz, with a heel strike and a toe-off in each cycle."""
    rng = np.random.default_rng(0)
    times_s = np.arange(n_samples) / RATE_HZ
    waves = np.sin(2 * np.pi * times_s[:, None] + np.arange(n_channels)).astype(np.float32)
    heel_strikes_s = np.arange(n_samples // RATE_HZ, dtype=float)
    return [
        Recording(
            signals=waves + 0.3 * rng.standard_normal(waves.shape, np.float32),
            rate_hz=RATE_HZ,
            channels=CHANNELS[:n_channels],
            name=str(number),
            subject=str(number),
            site="foot",
            events={("HS", "unknown"): heel_strikes_s, ("TO", "unknown"): heel_strikes_s + 0.6},
        )
        for number in range(count)
    ]


def features_and_target(recordings: list[Recording], **feature_settings: Any) -> tuple[Features, Target]:
    """Return features and a target of narrow bumps, both fitted to `recordings`."""
    features = Features(channels=recordings[0].channels, rate_hz=RATE_HZ, mirror=False, **feature_settings)
    return features.fitted(recordings), Peaks(width_s=0.025).prepared(recordings)


def fit_reservoir(
    recordings: list[Recording], features: Features, target: Target, **esn_settings: Any
) -> tuple[ESN, GaitData]:
    """Go from recordings to a readout through the DataModule and the Trainer, as `fit` does.

    Returns:
        The fitted reservoir, and the DataModule that it was fitted on.
    """
    model = ESN(Spec(features.names, target.columns, features.rate_hz), ridge=RIDGE, **esn_settings)
    validation = [recordings[0].cut(0, 200)]  # short, since there is nothing to choose on it
    data = GaitData(recordings, validation, features=features, encode=target.encode, receptive_field=None)
    fit_closed_form(model, data)
    return model, data
