"""Learning from a detector's outputs with `training.teacher`."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench import Detector
from gaitbench.datasets import synthetic
from gaitbench.training.pretrained import teachers_signal
from tests.support.fits import SMALL, trained
from tests.support.small_models import small
from tests.support.walks import ready

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
RIDGE = ("fit", *SMALL, "model=ridge_live", "model.reach_s=0.1", "target.events=[HS,TO]")


@pytest.fixture(scope="module")
def walk():
    return synthetic.load(site="foot", people=1, duration_s=10)[2]


def test_the_signal_is_the_teachers_output_at_the_times_asked_for(walk):
    teacher = ready("foot-live")
    output = teacher.outputs([walk])[0][0]
    signal = teachers_signal(teacher, teacher.target.encode)(walk, walk.times_s - 0.07)
    np.testing.assert_allclose(signal[7:], output.values[:-7], atol=1e-5)


def test_after_a_gap_the_teacher_reads_the_same_stretch_as_the_pupil(walk):
    teacher = ready("foot-live")
    signals = walk.signals.copy()
    signals[300:400] = np.nan
    broken = replace(walk, signals=signals)
    output = teacher.outputs([broken])[0][1]
    signal = teachers_signal(teacher, teacher.target.encode)(broken, output.times_s)
    np.testing.assert_allclose(signal, output.values, atol=1e-5)


def test_an_event_that_is_not_labelled_stays_unknown(walk):
    teacher = ready("foot-live")
    strikes_only = replace(walk, events={("HS", "left"): walk.events["HS", "left"]})
    signal = teachers_signal(teacher, teacher.target.encode)(strikes_only, walk.times_s)
    assert np.isfinite(signal[:, 0]).all()
    assert np.isnan(signal[:, 1]).all()


def test_at_rest_the_pupil_learns_silence_whatever_the_teacher_says(walk):
    teacher = ready("foot-live")
    called_rest = replace(walk, events={key: [] for key in walk.events}, rest={"fidgeting": [0, 10]})
    assert not teachers_signal(teacher, teacher.target.encode)(called_rest, walk.times_s).any()


@pytest.mark.slow
def test_a_pupil_comes_nearer_to_its_teacher_than_a_model_that_learns_the_reference():
    overrides = (*small("esn_live"), "target.events=[HS,TO]")
    alone, fold = trained(*overrides)
    taught, _ = trained(*overrides, "training.teacher=foot-live")

    def distance_from_teacher(detector):
        wanted = ready("foot-live").outputs(fold.train[:1])[0][0].values
        return np.square(detector.outputs(fold.train[:1])[0][0].values - wanted).mean()

    assert distance_from_teacher(taught) < 0.9 * distance_from_teacher(alone)


@pytest.mark.slow
def test_nobody_is_tested_whom_a_teacher_or_its_own_teacher_learned_from(cli):
    assert cli(*RIDGE, "split=all", "out=first").status == 0
    teacher = "training.teacher=first/detector.safetensors"
    assert f"{teacher} has already learned from sim" in cli(*RIDGE, teacher).err

    assert cli(*RIDGE, teacher, "split=all", "data.subjects=[sim01,sim02]", "out=second").status == 0
    first, second = (Detector.load(f"{name}/detector.safetensors") for name in ("first", "second"))
    assert set(second.expects.learned_from) == set(first.expects.learned_from)


@pytest.mark.slow
def test_a_teacher_for_another_site_is_refused(cli):
    assert "training.teacher=waist gives" in cli(*RIDGE, "training.teacher=waist").err
