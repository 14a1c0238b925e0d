"""Khandelwal and Wickström's wavelet detector."""

import numpy as np
import pytest

from gaitbench.datasets.catalogue import load_dataset
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.models.predictor import Spec
from gaitbench.models.rules import wavelet
from gaitbench.models.rules.wavelet import PaceTracker, morlet_transform
from gaitbench.recording import ACC
from tests.support.fits import trained
from tests.support.model_checks import heel_strike_f1, saved_and_loaded
from tests.support.paths import needs

RATE_HZ = 128
SPEC = Spec(ACC, ("HS_own", "TO_own"), RATE_HZ)


def jolts(stride_times_s):
    """An upright sensor with a hard jolt at each heel strike, and a softer one at each toe-off, 62 % of a stride later.

    Returns:
        Its signals by name, and the samples of both events.
    """
    strikes_s = 0.5 + np.cumsum([0, *stride_times_s[:-1]])
    offs_s = strikes_s + 0.62 * np.array(stride_times_s)
    times_s = np.arange(0, offs_s[-1] + 0.5, 1 / RATE_HZ)[:, None]
    hard = np.exp(-(((times_s - strikes_s) / 0.06) ** 2)).sum(axis=1)
    soft = np.exp(-(((times_s - offs_s) / 0.06) ** 2)).sum(axis=1)
    up = 9.8 + 10 * hard + 6 * soft
    signals = {"acc_ap": np.zeros(len(up)), "acc_ml": np.zeros(len(up)), "acc_v": up}
    return signals, strikes_s * RATE_HZ, offs_s * RATE_HZ


def test_the_transform_is_pywavelets():
    pywt = pytest.importorskip("pywt")  # it comes with mobgap
    signal = np.sin(np.arange(2000) / 9) + np.sin(np.arange(2000) / 21)
    theirs, _ = pywt.cwt(signal, [40, 100], "morl")
    ours = morlet_transform(signal, RATE_HZ)[[40, 100]]
    # PyWavelets differences an integral, which moves its result by half a sample.
    between_samples = (ours[:, 1:] + ours[:, :-1]) / 2
    np.testing.assert_allclose(between_samples[:, 500:1500], theirs[:, 501:1501], atol=0.03 * np.abs(theirs).max())


@pytest.mark.parametrize("stride_s", [0.7, 1.0, 1.5])
def test_the_tracker_finds_the_scale_of_a_stride_and_half_of_it(stride_s):
    times_s = np.arange(12 * RATE_HZ) / RATE_HZ
    signal = np.sin(2 * np.pi * times_s / stride_s) + np.sin(4 * np.pi * times_s / stride_s)
    pace = PaceTracker(RATE_HZ).follow(morlet_transform(signal, RATE_HZ)[:, 4 * RATE_HZ : 7 * RATE_HZ])
    assert pace.cycle == pytest.approx(0.8125 * RATE_HZ * stride_s, rel=0.04)
    assert pace.event == pytest.approx(0.8125 * RATE_HZ * stride_s / 2, rel=0.04)
    assert pace.event < pace.border < pace.cycle


@pytest.mark.slow
def test_it_finds_and_names_both_events_while_the_pace_changes():
    signals, strikes, offs = jolts(np.linspace(1.3, 0.8, 30))
    found = wavelet.Wavelet(SPEC).detect(signals)
    for name, samples in (("HS_own", strikes), ("TO_own", offs)):
        for jolt in samples[2:-2]:
            assert (np.abs(found[name] - jolt) < 0.1 * RATE_HZ).sum() == 1


@pytest.mark.slow
def test_a_long_signal_in_parts_gives_the_events_of_the_whole(monkeypatch):
    signals, _, _ = jolts([1.1] * 40)
    whole = wavelet.Wavelet(SPEC).detect(signals)
    monkeypatch.setattr(wavelet, "PART_S", 21)
    in_parts = wavelet.Wavelet(SPEC).detect(signals)
    for name, samples in whole.items():
        np.testing.assert_allclose(in_parts[name], samples, atol=2)


def test_standing_gives_no_events():
    noise = np.random.default_rng(0).normal([0, 0, 9.8], 0.05, (5 * RATE_HZ, 3))
    found = wavelet.Wavelet(SPEC).detect(dict(zip(ACC, noise.T, strict=True)))
    assert [len(samples) for samples in found.values()] == [0, 0]


@pytest.mark.slow
@needs("tripod")
def test_a_saved_one_finds_the_heel_strikes_of_a_real_shank(tmp_path):
    detector, _ = trained("model=wavelet", "data.site=shank")
    walk = load_dataset(resolve(["data=tripod", "data.site=shank"])["data"])[0].cut(2000, 6000)
    found = saved_and_loaded(detector, tmp_path).predict(walk)
    strikes_s = found.loc[found["event"] == "HS", "time_s"].to_numpy()
    # The hump that it times comes about 80 ms before this reference. A toe-off taken for a strike is 450 ms away.
    assert heel_strike_f1(walk.events, {("HS", walk.side): strikes_s}, tolerance_ms=150) > 0.85


def test_the_waist_is_refused():
    with pytest.raises(InputError, match="one leg"):
        wavelet.Wavelet(Spec(ACC, ("HS_left", "HS_right"), RATE_HZ))
