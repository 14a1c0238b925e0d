"""What a study takes from a manifest."""

import pytest

from gaitbench.errors import InputError
from gaitbench.readers.options import Options
from gaitbench.study.from_manifest import entries_in_manifest
from gaitbench.study.settings import Settings
from tests.support.studies import folder_of


def listed(parent, *lines, beside=(), **settings):
    folder = folder_of(parent, {"recordings.csv": "\n".join(lines)} | dict.fromkeys(beside, ""))
    return entries_in_manifest(folder / "recordings.csv", Settings(**settings))


@pytest.mark.parametrize(
    ("rows", "files"),
    [
        (["r,ada,right,,", "l,ada,left,,"], [["l", "r"]]),
        (["l,ada,left,,", "r,bob,right,,"], [["l"], ["r"]]),
        (["l,ada,left,,fast", "r,ada,right,,slow"], [["l"], ["r"]]),
        (["l,ada,left,1,", "r,ada,right,2,"], [["l"], ["r"]]),
        (["l,ada,left,1,affected", "r,ada,right,1,sound"], [["l", "r"]]),
        (
            ["a,ada,left,1,fast", "b,ada,left,1,slow", "c,ada,right,1,fast", "d,ada,right,1,slow"],
            [["a", "c"], ["b", "d"]],
        ),
        (["a,ada,left,,", "b,ada,left,,", "c,ada,right,,"], [["a"], ["b"], ["c"]]),
        (["a,ada,left,,", "b,ada,left,,", "c,ada,right,,", "d,ada,right,,"], [["a", "c"], ["b", "d"]]),
    ],
)
def test_the_left_and_the_right_of_one_trial_go_together(rows, files, tmp_path):
    entries, _ = listed(tmp_path, "file,subject,side,trial,condition", *rows, site="foot")
    assert [entry.files for entry in entries] == files


def test_a_cell_comes_before_the_studys_setting(tmp_path):
    lines = [
        "file,subject,site,height_m,timezone,from,axes",
        "a,ada,waist,1.6,Asia/Tokyo,09:00,auto",
        "b,bob,waist,,,,",
    ]
    entries, _ = listed(tmp_path, *lines, height_m=1.8, options=Options(timezone="UTC", end="2h"))
    ada, bob = (entry.sensors[0] for entry in entries)
    assert ada.options == Options(timezone="Asia/Tokyo", start="09:00", end="2h", axes="auto")
    assert ada.height_m == 1.6
    assert bob.options == Options(timezone="UTC", end="2h")
    assert bob.height_m == 1.8


def test_a_labelled_stretch_is_not_the_time_worn(tmp_path):
    entries, _ = listed(tmp_path, "file,subject,site,start_s,events", "a,ada,waist,5,e.csv", "b,bob,waist,5,")
    assert [entry.sensors[0].options.start for entry in entries] == [None, 5]


def test_other_sites_and_files_with_no_row_are_named_as_skipped(tmp_path):
    lines = ["file,subject,site,events", "a.csv,ada,waist,e.csv", "b.csv,bob,foot,"]
    entries, problems = listed(tmp_path, *lines, beside=["a.csv", "b.csv", "e.csv", "new/c.cwa"], site="waist")
    assert [entry.subject for entry in entries] == ["ada"]
    assert [problem.file for problem in problems] == ["b.csv", "new/c.cwa"]


def test_a_group_need_be_given_only_once(tmp_path):
    entries, _ = listed(tmp_path, "file,subject,site,group", "a,ada,waist,", "b,ada,waist,stroke")
    assert [entry.group for entry in entries] == ["stroke", "stroke"]


@pytest.mark.parametrize("cell", ["46186.4583333333", "46193", "0.375"])
def test_a_spreadsheets_number_for_a_date_is_not_taken_for_seconds(cell, tmp_path):
    with pytest.raises(InputError, match=f"row 2: to is {cell}.*as {cell}s"):
        listed(tmp_path, "file,subject,site,to", f"a,ada,waist,{cell}")


def test_a_gyroscopes_file_beside_a_listed_one_goes_with_it(tmp_path):
    beside = ["p_ACC.csv", "p_GYR.csv", "q_ACC.csv", "q_GYR.csv", "other.csv"]
    lines = ["file,subject,gyroscope", "p_ACC.csv,ada,", "q_ACC.csv,bob,other.csv"]
    entries, problems = listed(tmp_path, *lines, beside=beside, site="waist")
    assert [entry.sensors[0].options.gyroscope.name for entry in entries] == ["p_GYR.csv", "other.csv"]
    assert [problem.file for problem in problems] == ["q_GYR.csv"]


def test_one_file_may_be_listed_for_two_periods_but_not_twice_for_one(tmp_path):
    lines = ["file,subject,side,from", "l,ada,left,1h", "l,ada,left,5h", "r,ada,right,1h", "r,ada,right,5h"]
    entries, _ = listed(tmp_path, *lines, site="foot")
    assert [entry.files for entry in entries] == [["l", "r"], ["l", "r"]]
    assert entries[0].id != entries[1].id
    with pytest.raises(InputError, match="rows 2 and 6 are duplicates"):
        listed(tmp_path, *lines, "l,ada,left,1h", site="foot")
