"""One table for a paper: choosing it, its LaTeX, and its people's scores."""

import io
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.formats.csv import people_as_csv
from gaitbench.leaderboard.formats.latex import boards_as_latex
from gaitbench.leaderboard.selection import narrowed_board
from tests.support.boards import PEOPLE, STORED, board, entrant, stored_result, track_board, write_track_result


def body_of(latex):
    """The cells of the first table's rows."""
    lines = latex.partition("\\midrule\n")[2].partition("\\bottomrule")[0].splitlines()
    return [line.removesuffix(r" \\").split(" & ") for line in lines]


def test_chosen_rows_keep_their_rank_and_their_difference_from_the_true_leader():
    whole = board(entrant("a", PEOPLE + 0.04), entrant("b", PEOPLE + 0.01), entrant("c", PEOPLE))
    latex = boards_as_latex([narrowed_board(whole, ["c,b"], ["#", "F1 area,vs leader"])], [])
    assert [[cell.split()[0] for cell in row] for row in body_of(latex)] == [
        ["b", "2", r"\textbf{0.735}", "$-$0.030"],
        ["c", "3", "0.725", "$-$0.040"],
    ]
    assert "2 of 3 rows, ranked and tested among them all, with a leading" in latex


def test_the_least_error_is_bold_and_so_is_one_that_reads_the_same():
    entrants = [entrant(name, PEOPLE) for name in "abc"]
    for each, mae_ms in zip(entrants, (9.0, 4.02, 3.98), strict=True):
        each.runs[0].scores["HS"] = {"mae_ms": mae_ms}
    latex = boards_as_latex([narrowed_board(board(*entrants), [], ["HS MAE"])], [])
    assert [cell for _, cell in body_of(latex)] == ["9.0", r"\textbf{4.0}", r"\textbf{4.0}"]


def test_a_tables_contrast_is_shown_even_if_its_rows_are_not():
    latex = boards_as_latex([narrowed_board(track_board([0.03] * 6), ["best"], [])], [], "tab:x")
    assert re.findall(r"\\label\{(.*)\}", latex) == ["tab:x", "tab:x-contrast"]
    (contrast,) = body_of(latex.partition("tab:x-contrast")[2])
    assert contrast[3].startswith("+0.030")


@pytest.fixture
def two_tracks(tmp_path):
    for track in ("live", "offline"):
        for name in ("esn", "tcn", r"50% & {my_net} #1 \x $ ~ ^ [b] *"):
            write_track_result(tmp_path, "model", model={"name": name}, matched={"track": track})
    return tmp_path


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--table", "foot"], "fits 2 tables"),
        (["--table", "wrist"], "fits no table"),
        (["--rows", "esn"], "Choose it with --table"),
        (["--table", "2", "--rows", "lstm"], "has no 'lstm'"),
        (["--table", "live", "--columns", "F2"], "has no 'F2'"),
        (["--table", "live", "--format", "latex", "--label", "a}b"], "is not valid"),
        (["--table", "live", "--format", "html"], "holds every table"),
        (["--people", "--format", "md"], "written as CSV"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(cli, two_tracks, flags, message):
    status, out, err = cli("leaderboard", two_tracks, *flags)
    assert (status, out) == (1, "")
    assert message in err


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_whatever_a_model_is_called(cli, two_tracks):
    assert cli("leaderboard", ".", "--table", "live", "--label", "tab:mine", "-o", "one.tex").status == 0
    assert cli("leaderboard", ".", "--matched", "-o", "page.tex").status == 0
    paper = (
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\input{one}\input{page}\end{document}"
    )
    (two_tracks / "paper.tex").write_text(paper)
    done = subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "paper"], capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout[-800:]
    assert r"\newlabel{tab:mine-contrast}" in (two_tracks / "paper.aux").read_text()


def test_the_peoples_counts_add_up_to_the_results_scores():
    people = pd.read_csv(io.StringIO(people_as_csv(collect(STORED)[0])))
    result = stored_result()
    assert people["subject"].tolist() == result["folds"][0]["test"]
    n_events = people["TO_n_reference"] + people["TO_n_detected"]
    np.testing.assert_allclose(people["TO_f1"], 2 * people["TO_n_hits"] / n_events, rtol=1e-5)
    for score in ("f1", "f1_area"):
        assert np.average(people[f"TO_{score}"], weights=n_events) == pytest.approx(result["scores"]["TO"][score], 1e-5)
    np.testing.assert_allclose(people["f1_area"], (people["HS_f1_area"] + people["TO_f1_area"]) / 2, rtol=1e-5)
    assert people["simulated"].all()
