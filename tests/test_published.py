"""The figures that the README and the docs state, against the results that are published."""

import json
import re
from functools import cache

import pytest

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.contrasts import contrasts, subject_r2
from tests.support.paths import ROOT

EVERYDAY = ("tcn_daily", "esn_daily", "tcn_live", "esn_daily_live", "mobgap_bouts")


def results(pattern):
    return [json.loads(path.read_text()) for path in ROOT.glob(f"results/{pattern}/result.json")]


def text_of(page):
    return " ".join((ROOT / page).read_text("utf-8").split())


@cache
def everyday_rows():
    """Each row's cells, by how its title ends."""
    by_model = {r["config"]["model"]["name"]: r for r in results("everyday/*waist*")}
    models = [{(c["dataset"], c["name"]): c for c in by_model[name]["conditions"]} for name in EVERYDAY]
    return {
        "with side": [f"{own['voisard2023', 'healthy']['HS']['f1']:.3f}" for own in models[:4]],
        "at rest": [f"{own['hapt', 'all rest']['false_per_hour']:.0f}" for own in models],
        "daily": [f"{own['mobilised', 'daily activities']['HS']['f1_wide']:.3f}" for own in models],
        "slow": [f"{own['semiogram', 'multiple_sclerosis']['HS']['f1_wide']:.3f}" for own in models],
        "to fit": [f"{by_model[name]['cost']['fit_cpu_s']:.0f}" for name in EVERYDAY],
    }


@pytest.mark.parametrize("page", ["README.md", "docs/everyday.md"])
def test_the_everyday_tables_are_the_published_ones(page):
    for row in everyday_rows().values():
        assert f"| {' | '.join(row)} |" in text_of(page)


def test_every_score_in_the_readme_is_the_published_one():
    found = {(own.board.data["site"], own.board.track): own for own in contrasts(collect(ROOT / "results/matched")[0])}
    stated = [f"| {' | '.join(row)} |" for row in everyday_rows().values()]
    for (site, track), own in found.items():
        (ridge,) = (entrant for entrant in own.board.entrants if entrant.label.startswith("ridge"))
        plain = subject_r2(ridge).mean() if track == "force" else ridge.area
        figures = [*(f"{score:.3f}" for score in own.scores), own.texts["difference"], f"{plain:.3f}"]
        stated.append(f"| {site}, {track}: {own.measure} | {' | '.join(figures)} | {own.texts['fit s']} |")
    waist = found["waist", "live"]
    stated += [
        f"live it is {waist.scores[1] - waist.scores[0]:.3f} behind",
        "its F1 is {1} against {0}".format(*everyday_rows()["slow"]),
    ]
    text = text_of("README.md")
    for figure in stated:
        assert figure in text
        text = text.replace(figure, "")
    # So that no score can be added to the README without a check here.
    assert not re.findall(r"\b0\.\d+", text)
    assert (len(found), all(own.scores[0] < own.scores[1] for own in found.values())) == (5, True)


def test_the_two_headline_suites_come_from_one_clean_commit():
    (commit,) = {result["commit"] for suite in ("matched", "everyday") for result in results(f"{suite}/*")}
    assert re.fullmatch(r"[0-9a-f]{40}", commit)
