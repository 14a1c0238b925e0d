"""Parting one wearer's recordings into strides to learn from and trials to score."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitbench import Recording
from gaitbench.data.wearer import count_strides, first_strides, part_trials
from gaitbench.errors import InputError


def walk(name, n_strides=5, **fields):
    """A left foot that strikes at 1 s, 2 s and so on, and lifts 0.6 s after each strike."""
    strikes_s = np.arange(1.0, n_strides + 1)
    events = {("HS", "left"): strikes_s, ("TO", "left"): strikes_s + 0.6}
    signals = np.zeros((100 * (n_strides + 1), 6))
    return Recording(signals=signals, rate_hz=100, name=name, side="left", events=events, **fields)


def test_both_feet_of_a_trial_stay_on_one_side_of_the_split():
    feet = [walk(f"{trial}-{foot}", trial=trial) for trial in "abc" for foot in "lr"]
    learned_from, scored = part_trials(feet)
    assert [foot.name for foot in scored] == ["b-l", "b-r"]
    assert [foot.name for foot in learned_from] == ["a-l", "a-r", "c-l", "c-r"]


def test_a_wearer_with_one_trial_is_refused_by_name():
    with pytest.raises(InputError, match="Ann: has one trial"):
        part_trials([walk("a", subject="Ann")])


def test_no_label_is_left_after_the_last_stride_that_is_given():
    whole, cut = first_strides([walk("a"), walk("b"), walk("c")], 7)
    assert whole.mask is None
    assert cut.events["HS", "left"].tolist() == [1, 2]
    assert cut.events["TO", "left"].tolist() == [1.6, 2.6]
    assert cut.times_s[cut.mask].max() == pytest.approx(2.89)


def test_an_untrusted_strike_is_no_stride():
    doubtful_start = replace(walk("a"), mask=np.arange(600) > 250)
    (cut,) = first_strides([doubtful_start], 2)
    assert cut.events["HS", "left"][-1] == 4
    assert not cut.mask[:250].any()


def test_a_condition_with_few_strides_leaves_its_share_to_the_other():
    kept = first_strides([walk("a", 20, condition="walking"), walk("b", 3, condition="running")], 10)
    assert {recording.condition: count_strides([recording]) for recording in kept} == {"running": 3, "walking": 7}


@given(st.lists(st.tuples(st.integers(1, 9), st.sampled_from("xyz")), min_size=1, max_size=6), st.integers(1, 40))
def test_as_many_strides_are_given_as_were_asked_for_or_as_there_are(trials, n_wanted):
    walks = [walk(str(number), n, condition=condition) for number, (n, condition) in enumerate(trials)]
    assert count_strides(first_strides(walks, n_wanted)) == min(n_wanted, count_strides(walks))
