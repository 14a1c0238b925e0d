"""The simulated people are seeded, varied and marked as simulated."""

import numpy as np
import pytest

from gaitbench.datasets import synthetic
from gaitbench.datasets.catalogue import fingerprint
from gaitbench.recording import EVENTS
from gaitbench.strides import timing


def three_people(**settings):
    return synthetic.load(site="foot", people=3, duration_s=20, **settings)


@pytest.fixture(scope="module")
def people():
    return three_people()


@pytest.fixture
def by_name(people):
    return {recording.name: recording for recording in people}


def stance_ratio(recording):
    return timing(recording.events).stance_ratio


def test_the_same_seed_gives_the_same_people(people):
    assert fingerprint(people) == fingerprint(three_people())


def test_another_seed_gives_other_people(people):
    assert fingerprint(people) != fingerprint(three_people(seed=1))


def test_every_recording_is_marked_as_simulated(people):
    assert all(recording.simulated for recording in people)


def test_every_recording_has_every_kind_of_event(people):
    for recording in people:
        assert {event for event, _ in recording.events} == set(EVENTS)


def test_stance_takes_less_of_a_faster_stride(by_name):
    running = stance_ratio(by_name["sim01_running_left"])
    fast = stance_ratio(by_name["sim01_fast_left"])
    slow = stance_ratio(by_name["sim01_slow_left"])
    assert running < 0.5
    assert fast > 0.5
    assert slow > fast


def test_an_asymmetric_person_stands_for_less_on_the_right(by_name):
    assert stance_ratio(by_name["sim03_fast_left"]) - stance_ratio(by_name["sim03_fast_right"]) > 0.015


def test_the_slow_walk_has_a_pause(by_name):
    assert np.diff(by_name["sim01_slow_left"].events["HS", "left"]).max() > 2.4


def test_one_leg_carries_half_the_weight(by_name):
    vertical_force = by_name["sim01_fast_left"].force["left"][:, 2]
    assert vertical_force.mean() == pytest.approx(0.5, abs=0.05)
