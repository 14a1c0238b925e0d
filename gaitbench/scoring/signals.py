"""Scores of one recording's predicted force or gait-cycle percent. NaN where undefined."""

import numpy as np

from gaitbench.recording import FloatArray
from gaitbench.strides import phase_of

ZONES = {"mae_cycle": (0.0, 1.0), "mae_10_18": (0.10, 0.18), "mae_44_52": (0.44, 0.52)}


def force_scores(*, reference: FloatArray, predicted: FloatArray, cycle: FloatArray) -> dict[str, float]:
    """NRMSE is over the reference's range. `cycle` is the reference's 0–1 place in the stride."""
    errors, span = predicted - reference, np.ptp(reference)
    zones = {name: np.abs(errors[(cycle >= low) & (cycle <= high)]) for name, (low, high) in ZONES.items()}
    return {
        "r2": _r2(reference, predicted),
        "nrmse": float(np.sqrt(np.mean(errors**2)) / span) if span else np.nan,
        **{name: float(zone.mean()) if len(zone) else np.nan for name, zone in zones.items()},
    }


def percent_scores(*, reference: FloatArray, predicted: FloatArray) -> dict[str, float]:
    """From fractions of the cycle to errors in percent. 99 % and 1 % are 2 apart on the circle."""
    errors = 100 * np.abs(predicted - reference)
    return {
        "mae": float(errors.mean()),
        "circular_mae": float(np.minimum(errors, 100 - errors).mean()),
        "mse": float((errors**2).mean()),
        "r2": _r2(reference, predicted),
        "phase_accuracy": float((phase_of(reference) == phase_of(predicted)).mean()),
    }


def _r2(reference: FloatArray, predicted: FloatArray) -> float:
    variance = reference.var()
    return float(1 - np.mean((predicted - reference) ** 2) / variance) if variance else np.nan
