"""Splits of people who are not all alike: of several groups, or some of whom only rest."""

from dataclasses import replace

import numpy as np

from gaitbench import Recording
from gaitbench.data import splits
from tests.support.fits import plan_for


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
