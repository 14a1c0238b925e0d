"""A clock that states no unit is read in the one that fits the movement, or else the user is asked."""

import numpy as np
import pytest

from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.readers.read import Options, read_file
from tests.support.clocks import read_text
from tests.support.paths import DATA, needs
from tests.support.sensor_files import csv_of

HEADINGS = ["T", "ax", "ay", "az", "gx", "gy", "gz"]
WALKS = {site: synthetic.load(site=site, people=1, duration_s=60)[2].signals for site in ("waist", "foot")}


def ticking(signals, step, preamble=""):
    ticks = np.rint(193_418 + step * np.arange(len(signals)))
    return preamble + csv_of(HEADINGS[: 1 + signals.shape[1]], ticks, signals, float_format="%.4f")


@pytest.mark.parametrize("site", WALKS)
@pytest.mark.parametrize(("step", "rate_hz"), [(96.2, 104), (10, 100), (1000, 100), (100_000, 100), (327.68, 100)])
def test_the_unit_is_the_one_in_which_the_wearer_walks_at_a_human_pace(site, step, rate_hz, tmp_path):
    recording = read_text(tmp_path, ticking(WALKS[site][:2000], step)).recording
    assert recording.rate_hz == pytest.approx(rate_hz, rel=0.002)


@pytest.mark.parametrize("site", WALKS)
def test_a_walk_that_was_truly_sampled_slowly_stays_so(site, tmp_path):
    assert read_text(tmp_path, ticking(WALKS[site][::10, :3], 100)).recording.rate_hz == 10


@pytest.mark.parametrize(("step", "rate_hz"), [(113, 88.5), (100, 100)])
def test_a_rare_unit_is_a_question_if_its_rate_is_odd_or_the_usual_ones_is_round(step, rate_hz, tmp_path):
    text = ticking(WALKS["waist"][:2000], step)
    with pytest.raises(InputError, match=rf"too slow for gait.*100us \({rate_hz} Hz\)"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, time_unit="100us").recording.rate_hz == pytest.approx(rate_hz, abs=0.01)


def test_a_stated_rate_settles_a_rare_unit(tmp_path):
    recording = read_text(tmp_path, ticking(WALKS["waist"][:2000], 113, "Sample rate: 88 Hz\n")).recording
    assert recording.rate_hz == pytest.approx(88.5, abs=0.01)


@pytest.mark.parametrize(("step", "rate_hz"), [(98, 102.04), (100, 10), (107, 9.35)])
def test_a_still_sensor_has_the_likelier_rate(step, rate_hz, tmp_path):
    recording = read_text(tmp_path, ticking(np.full((2000, 3), [0.1, 0.2, 9.8]), step)).recording
    assert recording.rate_hz == pytest.approx(rate_hz, abs=0.06)


@pytest.mark.slow
@needs("felius")
def test_feliuss_own_files_need_no_option():
    paths = sorted((DATA / "felius").rglob("*.csv"))[:6]
    assert [read_file(path, Options()).recording.rate_hz for path in paths] == pytest.approx([103] * 6, abs=1.5)
