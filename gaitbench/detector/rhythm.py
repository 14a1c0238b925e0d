"""Whether a block of movement could be walking, judged with no model and whichever way the sensor is turned."""

import numpy as np

from gaitbench.detector.movement import LEAST_MOVING_S, PROBE_S, STILL_MPS2, Block, each_second
from gaitbench.recording import Recording

# Slow strides to quick steps. Changes of posture lie below this band, and vibration above it.
GAIT_BAND_HZ = (0.3, 5)
# The movement must repeat after something between a quick step and a slow stride.
PERIODS_S = (0.4, 3.6)
# The correlation of the signal with itself, one period later, that tells a rhythm from chance.
LEAST_CORRELATION = 0.55
# What repeats must be at least this share of the signal's whole energy, or it is only a faint trace.
LEAST_REPEATING_SHARE = 0.1


def may_be_steps(recording: Recording, block: Block) -> bool:
    """Whether the block's probe swings to and fro about a steady posture, or has a rhythm.

    Turning over in bed does neither: it shifts the mean from second to second by more than it shakes within one.
    """
    means, shakes = each_second(recording, block.probe)
    shifts = np.pad(np.linalg.norm(np.diff(means, axis=0), axis=1), 1)
    larger_shift = np.maximum(shifts[:-1], shifts[1:])  # from the second before, or to the second after
    swinging = shakes > np.maximum(larger_shift, STILL_MPS2)
    return bool(swinging.sum() >= min(LEAST_MOVING_S, len(shakes))) or is_rhythmic(recording, block)


def is_rhythmic(recording: Recording, block: Block) -> bool:
    """Whether the block's probe repeats itself after anything from a quick step to a slow stride."""
    values = recording.signals[block.probe[0] : block.probe[1]].astype(float)
    if len(values) < (PROBE_S - 1) * recording.rate_hz:
        return False  # it could not hold two of the longest period

    # The autocorrelation is the inverse transform of the power. Twice the length keeps it from wrapping round.
    length = 2 * len(values)
    power = (np.abs(np.fft.rfft(values - values.mean(axis=0), length, axis=0)) ** 2).sum(axis=1)
    frequencies_hz = np.fft.rfftfreq(length, 1 / recording.rate_hz)
    in_band = (frequencies_hz > GAIT_BAND_HZ[0]) & (frequencies_hz < GAIT_BAND_HZ[1])
    autocorrelation = np.fft.irfft(power * in_band)
    band_energy = autocorrelation[0]
    total_energy = np.fft.irfft(power)[0]

    lags = slice(round(PERIODS_S[0] * recording.rate_hz), round(PERIODS_S[1] * recording.rate_hz))
    overlap = 1 - np.arange(len(values))[lags] / len(values)  # a longer lag compares fewer samples
    least_repeating = LEAST_CORRELATION * band_energy
    repeats = (autocorrelation[lags] / overlap).max() > least_repeating
    return bool(repeats and least_repeating > LEAST_REPEATING_SHARE * total_energy)
