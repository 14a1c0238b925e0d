"""What the even grid makes of jitter, and of a sleeping logger's zeros."""

import numpy as np
import pytest

from tests.support.clocks import read_text, time_telling_csv, timing_error_s
from tests.support.sensor_files import NATIVE, WALK


@pytest.mark.parametrize("jitter", ["noisy stamps", "uneven steps", "some late"])
def test_jitter_is_not_loss(jitter, tmp_path):
    rng = np.random.default_rng(0)
    even_s = np.arange(6000) / 100
    times_s = {
        "noisy stamps": np.sort(even_s + rng.normal(0, 0.003, 6000)),
        "uneven steps": np.cumsum(rng.uniform(0.004, 0.016, 6000)),
    }
    delays_s = rng.uniform(0.005, 0.009, 6000)
    times_s["some late"] = even_s + np.where(rng.random(6000) < 0.04, delays_s, 0)
    true_s = times_s[jitter]

    reading = read_text(tmp_path, time_telling_csv(true_s, true_s))

    assert reading.report["timing"]["dropped_samples"] == 0
    assert timing_error_s(reading.recording, first_s=true_s[0]) < 1e-3
    assert reading.recording.rate_hz == pytest.approx(100, rel=0.01)


def test_rows_of_zeros_are_a_gap(tmp_path):
    in_the_middle = (WALK.times_s > 2.995) & (WALK.times_s < 3.995)
    at_the_end = WALK.times_s > 4.995
    asleep = in_the_middle | at_the_end
    table = NATIVE.set_axis(["t", "ax", "ay", "az", "gx", "gy", "gz"], axis=1).copy()
    table.iloc[asleep, 1:] = 0

    reading = read_text(tmp_path, table.to_csv(index=False))

    expected = np.where(asleep[:, None], np.nan, WALK.signals)
    np.testing.assert_allclose(reading.recording.signals, expected, atol=1e-5)
    gap_starts_s = [gap["start_s"] for gap in reading.report["timing"]["gaps"]]
    assert gap_starts_s == pytest.approx([2.99, 4.99])
