"""`Detector.stream`: live detection gives the events that `predict` gives."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitbench.errors import InputError, InputWarning
from tests.support.fits import trained
from tests.support.live_detectors import LIVE, OFFLINE, live, samples_for
from tests.support.memory import peak_bytes
from tests.support.small_models import slow_unless_quick, small

A_FEW_CUTS = st.lists(st.integers(0, 600), max_size=40)
A_CUT_AT_EVERY_SAMPLE = st.just(list(range(600)))


def streamed(stream, samples, cuts=()):
    """Push the samples, cut at `cuts`, and flush. Return all the events."""
    events = []
    for pushed in np.split(samples, sorted(cuts)):
        events += stream.push(pushed)
    return events + stream.flush()


def as_tuples(table):
    return list(table.itertuples(index=False, name=None))


def as_predict_gives_them(events):
    return sorted((event.time_s, event.event, event.side) for event in events)


@pytest.mark.slow
@pytest.mark.parametrize("name", LIVE)
@settings(max_examples=5)
@given(cuts=A_FEW_CUTS | A_CUT_AT_EVERY_SAMPLE, length=st.integers(450, 600))
def test_the_stream_gives_the_batch_events_wherever_it_is_cut(name, cuts, length):
    detector, fold = live(name)
    walk = fold.test[-1].cut(0, length)
    batch = detector.decode(walk, detector.outputs([walk])[0])
    events = streamed(detector.stream(side=walk.side), samples_for(detector, walk), cuts)
    assert len(batch) > 0
    assert sorted(events) == as_tuples(batch)


@pytest.mark.parametrize("model", slow_unless_quick(["ridge", "ridge_live", "lstm_stateful", "tcn_causal"]))
def test_a_stream_of_uneven_pushes_gives_the_predicted_events(model):
    detector, fold = trained(*small(model))
    walk = fold.test[0].cut(0, 600)
    events = streamed(detector.stream(side=walk.side), walk.signals, cuts=[1, 1, 3, 250])
    predicted = detector.predict(walk)
    assert len(predicted) > 4
    assert as_predict_gives_them(events) == as_tuples(predicted)


@pytest.mark.parametrize(
    "name", slow_unless_quick(["esn", "esn_live", "esn stance", "esn sawtooth", "tcn", "tcn_live"])
)
def test_an_event_is_reported_by_the_sample_that_it_names(name):
    detector, fold = live(name)
    walk = fold.test[0]
    stream = detector.stream(side=walk.side)
    named_s = []
    reported_s = []
    for number, sample in enumerate(samples_for(detector, walk)[:500]):
        for event in stream.push(sample):
            named_s.append(event.known_s)
            reported_s.append(number / 100)
    assert len(named_s) > 2
    np.testing.assert_allclose(named_s, reported_s)


@pytest.fixture
def detector_and_broken_walk():
    """The walk has NaN from 5.0 s to 6.2 s."""
    detector, fold = live("esn")
    signals = fold.test[0].signals.copy()
    signals[500:620] = np.nan
    return detector, replace(fold.test[0], signals=signals)


def test_nan_resets_the_stream_and_is_reported(detector_and_broken_walk):
    detector, walk = detector_and_broken_walk
    stream = detector.stream(side=walk.side)
    with pytest.warns(InputWarning, match="NaN after 5.00 s"):
        events = streamed(stream, samples_for(detector, walk), cuts=[510, 530])
    assert as_predict_gives_them(events) == as_tuples(detector.predict(walk))
    assert stream.resets == 1


@pytest.mark.parametrize("filler", [3e38, -3e38, 1e300])
def test_a_filler_is_a_missing_sample(filler, detector_and_broken_walk):
    detector, walk = detector_and_broken_walk
    filled = np.nan_to_num(walk.signals.astype(float), nan=filler)
    np.testing.assert_equal(replace(walk, signals=filled).signals, walk.signals)

    columns = [walk.channels.index(name) for name in detector.channels]
    with pytest.warns(InputWarning, match="after 5.00 s"):
        events = streamed(detector.stream(side=walk.side), filled[:, columns])
    assert as_predict_gives_them(events) == as_tuples(detector.predict(walk))


@pytest.mark.parametrize("time_s", [np.nan, np.inf])
def test_a_time_that_is_no_number_is_refused_and_the_stream_goes_on(time_s):
    detector, fold = live("esn")
    samples = samples_for(detector, fold.test[0])
    stream = detector.stream(side="left")
    with pytest.raises(InputError, match=f"time_s is {time_s}"):
        stream.push(samples, time_s=time_s)
    assert stream.push(samples, time_s=7.0) == detector.stream(side="left").push(samples)


def test_a_gap_in_the_clock_resets_the_stream_and_is_reported(detector_and_broken_walk):
    detector, walk = detector_and_broken_walk
    samples = samples_for(detector, walk)
    stream = detector.stream(side=walk.side)
    events = stream.push(samples[:500], time_s=70.0)
    with pytest.warns(InputWarning, match="gap of 1.2 s"):
        events += stream.push(samples[620:], time_s=76.2)
    events += stream.flush()
    assert as_predict_gives_them(events) == as_tuples(detector.predict(walk))


def test_clock_drift_does_not_reset_the_stream():
    detector, fold = live("esn_live")
    one_second = samples_for(detector, fold.test[0])[:100]
    stream = detector.stream(side="left")
    for second in range(100):
        stream.push(one_second, time_s=second * 1.0005)
    assert stream.resets == 0


def test_single_lost_samples_add_up_to_a_reset():
    detector, fold = live("esn_live")
    one_second = samples_for(detector, fold.test[0])[:100]
    stream = detector.stream(side="left")
    stream.push(one_second, time_s=0)
    stream.push(one_second, time_s=1.01)
    with pytest.warns(InputWarning, match="gap of 0.02 s"):
        stream.push(one_second, time_s=2.02)
    assert stream.resets == 1


@pytest.mark.parametrize("name", slow_unless_quick(["esn", "esn stance", "ed_fnn", "tcn_live"]))
def test_a_streams_memory_is_constant(name):
    detector, fold = live(name)
    stream = detector.stream(side="left")
    samples = samples_for(detector, fold.test[0])

    def push_repeatedly(times):
        for _ in range(times):
            stream.push(samples)

    peak_bytes(lambda: push_repeatedly(3))  # the first pushes also set the stream up
    short_peak = peak_bytes(lambda: push_repeatedly(3))
    long_peak = peak_bytes(lambda: push_repeatedly(20))
    assert long_peak < 1.2 * short_peak


@pytest.mark.slow
@pytest.mark.parametrize(("overrides", "step"), OFFLINE)
def test_an_offline_detector_names_the_step_that_needs_the_future(overrides, step):
    detector, _ = trained(*overrides)
    with pytest.raises(InputError, match=f"offline.*{step}"):
        detector.stream(side="left")
