"""The datasets' reference stride lengths and speeds, and those in a user's manifest."""

import numpy as np
import pytest

from gaitbench.errors import InputError
from tests.support.loaded_datasets import load
from tests.support.manifests import load_rows
from tests.support.paths import needs


@pytest.mark.slow
@needs("sle2")
class TestSle2:
    def test_the_treadmill_trials_have_counts_and_the_overground_ones_do_not(self):
        assert all((walk.n_steps is None) == (walk.condition == "preferred") for walk in load("sle2"))

    def test_gravity_is_added_upward(self):
        for walk in load("sle2"):
            assert walk.signals.mean(axis=0) == pytest.approx([0, 0, 9.81], abs=0.1)

    def test_the_speeds_are_in_the_order_of_their_names(self):
        speeds = {
            pace: [walk.speed_mps for walk in load("sle2") if walk.condition == pace] for pace in ("slow", "fast")
        }
        assert 0.8 < min(speeds["slow"]) <= max(speeds["slow"]) < min(speeds["fast"]) <= max(speeds["fast"]) < 1.9

    def test_the_trial_with_a_turned_phone_is_dropped(self):
        assert "person04_slow" not in [walk.name for walk in load("sle2")]


@needs("pyshoe")
def test_pyshoes_foot_is_upright_and_turns_slowly_where_a_stride_starts():
    for walk in load("pyshoe"):
        starts = np.rint(walk.lengths["unknown"][:, 0] * walk.rate_hz).astype(int)
        assert np.median(walk.signals[starts, 2]) > 7
        assert np.median(np.abs(walk.signals[starts, 4])) < 0.3


@pytest.mark.slow
@needs("voisard2023")
def test_voisards_strides_add_up_to_its_20_m():
    totals_m = [rows[:, 2].sum() for walk in load("voisard2023") for rows in walk.lengths.values()]
    assert np.median(totals_m) == pytest.approx(20, abs=0.7)


@needs("mobilised")
def test_mobiliseds_two_systems_put_a_stride_at_the_same_time():
    by_cameras, by_insoles = (load("mobilised", f"data.system={name}")[0] for name in ("Stereophoto", "INDIP"))
    assert by_insoles.lengths["left"][0] == pytest.approx(by_cameras.lengths["left"][0], abs=0.2)
    assert by_cameras.height_m == 1.59


class TestAManifest:
    LENGTHS = "start_s,end_s,length_m,side\n2,3,1.25,left\n1,2,1.5,left\n1.5,2.5,0.9,right\n"

    def test_a_limb_takes_its_own_legs_lengths_in_order(self, tmp_path):
        (walk,) = load_rows(tmp_path, "lengths", "walk.csv,strides.csv", strides=self.LENGTHS)
        assert {side: rows.tolist() for side, rows in walk.lengths.items()} == {"left": [[1, 2, 1.5], [2, 3, 1.25]]}

    def test_a_speed_alone_is_a_reference_and_does_not_say_that_there_were_no_steps(self, tmp_path):
        (walk,) = load_rows(tmp_path, "speed_mps,height_m", "walk.csv,1.1,1.68")
        assert walk.speed_mps == 1.1
        assert walk.height_m == 1.68
        assert walk.mask.all()
        assert not walk.events

    @pytest.mark.parametrize(
        ("strides", "message"),
        [
            ("start_s,end_s,length_m\n1,2,135\n", "strides.csv.*Give metres"),
            ("start_s,end_s,length_m\n100,101,1.3\n", "strides.csv.*must lie within"),
            ("start_s,end_s,length_m\n1,2,\n", "row 2 has no length_m"),
            ("start_s,end_s,length_m,side\n1,2,1.3,right\n", "no stride of the leg"),
        ],
    )
    def test_faulty_lengths_are_refused(self, tmp_path, strides, message):
        with pytest.raises(InputError, match=message):
            load_rows(tmp_path, "lengths", "walk.csv,strides.csv", strides=strides)

    def test_a_height_in_centimetres_is_refused(self, tmp_path):
        with pytest.raises(InputError, match=r"row 2.*Give metres"):
            load_rows(tmp_path, "events,height_m", "walk.csv,events.csv,172")
