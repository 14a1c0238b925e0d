"""Tracks that are pooled over labs."""

import json
import re
from itertools import product

import numpy as np
import pytest
from scipy import stats

from gaitbench.leaderboard.figures.forest import forest_figure, forest_panels
from gaitbench.leaderboard.formats.html import boards_as_html
from gaitbench.leaderboard.labs import forest_rows, pooled_tracks
from gaitbench.leaderboard.labs_answer import answer
from gaitbench.leaderboard.labs_page import change_of_lab_table, contrasts_table, models_table, sites_table
from tests.support.boards import TRACK, board, entrant
from tests.support.commands import exit_status

PLAN = {"pooled": ["big/waist", "small/waist", "small/foot"], "draws": 2, "primary": ["live", "off"], "chosen_on": []}
RNG = np.random.default_rng(0)
# By place, how far `esn` is ahead of `tcn` for each person.
LEADS = {
    "big/waist": RNG.normal(-0.03, 0.02, 36),
    "small/waist": RNG.normal(0.01, 0.02, 4),
    "small/foot": RNG.normal(0.01, 0.02, 4),
}


def lab_board(place, draw, areas, *, split="kfold", plan=PLAN, track="live", finished="2000"):
    """Every second person is a patient."""
    lab, site = place.split("/")
    config = TRACK | {"labs": plan, "split": {"name": split, "draw": draw}, "data": {"name": lab}}
    config["matched"] = TRACK["matched"] | {"track": track}
    entrants = []
    for model, its_areas in areas.items():
        one = entrant(model, its_areas, config=config, data={"site": site, "circular": False})
        one.result["finished"] = finished
        one.result["labs"] = {
            name: {
                "group": ("healthy", "stroke")[number % 2],
                "events": {"HS": {"counts": counts.tolist(), "wide_counts": [10, 10, 9]}},
            }
            for number, (name, (counts,)) in enumerate(zip(one.runs[0].subjects, one.runs[0].counts, strict=True))
        }
        entrants.append(one)
    return board(*entrants)


def within():
    return [
        lab_board(place, draw, {"esn": 0.8 + leads, "tcn": np.full(len(leads), 0.8)})
        for place, leads in LEADS.items()
        for draw in (1, 2)
    ]


def two_sites(track, leads, split="kfold"):
    """A reservoir is ahead of a network by the first lead at the waist, and by the second at the foot."""
    plan = PLAN | {"pooled": ["big/waist", "small/foot"], "draws": 1}
    boards = []
    for place, lead in zip(plan["pooled"], leads, strict=True):
        areas = {"esn": 0.8 + lead + np.tile([-0.02, 0.02], 4), "tcn": np.full(8, 0.8)}
        one = lab_board(place, 1, areas, plan=plan, track=track, split=split)
        one.entrants[0].result["family"], one.entrants[1].result["family"] = "reservoir", "network"
        boards.append(one)
    return boards


def test_the_primary_contrast_counts_a_person_once_and_shares_its_risk_with_the_stored_family():
    (track,) = pooled_tracks(within())
    finding = track.contrast()
    small = (LEADS["small/waist"] + LEADS["small/foot"]) / 2
    expected = stats.ttest_ind(0.75 * LEADS["big/waist"], -0.25 * small, equal_var=False)
    assert finding.lead.n_people == 40
    assert finding.interval == pytest.approx(expected.confidence_interval(0.975))
    assert finding.p == pytest.approx(2 * expected.pvalue)
    assert contrasts_table([track]).iloc[0]["verdict"] == "tcn ahead"


@pytest.mark.parametrize("missing", range(6))
def test_there_is_no_verdict_while_a_planned_cell_is_missing(missing):
    boards = within()
    boards[missing].entrants.pop()
    (track,) = pooled_tracks(boards)
    assert contrasts_table([track]).iloc[0]["verdict"] == "incomplete"
    assert models_table(track)["F1 area"]["tcn"] == "incomplete"
    assert len(forest_rows(track)) == 4


def test_the_answer_names_the_better_family_and_the_gap():
    boards = within()
    for one in boards:
        one.entrants[0].result["family"], one.entrants[1].result["family"] = "reservoir", "network"
    (track,) = pooled_tracks(boards)
    gap = -(0.75 * LEADS["big/waist"].mean() + 0.25 * (LEADS["small/waist"] + LEADS["small/foot"]).mean() / 2)
    low, high = track.contrast().interval
    assert answer([track]) == [
        f"Live, the network is better than the reservoir: on 40 people, the reservoir's F1 area is {0.8 - gap:.3f} and "
        f"the network's is 0.800, a gap of {gap:.3f} (97.5 % interval {-high:.3f} to {-low:.3f}).",
        "Off, there is no verdict yet, since some of the planned runs are missing.",
    ]
    assert "no verdict yet" in answer(pooled_tracks(boards[1:]))[0]


@pytest.mark.parametrize(
    ("live", "off", "ending"),
    [
        ((-0.1, 0), (-0.1, 0), "better nowhere, and worse at the waist, so it may be a fair choice only at the foot."),
        (
            (0, 0.1),
            (0, 0),
            "at the foot when live, and worse nowhere, so it may be a fair choice at the waist or the foot.",
        ),
        ((-0.1, 0), (-0.1, -0.1), "worse at the waist and at the foot when off, so it is at no site a safe choice."),
    ],
)
def test_the_third_sentence_says_at_which_sites_the_reservoir_is_a_fair_choice(live, off, ending):
    boards = two_sites("live", live) + two_sites("off", off)
    _, _, third = answer(pooled_tracks(boards))
    assert third.startswith("Site by site, which was no planned test, the reservoir is shown to be better")
    assert third.endswith(ending)
    assert len(answer(pooled_tracks(boards[:-1]))) == 2


@pytest.mark.parametrize(
    ("across", "ending"),
    [
        ((0, 0.1), "at the waist or the foot."),
        ((0, -0.1), "or the foot, and at the foot only in the lab that it learned from."),
        ((-0.1, -0.1), "or the foot, and there only in the lab that it learned from."),
    ],
)
def test_the_third_sentence_says_where_the_reservoir_falls_behind_in_a_new_lab(across, ending):
    boards = two_sites("live", (0, 0)) + two_sites("off", (0, 0)) + two_sites("off", across, split="transfer")
    assert answer(pooled_tracks(boards))[2].endswith(ending)


def test_what_else_is_in_the_folder_changes_no_verdict():
    (alone,) = pooled_tracks(within())
    flattering = {"esn": np.full(36, 0.99), "tcn": np.full(36, 0.5)}
    others = [
        lab_board("big/waist", 1, flattering, finished="2001"),
        lab_board("big/waist", 3, flattering),
        lab_board("unplanned/waist", 1, flattering),
        lab_board("big/waist", 1, flattering, plan=PLAN | {"primary": []}),
    ]
    boards = within()
    boards[0].entrants.extend(lab_board("big/waist", 1, {"mine": np.full(36, 0.9)}, finished="2001").entrants)
    assert pooled_tracks(others + boards)[0].contrast() == alone.contrast()


def test_the_forest_has_patients_apart_and_ends_with_everyone():
    (track,) = pooled_tracks(within())
    assert forest_rows(track)["waist, big, patients"]["lead"].mean() == pytest.approx(LEADS["big/waist"][1::2].mean())
    (axes,) = forest_figure([track]).axes
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert labels[:2] == ["waist, big, healthy: 18", "waist, big, patients: 18"]
    assert labels[-5:-3] == ["all at the waist: 40", "all at the foot: 4"]
    assert labels[-3:] == ["all healthy people: 20", "all patients: 20", "Everyone: 40"]
    assert axes.lines[-1].get_xdata() == pytest.approx([track.contrast().lead.mean])


def test_the_pages_panels_share_a_scale_and_mark_an_interval_that_runs_off_it():
    plan = PLAN | {"pooled": ["big/waist"], "draws": 1}
    leads = {"live": np.array([-0.2, -0.19, -0.2, -0.19]), "off": np.array([-0.1, 0.0, 0.1, 0.0])}
    boards = [
        lab_board("big/waist", 1, {"esn": 0.8 + lead, "tcn": np.full(4, 0.8)}, plan=plan, track=track)
        for track, lead in leads.items()
    ]
    live, off = (figure.axes[0] for figure in forest_panels(pooled_tracks(boards)).values())
    assert live.get_xlim() == off.get_xlim() == pytest.approx((-0.24, 0.24))
    assert [{line.get_marker() for line in axes.lines} & {"<", ">"} for axes in (live, off)] == [set(), {"<", ">"}]


def test_each_sites_advice_names_the_best_and_the_cheapest_that_is_nearly_as_good():
    areas = {"waist": {"esn": 0.7, "tcn": 0.8, "mine": 0.78}, "foot": {"esn": 0.9, "tcn": 0.88, "mine": 0.5}}
    boards = []
    for (place, leads), draw in product(LEADS.items(), (1, 2)):
        one = lab_board(place, draw, {name: area + 0 * leads for name, area in areas[place.split("/")[1]].items()})
        for its_entrant, count in zip(one.entrants, (100, 5000, 2000), strict=True):
            its_entrant.result["cost"]["macs_per_sample"] = count
        boards.append(one)
    assert sites_table(pooled_tracks(boards)).T.to_dict("list") == {
        "waist, live": ["40", "3", "Two-way TCN", "0.800", "5,000", "mine: -0.020, behind", "mine: 0.780 for 2,000"],
        "foot, live": ["4", "3", "ESN, Chiasson-Poirier's", "0.900", "100", "Two-way TCN: -0.020, untested", "–"],
    }
    assert sites_table(pooled_tracks(boards[1:])).empty


def test_the_page_takes_one_labs_advice_only_for_a_site_that_no_pool_covers():
    single = [board(entrant("esn", [0.8] * 6, data={"site": site})) for site in ("waist", "shank")]
    page = boards_as_html([*within(), *single], [])
    assert re.findall(r'<th scope="row" class="words">(waist|shank|foot)(, live)?</th>', page) == [
        ("waist", ", live"),
        ("foot", ", live"),
        ("shank", ""),
    ]


def test_a_change_of_lab_costs_what_the_same_people_lose():
    across = [
        lab_board(
            place, None, {"esn": 0.7 + leads, "tcn": 0.75 + 0 * leads}, split="transfer", plan=PLAN | {"draws": 1}
        )
        for place, leads in LEADS.items()
    ]
    tracks = pooled_tracks(across + within())
    assert [track.is_primary for track in tracks] == [True, False]
    table = change_of_lab_table(tracks)
    assert [text.split()[0] for text in table["change of lab"]] == ["-0.050", "-0.100"]
    assert table["foot, small"].to_dict() == {"live, tcn": "-0.050", "live, esn": "-0.100"}
    assert table["change of model"]["live, esn"].split()[0] == tracks[0].contrast().text.split()[0]


@pytest.mark.slow
def test_a_suite_of_two_draws_runs_to_its_forest_plot(tmp_path):
    terms = {
        "data": "synthetic",
        "data.people": 6,
        "data.duration_s": 8,
        "split": "kfold",
        "split.k": 2,
        "split.draw": [1, 2],
        "matched.track": "live",
        "matched.contrast": [["ngrc", "ridge_live"]],
        "labs.pooled": [["synthetic/shank"]],
        "labs.draws": 2,
        "wandb.mode": "disabled",
        "each": [[{"model": "ngrc", "model.means_s": [[0, 0.1]]}, {"model": "ridge_live"}], [{"data.site": "shank"}]],
    }
    (tmp_path / "suite.yaml").write_text(json.dumps({"grids": [terms]}))
    assert exit_status("benchmark", f"suite={tmp_path / 'suite.yaml'}", f"out={tmp_path / 'out'}") == 0
    page = tmp_path / "page.md"
    assert exit_status("leaderboard", tmp_path / "out", "-o", page, "--figure", tmp_path / "forest.png") == 0

    areas = {"ngrc": [], "ridge_live": []}
    for path in tmp_path.glob("out/*/result.json"):
        result = json.loads(path.read_text())
        counts = np.array(
            [[person[event]["counts"] for event in ("HS", "TO")] for person in result["subjects"].values()]
        )
        areas[result["config"]["model"]["name"]].append((2 * counts[..., 3:].mean(2) / counts[..., :2].sum(2)).mean())
    lead = np.mean(areas["ngrc"]) - np.mean(areas["ridge_live"])
    (row,) = (line for line in page.read_text().splitlines() if line.startswith("| live, within labs (SIMULATED) |"))
    assert f"| {lead:+z.3f} [" in row
    assert (tmp_path / "forest.png").stat().st_size
