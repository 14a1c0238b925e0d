"""What makes a bout, and which of its strides are measured."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitbench.data.retime import retimed
from gaitbench.errors import InputError
from gaitbench.gait.analysis import analyse_events
from gaitbench.gait.bouts import find_mobilised_bouts
from gaitbench.gait.sensor_events import EventSource
from tests.support.stepping import analysed, sensor, steps
from tests.support.walks import on_both_walkers, ready, walk_of, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def one_leg(*strikes_s):
    return analysed(sensor([(time_s, "HS", "left") for time_s in strikes_s], side="left"), site="foot")


def by_mobilised(*sensors, site="waist"):
    return analyse_events(sensors, EventSource(name="by hand", site=site), bout_rule="mobilise-d")


def test_a_gap_ends_a_bout():
    analysis = analysed(sensor(steps(1, [1] * 20), stretches=[(0, 10), (11, 100)]))
    assert len(analysis.bouts) == 2


def test_events_that_make_no_bout_say_so():
    assert "no walking bout" in analysed(sensor(steps(1, [1]))).flags[0]


def test_a_pause_after_one_stride_is_no_stride():
    summary = one_leg(1, 2.1, 4.9).summary
    assert summary["cadence_spm"].item() == pytest.approx(120 / 1.1)
    assert summary["strides_left_out"].item() == 1


@pytest.mark.parametrize("apart_s", [1.1, 4.4])
def test_two_strikes_of_one_leg_are_no_bout(apart_s):
    assert one_leg(1, 1 + apart_s).bouts.empty


def test_strikes_with_only_pauses_between_them_are_no_bout():
    assert one_leg(1, 5.4, 9.8).bouts.empty


def test_a_change_of_pace_loses_no_stride():
    summary = analysed(sensor(steps(1, [1] * 20 + [2] * 10))).summary
    assert summary["strides_left_out"].item() == 0
    assert summary["cadence_spm"].item() == pytest.approx(90, abs=2)


def test_one_long_stride_among_quick_ones_is_left_out_and_counted():
    analysis = one_leg(*range(1, 10), *range(11, 20))
    assert analysis.strides.loc[~analysis.strides["measured"], "start_s"].tolist() == [9]
    assert analysis.bouts["strides"].item() == 16
    assert analysis.bouts["strides_left_out"].item() == 1


@on_both_walkers
def test_a_walk_joined_to_itself_at_half_speed_has_the_cadence_of_both(walker):
    walk = walk_of(walker, "foot", seconds=30)
    slow = retimed(walk, 2 * walk.times_s, walk.rate_hz)
    cadence_spm = ready("foot").analyse(walk).summary["cadence_spm"].item()
    summary = ready("foot").analyse(with_signals(walk, walk.signals, slow.signals)).summary
    assert summary["cadence_spm"].item() == pytest.approx(cadence_spm / 1.5, rel=0.04)
    assert summary["strides_left_out"].item() <= 2


class TestMobilisedsRule:
    def test_a_break_of_under_3_s_ends_our_bout_but_not_theirs(self):
        walk = sensor([*steps(1, [1] * 6), *steps(9.3, [1] * 6)])
        assert len(analysed(walk).bouts) == 2
        assert by_mobilised(walk).bouts["steps"].tolist() == [24]

    @pytest.mark.parametrize(("n_steps", "n_bouts"), [(5, 0), (6, 1)])
    def test_it_takes_four_strides(self, n_steps, n_bouts):
        rows = [(1 + step / 2, "HS", ("left", "right")[step % 2]) for step in range(n_steps)]
        assert len(by_mobilised(sensor(rows)).bouts) == n_bouts

    def test_one_legs_stride_stands_for_two(self):
        assert by_mobilised(sensor(steps(1, [1] * 3, ["left"])), site="foot").bouts["steps"].tolist() == [6]

    def test_an_unknown_rule_is_refused(self):
        with pytest.raises(InputError, match="steps, mobilise-d"):
            analyse_events([sensor([])], EventSource(name="by hand", site="waist"), bout_rule="mine")

    @pytest.mark.slow
    @settings(max_examples=25)
    @given(seed=st.integers(0, 10**6))
    def test_its_bouts_are_mobgaps(self, seed):
        from mobgap.wba import StrideSelection, WbAssembly

        rng = np.random.default_rng(seed)
        strikes = np.cumsum(rng.choice([8, 55, 60, 140, 290, 320, 500], 60, p=[0.04, 0.4, 0.3, 0.1, 0.06, 0.05, 0.05]))
        theirs = pd.DataFrame({"start": strikes[:-2], "end": strikes[2:], "stride_length_m": rng.uniform(0, 1.4, 58)})
        selected = StrideSelection().filter(theirs.rename_axis("s_id"), sampling_rate_hz=100).filtered_stride_list_
        assembled = WbAssembly().assemble(selected, sampling_rate_hz=100)
        expected = [(bout["start"].min() / 100, bout["end"].max() / 100) for bout in assembled.wbs_.values()]

        ours = pd.DataFrame(
            {
                "start_s": theirs["start"] / 100,
                "stride_s": (theirs["end"] - theirs["start"]) / 100,
                "length_m": theirs["stride_length_m"],
            }
        )
        bouts = find_mobilised_bouts(ours, strikes / 100, [0.0], one_leg=np.zeros(60, bool))
        assert expected
        assert bouts[["start_s", "end_s"]].to_numpy() == pytest.approx(np.array(expected))
