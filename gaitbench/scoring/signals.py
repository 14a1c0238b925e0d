"""Scores of a predicted signal against its reference, on one recording. What is undefined is NaN."""

import numpy as np

from gaitbench.recording import FloatArray
from gaitbench.strides import phase_of

# Parts of the stride, as fractions of it, over which force has a mean absolute error: the whole stride, and the
# zones about the two peaks of vertical force.
ZONES = {"mae_cycle": (0.0, 1.0), "mae_10_18": (0.10, 0.18), "mae_44_52": (0.44, 0.52)}


def force_scores(*, reference: FloatArray, predicted: FloatArray, cycle: FloatArray) -> dict[str, float]:
    """Score (samples,) of one leg's force along one axis, in body weights or z-scored.

    `cycle` is the reference's place in the stride, from 0 to 1, and NaN outside strides. `nrmse` is the root mean
    squared error over the reference's range. Each of `ZONES` gets its mean absolute error, in the force's unit.

    >>> force = np.array([0.0, 1.0, 1.0, 0.0])
    >>> scores = force_scores(reference=force, predicted=force + 0.25, cycle=np.array([0.0, 0.15, 0.5, 0.8]))
    >>> scores["r2"], scores["nrmse"]
    (0.75, 0.25)
    """
    errors = predicted - reference
    span = np.ptp(reference)
    scores = {
        "r2": _r2(reference, predicted),
        "nrmse": float(np.sqrt(np.mean(errors**2)) / span) if span else np.nan,
    }
    for name, (start, end) in ZONES.items():
        zone_errors = np.abs(errors[(cycle >= start) & (cycle <= end)])
        scores[name] = float(zone_errors.mean()) if len(zone_errors) else np.nan
    return scores


def percent_scores(*, reference: FloatArray, predicted: FloatArray) -> dict[str, float]:
    """Score (samples,) of one leg's place in the gait cycle, from 0 to 1.

    `mae` and `circular_mae` are in percent of the cycle, and `mse` in its square. On the circle, 99 % and 1 % are 2
    apart. `phase_accuracy` is the share of samples put in the right one of the eight gait phases.

    >>> scores = percent_scores(reference=np.array([0.99]), predicted=np.array([0.01]))
    >>> round(scores["mae"]), round(scores["circular_mae"])
    (98, 2)
    """
    errors_percent = 100 * np.abs(predicted - reference)
    return {
        "mae": float(errors_percent.mean()),
        "circular_mae": float(np.minimum(errors_percent, 100 - errors_percent).mean()),
        "mse": float((errors_percent**2).mean()),
        "r2": _r2(reference, predicted),
        "phase_accuracy": float((phase_of(reference) == phase_of(predicted)).mean()),
    }


def speed_scores(*, reference: FloatArray, predicted: FloatArray) -> dict[str, float]:
    """Score the predicted speed over one walking bout, from (samples,) of each in m/s.

    Returns:
        The `bias` of the bout's mean speed, its size as `mae`, and `sample_mae`: the mean absolute error from
        moment to moment.

    >>> speed_scores(reference=np.array([1.0, 1.0]), predicted=np.array([0.25, 1.25]))
    {'mae': 0.25, 'bias': -0.25, 'sample_mae': 0.5}
    """
    errors = predicted - reference
    bias = float(errors.mean())
    return {"mae": abs(bias), "bias": bias, "sample_mae": float(np.abs(errors).mean())}


def output_nrmse(wanted: FloatArray, output: FloatArray) -> float:
    """Return the root mean squared error of a (samples,) output, over the deviation of its training signal.

    This is Chiasson-Poirier's measure, on which the best constant output scores 1. It is NaN where the training signal
    is constant or unknown.
    """
    if not len(wanted) or not wanted.std():
        return np.nan
    return float(np.sqrt(np.mean((output - wanted) ** 2)) / wanted.std())


def _r2(reference: FloatArray, predicted: FloatArray) -> float:
    variance = reference.var()
    return float(1 - np.mean((predicted - reference) ** 2) / variance) if variance else np.nan
