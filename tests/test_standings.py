"""What a leaderboard says of its entrants: differences, kinds of board, costs and the page's short answers."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import wandb
from scipy import stats

from gaitbench.leaderboard import html, tables
from gaitbench.leaderboard.answers import answers
from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.differences import against_leader
from gaitbench.leaderboard.ranking import cells, rows
from tests.support.boards import PEOPLE, STORED, board, entrant


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_of_the_difference_is_scipys_paired_bootstrap(seed):
    other = PEOPLE - np.random.default_rng(seed).normal(0.03, 0.02, len(PEOPLE))
    _, found = against_leader([entrant("a", PEOPLE), entrant("b", other, seeds=3)])
    expected = stats.bootstrap([other - PEOPLE], np.mean, confidence_level=0.9, method="percentile", random_state=0)
    assert found.area == pytest.approx(np.mean(other - PEOPLE))
    assert (found.low, found.high) == pytest.approx(tuple(expected.confidence_interval), abs=7e-4)


@pytest.mark.parametrize(
    ("gaps", "standing"),
    [
        ([0.0] * 12, "equivalent"),
        ([0.009] * 12, "equivalent"),
        ([0.011] * 12, "behind"),
        ([0.05, -0.049] * 6, "unresolved"),
        ([0.4] * 3 + [-0.01] * 9, "unresolved"),
        ([0.0] * 6, "equivalent"),
        ([0.0] * 5, "untested"),
        ([0.3], "untested"),
    ],
)
def test_only_a_narrow_interval_over_enough_people_is_equivalent(gaps, standing):
    people = PEOPLE[: len(gaps)]
    found = against_leader([entrant("a", people), entrant("b", people - gaps)])
    assert [own.standing for own in found] == ["leader", standing]


def test_a_format_1_result_shows_its_pipeline_and_its_cost_per_second():
    (stored,), _ = collect(STORED)
    shown = {title: own[0][0] for title, own in cells(stored, rows(stored)).items()}
    assert (stored.kind, shown["channels"], shown["target"]) == ("as published", "acc", "impulse")
    assert (rows(stored)[0]["macs_per_second"], shown["MACs/s"]) == (2666 * 200, "0.533 M")


@pytest.mark.parametrize(("filters", "text"), [(0, "320 M, stateful 4.00 M"), (32, "320 M, stateful 160 M")])
def test_a_windowed_recurrent_network_also_shows_the_cost_of_one_step_a_sample(filters, text):
    net = {"_target_": "gaitbench.models.networks.arshad.Recurrent", "filters": filters}
    own = board(entrant("lstm", PEOPLE, config={"model": {"window": 80, "net": net}}))
    own.entrants[0].cost.update(macs_per_sample=3_200_000, model_rate_hz=100)
    assert cells(own, rows(own))["MACs/s"][0][0] == text


@pytest.mark.parametrize("write", [tables.terminal, tables.markdown, tables.latex, html.html])
@pytest.mark.parametrize("stresses", [False, True])
def test_every_format_names_the_kind_of_board_and_says_what_it_means(write, stresses, monkeypatch):
    monkeypatch.setattr(html, "FIGURES", {})
    text = " ".join(write([board(entrant("a", PEOPLE, config={"everyday": {"stresses": stresses}}))], []).split())
    assert ["(everyday)" in text, "share data, augmentation and decoder" in text] == [stresses] * 2
    assert ["(as published)" in text, "compares pipelines, not models" in text] == [not stresses] * 2
    assert "impulse" in text


def test_the_csv_keeps_its_first_columns_in_their_order():
    first = (
        "study,board,rank,model,f1_area,f1_area_low,f1_area_high,p_holm,standing,HS_f1,HS_mae_ms,TO_f1,TO_mae_ms,"
        "force_r2,force_unit,percent_circular_mae,live,look_ahead_ms,trained_parameters,total_parameters,"
        "macs_per_sample,fit_cpu_s,times_real_time,budget,stopped_by_cap,refit,seeds,simulated,same_person,circular,"
        "fingerprint,reference,"
    )
    text = tables.csv(collect(STORED)[0], [])
    (row,) = pd.read_csv(io.StringIO(text)).to_dict("records")
    assert text.startswith(first)
    assert (row["board"], row["kind"]) == ("synthetic, foot, split=holdout (SIMULATED)", "as published")
    assert (row["channels"], row["macs_per_second"]) == ("acc_ap acc_ml acc_v", 533200)


def test_wandb_takes_a_board_on_which_a_rule_has_no_costs():
    network, rule = entrant("network", PEOPLE, look_ahead_ms=100), entrant("rule", PEOPLE - 0.1)
    network.cost["budget"], rule.cost["macs_per_sample"] = "standard", None
    assert wandb.Table(dataframe=tables.frame([board(network, rule)])).get_column("model") == ["network", "rule"]


@pytest.mark.parametrize(
    ("delays_ms", "expected"),
    [
        ([None, 101, 100, 50], [("up to 100 ms", "c", "d"), ("seconds", "b", "c"), ("offline", "a", "b")]),
        ([900, None, 100], [("up to 100 ms", "c", None), ("seconds or offline", "a", "b")]),
        ([0, None], [("any", "a", "b")]),
        ([None], [("offline", "a", None)]),
    ],
)
def test_each_delay_is_answered_among_those_who_meet_it(delays_ms, expected):
    entrants = [entrant("abcd"[i], PEOPLE - 0.1 * i, look_ahead_ms=ms) for i, ms in enumerate(delays_ms)]
    ((_, _, found),) = answers([board(*entrants)])
    assert [(a.delay, a.leader["model"], a.second and a.second["model"]) for a in found] == expected
    assert all(a.second["vs leader"] == "-0.100 [-0.100, -0.100]" for a in found if a.second)


def test_the_page_opens_with_unseen_real_people_and_links_to_their_tables(monkeypatch):
    monkeypatch.setattr(html, "FIGURES", {})
    lesser = [
        board(entrant("simulated", PEOPLE, data={"simulated": True})),
        board(entrant("seen", PEOPLE, data={"same_person": True})),
        board(entrant("ablated", PEOPLE), study="An ablation"),
    ]
    daily = board(entrant("daily", PEOPLE, config={"everyday": {"stresses": True}}), study="Who breaks where")
    boards = [*lesser, replace(board(entrant("<plain>", PEOPLE)), title="the main one"), daily]
    opening, rest = html.html(boards, []).split("</section>", 1)
    assert re.findall(r'href="#(\w+)".*?<b>(.*?)</b>', opening, re.S) == [
        ("board4", "&lt;plain&gt;"),
        ("board5", "daily"),
    ]
    assert "the main one" in rest.split('id="board4"')[1].split("</h2>")[0]
    assert [number for number, _, _ in answers(lesser)] == [3]
