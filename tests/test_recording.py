"""A recording is immutable, and shares nothing that could change."""

import pickle

import numpy as np
import pytest

from gaitbench import Recording


@pytest.fixture
def recording():
    return Recording(signals=np.zeros((10, 6), np.float32), rate_hz=100, events={("HS", "left"): [0.05]})


def test_changing_the_callers_array_does_not_change_the_recording():
    signals = np.zeros((10, 6), np.float32)
    recording = Recording(signals=signals, rate_hz=100)
    signals[0] = 1
    assert not recording.signals.any()


def test_the_signals_are_read_only(recording):
    with pytest.raises(ValueError, match="read-only"):
        recording.signals[0] = 1


def test_no_event_can_be_added(recording):
    with pytest.raises(TypeError, match="immutable"):
        recording.events["TO", "left"] = []


def test_a_recording_can_be_pickled(recording):
    copy = pickle.loads(pickle.dumps(recording))
    assert copy.events["HS", "left"].tolist() == [0.05]
