"""Learning from a trained detector, the *teacher*, so that a small model can inherit what a large one has found.

The model is trained to give the teacher's outputs in place of the encoded reference. Those outputs also say how
doubtful each step is, which a small model learns more easily than it learns to be sure of every step.
"""

from dataclasses import replace

import numpy as np

from gaitbench.data.examples import Encode
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.recording import FloatArray, Recording, runs


def taught_by(pupil: Detector, teacher: Detector, name: str) -> Detector:
    """Return the untrained `pupil`, with the recordings that its teacher learned from noted as its own.

    Raises:
        InputError: If the teacher, which the user called `name`, is for another site or gives other outputs.
    """
    if teacher.site != pupil.site or teacher.target.columns != pupil.target.columns:
        raise InputError(
            f"training.teacher={name} gives {', '.join(teacher.target.columns)} at the {teacher.site}, but this fit "
            f"needs {', '.join(pupil.target.columns)} at the {pupil.site}. Change it, or target.events."
        )
    learned_from = tuple(dict.fromkeys((*teacher.expects.learned_from, *pupil.expects.learned_from)))
    return replace(pupil, expects=replace(pupil.expects, learned_from=learned_from))


def teachers_signal(teacher: Detector, encode: Encode) -> Encode:
    """Return a function like `encode` that gives the teacher's outputs.

    The signal stays unknown wherever the reference is. A stretch that is too short for the teacher keeps its reference.
    So does a recording of rest, where the teacher could only pass on its false steps.
    """

    def encode_as_teacher(recording: Recording, times_s: FloatArray) -> FloatArray:
        signal = encode(recording, times_s).copy()
        if recording.only_rest:
            return signal
        stretch = _stretch_around(recording.without_reference(), float(np.median(times_s)))
        if stretch is None or stretch[1].duration_s <= teacher.shortest_s:
            return signal
        start_s, unbroken = stretch
        ((output,),) = teacher.outputs([unbroken])
        for column, values in enumerate(output.values.T):
            known = np.isfinite(signal[:, column])
            signal[known, column] = np.interp(times_s[known], start_s + output.times_s, values)
        return signal

    return encode_as_teacher


def _stretch_around(recording: Recording, time_s: float) -> tuple[float, Recording] | None:
    """The start and the signal of the stretch between gaps that holds `time_s`, or None if that lies in a gap."""
    sample = round(time_s * recording.rate_hz)
    for start, stop in runs(np.isfinite(recording.signals).all(axis=1)):
        if start <= sample < stop:
            return start / recording.rate_hz, recording.cut(start, stop)
    return None
