"""The real datasets of patients, slow walking, turns and rest, and the traps in their files."""

import numpy as np
import pytest

from gaitbench.datasets import bliss
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from tests.support.paths import DATA, needs


def load(*overrides):
    return load_dataset(resolve(overrides)["data"])


@pytest.fixture(scope="module")
def bliss_recordings():
    return load("data=bliss")


@pytest.mark.slow
@needs("bliss")
def test_bliss_every_trial_is_loaded(bliss_recordings):
    assert len({recording.trial for recording in bliss_recordings}) == 571


@pytest.mark.slow
@needs("bliss")
@pytest.mark.parametrize(("group", "n_people"), [("healthy", 8), ("impaired", 2), ("severe", 3)])
def test_bliss_each_group_has_its_people(bliss_recordings, group, n_people):
    assert len({recording.subject for recording in bliss_recordings if recording.group == group}) == n_people


@pytest.mark.slow
@needs("bliss")
def test_bliss_no_sample_is_all_zeros(bliss_recordings):
    assert min(np.abs(recording.signals).sum(axis=1).min() for recording in bliss_recordings) > 0


@pytest.mark.slow
@needs("bliss")
@pytest.mark.parametrize("side", ["left", "right"])
def test_bliss_both_legs_swing_the_same_way(bliss_recordings, side):
    means = []
    for recording in bliss_recordings:
        if recording.side == side:
            means += [recording.signals[swing, 2].mean() for swing in bliss_swings(recording)]
    assert np.mean(np.array(means) < 0) > 0.99


def bliss_swings(recording):
    """The samples, at 500 Hz, from each toe-off to the next heel strike."""
    strikes_s = recording.events["HS", recording.side]
    toe_offs_s = recording.events["TO", recording.side]
    for toe_off_s in toe_offs_s[toe_offs_s < strikes_s.max()]:
        next_strike_s = strikes_s[strikes_s > toe_off_s][0]
        yield slice(round(500 * toe_off_s), round(500 * next_strike_s))


@needs("bliss")
def test_bliss_at_a_lower_rate_holds_no_future(monkeypatch):
    # Reading one person is enough, and saves several seconds.
    read_legs = bliss._legs
    monkeypatch.setattr(bliss, "_legs", lambda path, group: read_legs(path, group) if "AB950" in path.name else [])
    data = resolve(["data=bliss"])["data"]
    at_500_hz = load_dataset(data)[0]
    at_100_hz = load_dataset(data | {"rate_hz": 100})[0]
    assert at_100_hz.rate_hz == 100
    np.testing.assert_allclose(at_100_hz.signals[7], at_500_hz.signals[31:36].mean(axis=0), rtol=1e-5)
    assert at_100_hz.events["HS", "left"].tolist() == at_500_hz.events["HS", "left"].tolist()


@pytest.fixture(scope="module")
def hapt_recordings():
    return load("data=hapt")


@pytest.mark.slow
@needs("hapt")
def test_hapt_rest_starts_and_ends_where_it_is_labelled(hapt_recordings):
    assert (hapt_recordings[0].rest["standing"][0] * 50).round().tolist() == [249, 1232]


@pytest.mark.slow
@needs("hapt")
def test_hapt_only_rest_is_trusted(hapt_recordings):
    for recording in hapt_recordings:
        assert recording.only_rest
        assert not recording.mask[recording.covered(*recording.activities.values())].any()
    assert not hapt_recordings[0].mask[:249].any()


@pytest.mark.slow
@needs("hapt")
def test_hapt_forward_is_where_lying_shows_it(hapt_recordings):
    lying_gravity = [
        recording.signals[recording.covered(recording.rest["lying"]), :3].mean(axis=0)
        for recording in hapt_recordings
        if "lying" in recording.rest
    ]
    assert np.median(lying_gravity, axis=0) == pytest.approx([9.7, 0, 0.5], abs=0.7)


@pytest.mark.slow
@needs("hapt")
def test_hapt_axes_are_turned_and_not_mirrored(hapt_recordings):
    raw = np.loadtxt(DATA / "hapt/RawData/acc_exp01_user01.txt", max_rows=9) * 9.80665
    rotation = np.linalg.lstsq(raw, hapt_recordings[0].signals[:9, :3], rcond=None)[0]
    assert np.linalg.det(rotation) == pytest.approx(1, abs=0.01)


@pytest.mark.slow
@needs("hapt")
def test_hapt_cannot_be_trained_on_alone():
    with pytest.raises(InputError, match="rest, but no steps"):
        make_plan(resolve(["data=hapt"]), {})


@needs("semiogram")
def test_semiogram_has_a_slow_walker_whose_turn_is_not_trusted():
    slow, _ = load("data=semiogram")
    assert np.median(np.diff(slow.events["HS", "left"])) == pytest.approx(2.3, abs=0.05)
    assert slow.mask.argmax() == 516
    assert not slow.mask[4102:4671].any()


@needs("semiogram", "mobilised")
def test_semiogram_is_for_testing_only():
    with pytest.raises(InputError, match="for testing only"):
        make_plan(resolve(["data=semiogram", "data.pool=mobilised"]))


@pytest.fixture(scope="module")
def voisard_trials():
    recordings = load("data=voisard2023", "data.turns=true", "data.standing=true")
    return {recording.trial: recording for recording in recordings}


@pytest.mark.slow
@needs("voisard2023")
def test_voisard2023_only_sound_turns_are_added(voisard_trials):
    assert list(voisard_trials["12-1"].activities) == ["turns"]
    assert list(voisard_trials["17-3"].activities) == []  # its labels miss a step of the turn


@pytest.mark.slow
@needs("voisard2023")
def test_voisard2023_a_turn_stays_outside_the_mask(voisard_trials):
    recording = voisard_trials["12-1"]
    assert not recording.mask[recording.covered(recording.activities["turns"])].any()


@pytest.mark.slow
@needs("voisard2023")
def test_voisard2023_only_still_standing_is_added(voisard_trials):
    n_without_rest = sum(not recording.rest for recording in voisard_trials.values())
    assert 0 < n_without_rest < 0.3 * len(voisard_trials)
