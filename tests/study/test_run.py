"""A study from its files to its tables and its page."""

import hashlib
import json
import re
from io import StringIO

import pandas as pd
import pytest

import gaitbench
from gaitbench.detector.ready import path_of
from gaitbench.errors import InputError
from tests.support.commands import run_in
from tests.support.dated_walks import dated_walks
from tests.support.studies import TABLES, folder_of, foot_walk, table

pytestmark = pytest.mark.slow
HOSTILE = "=<b>$x^$"
MANIFEST = f"""file,subject,site,side,group,height_m,timezone
ada_left.csv,ada,foot,left,{HOSTILE},,
ada_right.csv,ada,foot,right,,,
bob_left.csv,bob,foot,left,,,Europe/Berlin
bob_right.csv,bob,foot,right,,,
missing.csv,cy,foot,,,,
ada_left.csv.copy,di,foot,,,172,
wrist.csv,ed,wrist,,,,
no_clock.csv,007,foot,,,,
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The output folder of one run of the command on MANIFEST, and how the command ended."""
    parent = tmp_path_factory.mktemp("study")
    files = {
        "recordings.csv": MANIFEST,
        "ada_left.csv": foot_walk("left"),
        "ada_right.csv": foot_walk("right"),
        "ada_left.csv.copy": foot_walk(),
        "bob_left.csv": dated_walks("2026-06-01T07:00Z"),
        "bob_right.csv": "not a recording",
        "no_clock.csv": re.sub(r"(?m)^[^,]*,", "", foot_walk()),
        "stray.csv": foot_walk(),
    }
    folder_of(parent, files)
    return parent / "out", run_in(parent, "study", "cohort", "-o", "out", "--synchronised", "--strides")


def test_a_pair_gives_what_predict_gives(study):
    out, _ = study
    sides = ["--side", "left", "--side", "right", "--together", "--synchronised"]
    outputs = ["--summary", "summary.csv", "--bouts", "bouts.csv", "--strides", "strides.csv", "--valid-hours", "0"]
    run_in(out.parent, "predict", "foot", "cohort/ada_left.csv", "cohort/ada_right.csv", *sides, *outputs)
    for name, predicted_name in (("days", "summary"), ("bouts", "bouts"), ("strides", "strides")):
        predicted = table(out.parent, predicted_name).drop(columns="recording")
        ours = table(out, name).query("subject == 'ada'")
        assert ours.columns[0] == "subject"
        pd.testing.assert_frame_equal(ours[predicted.columns], predicted, check_dtype=False)


def test_every_file_that_was_not_used_is_named_with_its_reason(study):
    out, finished = study
    reasons = table(out, "problems").set_index("file")["reason"]
    assert finished.status == 1
    assert set(reasons.index) == {
        "bob_right.csv",
        "missing.csv",
        "ada_left.csv.copy",
        "wrist.csv",
        "no_clock.csv",
        "stray.csv",
    }
    assert "no such file" in reasons["missing.csv"]
    assert "172 m cannot be right" in reasons["ada_left.csv.copy"]
    assert "no ready detector" in reasons["wrist.csv"]
    assert "manifest's rate_hz" in reasons["no_clock.csv"]
    assert "not listed" in reasons["stray.csv"]


def test_one_bad_leg_leaves_the_other_in_its_own_zone(study):
    bob = table(study[0], "days").set_index("subject").loc["bob"]
    assert bob["steps"] == 32
    assert bob["start_time"] == "2026-06-01T09:00:00.000+02:00"


def test_people_whose_files_failed_keep_a_row(study):
    people = table(study[0], "people").set_index("subject")
    assert people["valid_days"].to_dict() == {"ada": 1, "bob": 1, "cy": 0, "di": 0, "ed": 0, "007": 0}
    assert people["files_left_out"].tolist() == [0, 1, 1, 1, 1, 1]


def test_every_link_on_the_page_leads_to_a_file(study):
    out, _ = study
    links = re.findall(r'<a href="([^#"]+)"', (out / "index.html").read_text(encoding="utf-8"))
    assert sum(link.startswith("reports/") for link in links) == 2
    assert all((out / link).is_file() for link in links)


def test_a_report_says_whose_it_is_and_links_back(study):
    report = next((study[0] / "reports").glob("bob*")).read_text(encoding="utf-8")
    assert "\u2068bob\u2069" in report
    assert 'href="../index.html"' in report


def test_the_page_marks_those_who_need_a_look(study):
    out, _ = study
    checks = table(out, "people").set_index("subject")["checks"]
    assert checks.isna().tolist() == [True, False, False, False, False, False]
    assert (out / "index.html").read_text(encoding="utf-8").count("<mark>file left out</mark>") == 5


def test_users_text_stays_text(study):
    out, _ = study
    assert HOSTILE not in (out / "index.html").read_text(encoding="utf-8")
    assert table(out, "people")["group"][0] == f"'{HOSTILE}"


def test_the_methods_hold_the_hashes_and_the_options(study):
    out, _ = study
    methods = json.loads((out / "study.json").read_text(encoding="utf-8"))
    assert methods["versions"]["gaitbench"] == gaitbench.__version__
    assert methods["models"]["foot"]["detector"]["sha256"] == hashlib.sha256(path_of("foot").read_bytes()).hexdigest()
    assert methods["options"]["synchronised"]
    assert methods["recordings"][1]["options"]["bob_left.csv"]["timezone"] == "Europe/Berlin"


def test_a_study_in_which_everything_fails_still_has_its_tables(study, tmp_path):
    gaitbench.run_study(folder_of(tmp_path, {"p01.csv": ""}), tmp_path / "out", site="foot")
    for name in TABLES:
        assert list(pd.read_csv(tmp_path / "out" / name)) == list(pd.read_csv(study[0] / name))


def test_the_same_time_does_not_count_twice(tmp_path):
    files = {
        "recordings.csv": "file,subject,site\npart.csv,ada,foot\nwhole.csv,ada,foot\nlater.csv,ada,foot",
        "part.csv": dated_walks("2026-06-01T09:00"),
        "whole.csv": dated_walks("2026-06-01T09:00", "2026-06-01T09:01"),
        "later.csv": dated_walks("2026-06-01T10:00"),
    }
    study = gaitbench.run_study(folder_of(tmp_path, files), tmp_path / "out", valid_hours=0)
    assert study.people["steps"].tolist() == [96]
    assert study.problems["file"].tolist() == ["part.csv"]
    assert "whole.csv" in study.problems["reason"][0]


def test_a_pair_shares_a_clock_if_that_is_said_or_it_is_in_one_file(study, tmp_path):
    left, right = (
        pd.read_csv(StringIO(foot_walk(side)), index_col=0).add_prefix(f"{side}_") for side in ("left", "right")
    )
    manifest = "file,subject,side,sensor\nfeet.csv,ada,left,left\nfeet.csv,ada,right,right"
    folder = folder_of(tmp_path, {"recordings.csv": manifest, "feet.csv": left.join(right).to_csv()})
    in_one_file = gaitbench.run_study(folder, tmp_path / "out", site="foot").people["step_asymmetry_pct"][0]
    assert in_one_file == pytest.approx(table(study[0], "people")["step_asymmetry_pct"][0], abs=0.01)


def test_two_legs_from_different_days_are_analysed_apart(tmp_path):
    files = {
        "recordings.csv": "file,subject,site,side\nl.csv,ada,foot,left\nr.csv,ada,foot,right",
        "l.csv": dated_walks("2026-06-01T09:00"),
        "r.csv": dated_walks("2026-06-02T09:00"),
    }
    study = gaitbench.run_study(folder_of(tmp_path, files), tmp_path / "out")
    assert study.days["date"].tolist() == ["2026-06-01", "2026-06-02"]
    assert "not worn together" in (tmp_path / "out/notes.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"site": "wrist"}, "no ready detector"),
        ({"site": "foot", "timezone": "Mars"}, "no time zone"),
        ({"site": "foot", "detector": "waist"}, "is for the waist"),
        ({"site": "foot", "jobs": 0}, "jobs"),
        ({"site": "foot", "slurm": {"mem_gb": 4}}, "--launcher slurm"),
    ],
)
def test_a_setting_that_would_fail_every_file_is_refused_at_once(settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        gaitbench.run_study(folder_of(tmp_path, {"p01.csv": ""}), tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()
