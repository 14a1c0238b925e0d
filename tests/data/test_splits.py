"""Splits keep people and trials apart, and hold out the shares that they are asked to."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitbench import Recording
from gaitbench.data import splits
from gaitbench.data.splits import count_strides, first_strides, part_trials
from gaitbench.errors import InputError
from tests.support.fits import plan_for
from tests.support.simulated_feet import nine_people


@pytest.fixture
def people():
    return nine_people()


@pytest.fixture
def masked_feet(people):
    """Both feet of one walk. Between them, they are trusted from sample 10 to sample 799."""
    samples = np.arange(800)
    left = replace(people[2], mask=(samples < 700) & (samples % 100 > 9))
    right = replace(people[3], mask=samples >= 200)
    return [left, right]


def trials_of(recordings):
    return {recording.trial for recording in recordings}


def groups_of(recordings):
    return {recording.group for recording in recordings}


BY_PERSON = [splits.holdout, splits.kfold, splits.loso, splits.transfer, splits.everyone]
CROSS_VALIDATIONS = [splits.kfold, splits.loso, splits.trials]


@pytest.mark.parametrize("split", BY_PERSON)
def test_the_order_of_the_recordings_does_not_matter(split, people):
    forward = [fold.subjects() for fold in split(people)]
    backward = [fold.subjects() for fold in split(people[::-1])]
    assert forward == backward


@pytest.mark.parametrize("split", BY_PERSON)
def test_each_person_is_in_exactly_one_part(split, people):
    everyone = sorted({recording.subject for recording in people})
    for fold in split(people):
        parts = fold.subjects()
        assert sorted(parts["train"] + parts["validation"] + parts["test"]) == everyone
        assert parts["train"]
        assert parts["validation"]


@pytest.mark.parametrize("split", CROSS_VALIDATIONS)
def test_cross_validation_tests_each_recording_once(split, people):
    tested = [recording.name for fold in split(people) for recording in fold.test]
    assert sorted(tested) == sorted(recording.name for recording in people)


@pytest.mark.parametrize("split", CROSS_VALIDATIONS)
def test_cross_validation_keeps_both_feet_of_a_walk_together(split, people):
    for fold in split(people):
        assert trials_of(fold.test).isdisjoint(trials_of(fold.train + fold.validation))


def test_holdout_holds_out_its_shares(people):
    (fold,) = splits.holdout(people, test=0.34, validation=0.34)
    sizes = {part: len(subjects) for part, subjects in fold.subjects().items()}
    assert list(sizes.items()) == [("train", 4), ("validation", 2), ("test", 3)]


def test_kfold_balances_the_groups(people):
    forty = [replace(people[0], subject=str(n), group="patient" if n < 10 else "healthy") for n in range(40)]
    folds = splits.kfold(forty, k=10)
    patients_tested = [sum(recording.group == "patient" for recording in fold.test) for fold in folds]
    assert patients_tested == [1] * 10


def test_each_draw_has_its_own_folds_and_tests_everyone_once(people):
    draws = [[fold.subjects()["test"] for fold in splits.kfold(people, k=3, draw=draw)] for draw in (None, 1, 2, 2)]
    assert draws[0] != draws[1] != draws[2] == draws[3]
    for tested in draws:
        assert sorted(name for names in tested for name in names) == sorted({walk.subject for walk in people})


def test_trials_tests_m_at_a_time(people):
    assert [len(trials_of(fold.test)) for fold in splits.trials(people, m=6)] == [6] * 4


def test_within_gives_training_no_later_signal_and_scores_only_the_last_part(people):
    (fold,) = splits.within(people[2:4])
    for train, validation, test in zip(fold.train, fold.validation, fold.test, strict=True):
        assert train.n_samples == 400
        assert validation.n_samples == 599
        assert test.n_samples == 800
        assert validation.mask.argmax() == 400
        assert test.mask.argmax() == 599


def test_within_cuts_both_feet_at_one_time(masked_feet):
    (fold,) = splits.within(masked_feet)
    left, right = fold.train
    assert left.n_samples == right.n_samples
    assert right.n_samples == pytest.approx((10 + 799) / 2, abs=1)


def assert_trusts_no_more(parts, wholes):
    for part, whole in zip(parts, wholes, strict=True):
        assert part.mask.any()
        assert whole.mask[np.flatnonzero(part.mask)].all()


def test_within_trusts_no_more_than_the_mask(masked_feet):
    (fold,) = splits.within(masked_feet)
    assert_trusts_no_more(fold.validation, masked_feet)
    assert_trusts_no_more(fold.test, masked_feet)


def test_transfer_trains_on_the_healthy_by_default(people):
    (fold,) = splits.transfer(people)
    assert fold.test == [recording for recording in people if recording.group == "asymmetric"]


def test_transfer_trains_on_all_but_the_tested_group(people):
    (fold,) = splits.transfer(people, test="asymmetric")
    assert groups_of(fold.train + fold.validation) == {"healthy"}
    assert groups_of(fold.test) == {"asymmetric"}


def test_transfer_refuses_to_train_and_test_on_one_person(people):
    with pytest.raises(InputError, match="would train and test on"):
        splits.transfer(people, train="healthy", test="healthy")


def test_a_limit_cuts_the_training_people_and_seconds_and_leaves_the_test(people):
    (fold,) = splits.transfer(people, test="asymmetric")
    limited = splits.limited(fold, people=2, seconds=30)
    assert len(limited.subjects()["train"]) == 2
    assert sum(recording.mask.sum() for recording in limited.train) == pytest.approx(3000, abs=10)
    assert limited.test == fold.test


def test_a_limit_trusts_no_more_than_the_mask(masked_feet):
    limited = splits.limited(splits.Fold(masked_feet, [], []), seconds=6)
    assert_trusts_no_more(limited.train, masked_feet)


def test_a_walker_always_validates():
    walk = Recording(signals=np.zeros((9, 6)), rate_hz=1, events={("HS", "left"): [1]})
    rest = replace(walk, group="rest", events={}, rest={"x": [0, 9]})
    walks = [replace(walk, subject=subject) for subject in "abcd"]
    rests = [replace(rest, subject=subject) for subject in "efghij"]
    for fold in splits.loso(walks + rests, validation=0.1):
        assert not all(recording.only_rest for recording in fold.validation)


def names_and_trusted_samples(recordings):
    return [(recording.name, recording.mask.sum()) for recording in recordings]


def test_within_can_train_on_one_group_and_test_on_all():
    (everyone,) = plan_for("split=within").folds
    (fold,) = plan_for("split=within", "split.train=asymmetric").folds
    assert {recording.group for recording in fold.train + fold.validation} == {"asymmetric"}
    assert names_and_trusted_samples(fold.test) == names_and_trusted_samples(everyone.test)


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
