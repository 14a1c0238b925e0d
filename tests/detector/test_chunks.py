"""A long recording gives the same events however it is cut up."""

import numpy as np
import pandas as pd
import pytest
import torch

from gaitbench.data.retime import at_rate
from tests.support.fits import trained
from tests.support.walks import noise, on_both_walkers, ready, walk_of, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.fixture
def two_threads():
    before = torch.get_num_threads()
    torch.set_num_threads(2)
    yield
    torch.set_num_threads(before)


@on_both_walkers
@pytest.mark.parametrize("name", ["waist", "waist-live"])
@pytest.mark.usefixtures("two_threads")
def test_chunks_threads_and_skipped_stillness_give_the_plain_events(walker, name, monkeypatch):
    walk = walk_of(walker)
    still = noise(40, walk.signals[:, :3].mean(axis=0))
    gap = np.full((77, 6), np.nan)
    long = with_signals(walk, still, walk.signals, still[:-5], walk.signals[:2001], gap, still, walk.signals[:1500])
    plain = ready(name).decode(long, ready(name).outputs([long])[0]).drop(columns="known_s")
    assert len(plain) > 250

    monkeypatch.setattr("gaitbench.detector.chunks.CHUNK_S", 35)
    progress = []
    events = ready(name).detect(long, progress=lambda text, done, total: progress.append(done / total)).events
    pd.testing.assert_frame_equal(events, plain, check_dtype=False, atol=1e-6, rtol=0)
    assert len(progress) > 5
    assert progress == sorted(progress)
    assert progress[-1] == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["esn", "esn_live"])
def test_confidence_does_not_depend_on_how_many_samples_are_summed_at_once(model, monkeypatch):
    detector, fold = trained(f"model={model}")
    at_once = detector.detect(fold.test[0]).residuals
    assert at_once.any()
    monkeypatch.setattr("gaitbench.detector.confidence.SAMPLES_AT_ONCE", 77)
    np.testing.assert_allclose(detector.detect(fold.test[0]).residuals, at_once, rtol=1e-6)


def test_a_heel_strike_on_the_seam_of_two_chunks_is_found_once(monkeypatch):
    walk = walk_of("simulated", seconds=40)
    at_100_hz = at_rate(walk, 100).without_reference()
    whole = ready("waist").predict(at_100_hz)
    strikes_s = whole.loc[whole["event"] == "HS", "time_s"]
    on_a_sample_s = strikes_s[(strikes_s > 20) & np.isclose(strikes_s, strikes_s.round(2), rtol=0, atol=1e-9)]
    monkeypatch.setattr("gaitbench.detector.chunks.CHUNK_S", on_a_sample_s.iloc[0])
    pd.testing.assert_frame_equal(ready("waist").predict(at_100_hz), whole, atol=1e-6, rtol=0)
