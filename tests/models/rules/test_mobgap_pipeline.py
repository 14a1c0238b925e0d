"""mobgap's whole pipeline as a model."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.datasets.catalogue import load_dataset
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.scoring.matching import by_event_and_side
from tests.support.fits import trained
from tests.support.model_checks import heel_strike_f1, saved_and_loaded
from tests.support.paths import needs

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")]
WAIST = ("model=mobgap", "data.site=waist")


@needs("voisard2023")
@pytest.mark.parametrize("walking", ["regular", "impaired"])
def test_it_gives_real_heel_strikes_their_sides(walking, tmp_path):
    detector, _ = trained(*WAIST, f"model.walking={walking}")
    walk = load_dataset(resolve(["data=voisard2023", "data.subjects=[1]"])["data"])[0]
    outputs = saved_and_loaded(detector, tmp_path).outputs([walk])[0]
    found = by_event_and_side(detector.decode(walk, outputs))
    trusted = {key: times_s[walk.trusted(times_s)] for key, times_s in found.items()}
    reference = {key: times_s[walk.trusted(times_s)] for key, times_s in walk.events.items()}
    assert heel_strike_f1(reference, trusted, tolerance_ms=150) > 0.8


def test_a_few_steps_that_make_no_bout_are_dropped_by_its_last_stages():
    detector, fold = trained(*WAIST)
    first_stages, _ = trained("model=mobgap_bouts", "data.site=waist")
    walk = next(walk for walk in fold.test if walk.condition == "fast")
    signals = walk.signals.copy()
    signals[:400] = signals[630:] = np.median(signals, axis=0)
    few_steps = replace(walk.without_reference(), signals=signals)
    assert len(detector.predict(walk)) > 15
    assert len(first_stages.predict(few_steps)) > 3
    assert detector.predict(few_steps).empty


def test_standing_gives_no_events():
    detector, fold = trained(*WAIST)
    noise = np.random.default_rng(0).normal([0, 0, 9.8, 0, 0, 0], 0.01, (2000, 6))
    assert detector.predict(replace(fold.test[0].without_reference(), signals=noise)).empty


def test_with_no_gyroscope_it_names_the_model_that_needs_none():
    with pytest.raises(InputError, match="model=mobgap_bouts"):
        trained(*WAIST, "features.gyroscope=false")
