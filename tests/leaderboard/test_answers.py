"""The short answers that open the page."""

import pytest

from gaitbench.leaderboard.answers import answers
from tests.support.boards import PEOPLE, TRACK, board, entrant


def answers_of(only_board):
    ((_, _, found),) = answers([only_board])
    return found


@pytest.mark.parametrize(
    ("look_aheads_ms", "expected"),
    [
        ([None, 101, 100, 50], [("up to 100 ms", "c", "d"), ("seconds", "b", "c"), ("offline", "a", "b")]),
        ([900, None, 100], [("up to 100 ms", "c", None), ("seconds or offline", "a", "b")]),
        ([0, None], [("any", "a", "b")]),
        ([None], [("offline", "a", None)]),
    ],
)
def test_each_delay_is_answered_among_those_who_meet_it(look_aheads_ms, expected):
    """Each entrant is 0.1 behind the one before it. An expected answer is the delay, the leader and the second."""
    entrants = [entrant("abcd"[i], PEOPLE - 0.1 * i, look_ahead_ms=ms) for i, ms in enumerate(look_aheads_ms)]
    for answer, (delay, leader, second) in zip(answers_of(board(*entrants)), expected, strict=True):
        assert answer.delay == delay
        assert answer.leader["model"] == leader
        if second is None:
            assert answer.second is None
        else:
            assert answer.second["model"] == second
            assert answer.second["vs leader"] == "-0.100 [-0.100, -0.100]"


def test_the_cheapest_model_that_is_nearly_as_good_is_named():
    gaps_and_costs = {
        "best": (0, 900),
        "next": (0.01, 500),
        "unknown": (0.02, None),
        "small": (0.025, 10),
        "poor": (0.1, 1),
    }
    entrants = [entrant(name, PEOPLE - gap) for name, (gap, _) in gaps_and_costs.items()]
    for one in entrants:
        one.cost["macs_per_sample"] = gaps_and_costs[one.label][1]
    assert answers_of(board(*entrants))[0].cheapest[0].label == "small"
    assert answers_of(board(*entrants[3:]))[0].cheapest is None


def test_a_cheap_model_that_fails_the_people_with_few_steps_is_not_nearly_as_good():
    best, cheap = entrant("best", [0.9] * 6), entrant("cheap", [0.89] * 5 + [0.2])
    for one, cost in ((best, 900), (cheap, 10)):
        one.cost["macs_per_sample"] = cost
        one.runs[0].counts[-1] /= 100
    assert best.area - cheap.area < 0.02
    assert answers_of(board(best, cheap))[0].cheapest is None


def test_a_live_track_does_not_answer_for_longer_delays():
    (answer,) = answers_of(board(entrant("esn", PEOPLE, look_ahead_ms=100, config=TRACK)))
    assert answer.delay == "up to 100 ms"


def test_a_side_study_answers_before_simulated_gait_and_people_who_were_trained_on():
    boards = [
        board(entrant("simulated", PEOPLE, data={"simulated": True})),
        board(entrant("seen", PEOPLE, data={"same_person": True})),
        board(entrant("ablated", PEOPLE), study="An ablation"),
    ]
    assert [number for number, _, _ in answers(boards)] == [3]


def test_each_site_is_answered_by_its_soundest_board_and_matched_sites_come_first():
    def at(site, *, people=PEOPLE, config=None, circular=False):
        return board(entrant("a", people, config=config, data={"site": site, "circular": circular}))

    boards = [
        at("foot", circular=True),
        at("foot", people=PEOPLE[:4]),
        at("foot", people=PEOPLE[:6]),
        at("waist"),
        at("waist", people=PEOPLE[:6], config=TRACK),
    ]
    assert [number for number, _, _ in answers(boards)] == [5, 3]
