"""akhetova: garbled lines, a clock that starts late, a sensor that faces any way, and strides with wrong labels."""

import numpy as np
import pytest

from gaitbench.datasets import akhetova
from gaitbench.errors import InputError
from tests.support.loaded_datasets import load
from tests.support.paths import needs

START_MS = 1800
STRIKES_MS = START_MS + 1000 * np.arange(1, 9)


def forward_swing_deg_s(times_ms):
    """It swings forward in the 400 ms before each strike, and back in the rest of the stride."""
    return np.where((times_ms - START_MS) % 1000 >= 600, 300.0, -200.0)


def sound_lines():
    """Ten seconds of a sensor whose x is down, and whose left is (0, 0.6, -0.8), so that forward is (0, 0.8, 0.6)."""
    times_ms = START_MS + 8 * np.arange(1250)
    return [
        f"{90000 + time_ms},-1,0.08,0.06,0,{-0.6 * swing},{0.8 * swing},0,0,{time_ms}.0"
        for time_ms, swing in zip(times_ms, forward_swing_deg_s(times_ms), strict=True)
    ]


def loaded(root, lines, toe_offs_ms=STRIKES_MS + 600):
    folder = root / "DataProccessing/04-14-23"
    labels = ["TO,IC", *(f"{off_ms},{strike_ms}" for off_ms, strike_ms in zip(toe_offs_ms, STRIKES_MS, strict=True))]
    for path, text in (("OriginalRuns/GRT05_med_31.csv", lines), ("GroundTruth/GRT05_med_31_ground_truth.csv", labels)):
        (folder / path).parent.mkdir(parents=True)
        (folder / path).write_text("\n".join(text), encoding="latin-1")
    (recording,) = akhetova.load(root=str(root), url="")
    return recording


def test_the_axes_are_the_bodys_and_time_counts_from_the_first_line(tmp_path):
    walk = loaded(tmp_path, sound_lines())
    assert walk.events["HS", "right"] == pytest.approx(np.arange(1, 9))
    assert walk.signals[100] == pytest.approx([0.981, 0, 9.807, 0, np.radians(-300), 0], abs=0.001)


def test_garbled_lines_change_no_sample(tmp_path):
    lines = sound_lines()
    lines[130] = "9,-15295.0"
    lines[140] += lines[141]
    lines[150] = lines[150].replace("-1,", "-1.\xff,")
    lines[160] = "7,-1,5,5,0,0,0,0,0,-89993.0"
    garbled = loaded(tmp_path / "garbled", [lines[0] + ",1,2", *lines, "274606,-1.,41263.0"])
    sound = loaded(tmp_path / "sound", sound_lines())
    np.testing.assert_allclose(garbled.signals, sound.signals, atol=1e-5)
    assert (garbled.mask == sound.mask).all()


def test_a_gap_and_a_stride_with_too_short_a_stance_are_masked(tmp_path):
    lines = sound_lines()
    del lines[650:670]
    walk = loaded(tmp_path, lines, toe_offs_ms=STRIKES_MS + np.array([600, 300, 600, 600, 600, 600, 600, 600]))
    times_s = np.array([0.5, 1.5, 2.5, 3.5, 5.3, 5.5, 8, 8.5])
    assert walk.trusted(times_s).tolist() == [False, True, False, True, False, True, True, False]


@pytest.mark.parametrize(("n_lines", "message"), [(0, "no sound lines"), (500, "ends before its labels do")])
def test_a_file_that_was_cut_short_is_refused(tmp_path, n_lines, message):
    with pytest.raises(InputError, match=rf"GRT05_med_31\.csv.*{message}"):
        loaded(tmp_path, sound_lines()[:n_lines])


@pytest.mark.slow
@needs("akhetova")
def test_each_real_strike_comes_as_the_swing_ends():
    walks = load("akhetova")
    assert not [walk.name for walk in walks if walk.name.startswith("GRT08_vary") or walk.name.endswith("_n")]
    for walk in walks:
        strikes_s = walk.events["HS", walk.side]
        before, after = (np.interp(strikes_s + lag_s, walk.times_s, walk.signals[:, 4]) for lag_s in (-0.15, 0.06))
        assert np.median(before) < -1 < 0 < np.median(after), walk.name
