"""The ready detectors: what ships, and which steps they find."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gaitbench import Recording, read
from gaitbench.data.stresses import half_speed
from gaitbench.datasets.catalogue import signature
from gaitbench.detector.ready import FOLDER, READY
from gaitbench.errors import InputError
from tests.support.fits import trained
from tests.support.paths import DATA, needs
from tests.support.walks import XYZ, load, noise, on_both_walkers, ready, strike_f1, walk_of

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def test_the_ready_detectors_are_small():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 1_700_000


@pytest.mark.parametrize("name", READY)
def test_a_ready_detector_is_what_its_name_says(name):
    assert ready(name).site == name.split("-")[0]
    assert not ready(name).expects.simulated
    assert ready(name).look_ahead_s == (pytest.approx(0.1) if "live" in name else None)


def test_a_misspelt_name_gets_the_list():
    with pytest.raises(InputError, match=r"wiast: no such file.*waist, shank, foot"):
        ready("wiast")


@pytest.mark.slow
@needs("tripod", "gaitmap", "mobilised", "semiogram")
def test_the_outside_datasets_are_in_no_ready_detectors_training():
    outside = [*load("data=gaitmap"), *load("data=mobilised"), *load("data=semiogram")]
    for site in ("waist", "shank", "foot"):
        outside += load("data=tripod", f"data.site={site}")
    for name in READY:
        assert len(ready(name).expects.learned_from) > 100
        assert set(ready(name).expects.learned_from).isdisjoint(map(signature, outside))


@pytest.mark.slow
@needs("semiogram")
def test_both_patients_speeds_are_near_the_stopwatchs_and_not_flagged():
    stopwatch_mps = {"M0_edss_6": 0.28, "M6_post_chir": 0.62}  # 20 m over the time of the trial
    for patient in load("data=semiogram"):
        analysis = ready("waist").analyse(patient)
        assert analysis.summary["speed_mps"].item() == pytest.approx(stopwatch_mps[patient.name], abs=0.15)
        assert analysis.flags == []


@pytest.mark.slow
@needs("felius")
def test_stroke_patients_get_their_feets_steps_and_speed_from_the_waist():
    for walk in load("data=felius", "data.group=stroke", "data.subjects=train")[:4]:
        analysis = ready("waist").analyse(replace(walk.without_reference(), channels=XYZ))
        assert strike_f1(walk, analysis.events, "f1_wide") > 0.9
        assert analysis.summary["speed_mps"].item() == pytest.approx(walk.speed_mps, abs=0.15)


@on_both_walkers
@pytest.mark.parametrize("name", ["waist", "foot-live", "shank"])
def test_a_walk_at_half_speed_has_half_the_cadence(walker, name):
    walk = walk_of(walker, ready(name).site, seconds=25)
    true_spm = 120 / np.diff(walk.events["HS", "left"]).mean()
    summary = ready(name).analyse(half_speed(walk)).summary
    assert summary["cadence_spm"].item() == pytest.approx(true_spm / 2, rel=0.02)


@pytest.mark.slow
@needs("manchola2019")
def test_hemiparetic_steps_are_found_or_a_warning_says_that_they_may_not_be():
    walk = load("data=manchola2019", "data.subjects=P3")[0]
    assert strike_f1(walk, ready("foot-live").predict(walk), "f1_wide") > 0.83
    knows_no_patient, _ = trained("model=esn_live")
    assert knows_no_patient.analyse(replace(walk, side="left")).flags


@pytest.mark.slow
@needs("voisard2023")
def test_steps_in_turns_are_found():
    walks = [walk for walk in load("data=voisard2023", "data.turns=true", "data.subjects=[12]") if walk.activities]
    scores = [strike_f1(walk, ready("waist").predict(walk), "f1_wide", "activity") for walk in walks]
    assert np.mean(scores) > 0.8


CRANK_ANGLE = 2 * np.pi * 1.2 * np.arange(6000) / 100


def pedalling():
    pitch = 0.25 * np.sin(CRANK_ANGLE + 1)
    centripetal = 0.17 * (2 * np.pi * 1.2) ** 2
    forward = centripetal * np.cos(CRANK_ANGLE)
    up = 9.8 + centripetal * np.sin(CRANK_ANGLE)
    signals = noise(60, (0, 0, 0), 100, 0.1)
    to_foot = Rotation.from_rotvec(np.outer(pitch, [0, 1, 0])).inv()
    signals[:, :3] += to_foot.apply(np.column_stack([forward, np.zeros_like(up), up]))
    signals[:, 4] += np.gradient(pitch) * 100
    return signals


def hum():
    return noise(60, rate_hz=100) + np.outer(np.sin(10 * CRANK_ANGLE), [0.5, 0.3, 1, 0, 0, 0])


def rumble():
    return noise(60, rate_hz=100) + noise(60, (0, 0, 0), 100, 1.0)[::-1] * [1, 1, 1, 0.02, 0.02, 0.02]


@pytest.mark.parametrize(
    ("name", "movement"),
    [
        ("foot", pedalling),
        ("foot-live", pedalling),
        ("waist", hum),
        ("waist-live", hum),
        ("waist", rumble),
        ("waist-live", rumble),
    ],
)
def test_pedalling_and_vibration_hold_no_step(name, movement):
    analysis = ready(name).analyse(Recording(signals=movement(), rate_hz=100))
    assert analysis.events.empty
    assert any("unlike" in flag for flag in analysis.flags)


@pytest.mark.slow
@needs("felius")
def test_the_slowest_patients_own_file_gives_most_of_the_steps():
    (path,) = DATA.glob("felius/*/*/S2439P*lowback.csv")
    assert ready("waist").analyse(read(path)).summary["steps"].item() == pytest.approx(80, rel=0.15)
