"""The folder of published results: it is complete, and its tables are what the leaderboard makes of it."""

import json
import re

import pytest

from gaitbench.experiment.config import options
from gaitbench.gait.report import typical_errors
from gaitbench.leaderboard.tracks import track
from gaitbench.suites.suite import cell_name
from gaitbench.suites.suite_file import cells_of
from tests.support.paths import ROOT

RESULTS = ROOT / "results"
UNPUBLISHED_SUITES = {"quick", "own", "networks", "ready", "labs"}
HEADLINE_SUITES = ["matched", "frontier", "everyday"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("leaderboard.md", ["--format", "md"]),
        ("leaderboard.csv", ["--format", "csv"]),
        ("paper_modes.md", ["--format", "md", "--paper-modes"]),
    ],
)
def test_the_published_tables_rebuild_exactly(cli, name, flags):
    status, out, err = cli("leaderboard", RESULTS, *flags)
    assert status == 0
    assert err == ""
    assert out == (RESULTS / name).read_text()


@pytest.mark.parametrize("suite", [*HEADLINE_SUITES, "personal", "labs"])
def test_the_suites_own_pages_rebuild_exactly(cli, suite):
    status, out, err = cli("leaderboard", RESULTS / suite, f"--{suite}", "--format", "md")
    assert status == 0
    assert err == ""
    assert out == (RESULTS / f"{suite}.md").read_text()


def test_the_runs_of_each_headline_table_come_from_one_clean_commit():
    commits_by_table = {}
    for suite in HEADLINE_SUITES:
        for path in (RESULTS / suite).glob("*/result.json"):
            result = json.loads(path.read_text())
            # A track has a table for each dataset, and its untuned runs make another, of curves.
            is_tuned = bool(result["config"].get("tuning", {}).get("values"))
            table = (track(result), result["data"]["name"], is_tuned) if track(result) else suite
            if suite == "frontier":  # a model can be added to it without running the others again
                table = (*table, result["config"]["model"]["name"])
            commits_by_table.setdefault(table, set()).add(result["commit"])
    for commits in commits_by_table.values():
        assert len(commits) == 1
        assert re.fullmatch(r"[0-9a-f]{40}", commits.pop())


@pytest.mark.parametrize("suite", sorted(set(options("suite")) - UNPUBLISHED_SUITES))
def test_every_cell_of_a_published_suite_has_its_one_result(suite):
    # A result's folder is named after its cell, followed by a hyphen and a key.
    published = [path.parent.name.rpartition("-")[0] for path in (RESULTS / suite).glob("*/result.json")]
    expected = [cell_name(cell) for cell in cells_of(suite, [])]
    assert sorted(published) == sorted(expected)


def test_the_labs_results_are_cells_of_the_plan_and_come_from_one_clean_commit():
    paths = list((RESULTS / "labs").glob("*/result.json"))
    published = [path.parent.name.rpartition("-")[0] for path in paths]
    assert len(set(published)) == len(published)
    assert set(published) <= {cell_name(cell) for cell in cells_of("labs", [])}
    (commit,) = {json.loads(path.read_text())["commit"] for path in paths}
    assert re.fullmatch(r"[0-9a-f]{40}", commit)


def test_every_result_of_the_frontier_has_its_cost_on_the_device():
    folders = [path.parent for path in (RESULTS / "frontier").glob("*/result.json")]
    assert folders
    assert [folder.name for folder in folders if not (folder / "device.json").exists()] == []


def test_the_reports_typical_errors_are_the_published_ones():
    published = json.loads((RESULTS / "measures.json").read_text())["paces"]
    in_report = json.loads(typical_errors.FILE.read_text())["sites"]
    assert in_report.keys() == published.keys()
    for site, by_pace in published.items():
        for pace, by_measure in by_pace.items():
            expected = {
                name: {"size": scores["error"], "share": scores["relative_error"] or 0, "n_people": scores["n_people"]}
                for name, scores in by_measure.items()
                if scores["n_people"]
            }
            assert in_report[site][pace] == expected


def test_the_sixteen_networks_are_part_of_the_standard_suite():
    standard = {frozenset(cell) - {"seed=0"} for cell in cells_of("standard", [])}
    networks = {frozenset(cell) for cell in cells_of("networks", [])}
    assert len(networks & standard) == 16
