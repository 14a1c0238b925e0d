"""Which files of a plain folder are whose."""

import pytest

from gaitbench.errors import InputError
from gaitbench.readers.options import Options
from gaitbench.study.entries import Settings
from gaitbench.study.listing import entries_in_folder, entries_in_manifest
from tests.support.studies import folder_of


def in_folder(parent, *names):
    return entries_in_folder(folder_of(parent, dict.fromkeys(names, "")), Settings(site="waist"))


@pytest.mark.parametrize(
    ("names", "subjects"),
    [
        (["p01_acc.csv", "p02.csv", "p03.cwa"], ["p01_acc", "p02", "p03"]),
        (["p01.csv.gz", "p.02.csv", "p.3"], ["p.02", "p.3", "p01"]),
        (["a/walk.csv", "b/walk.csv", "b/other.csv"], ["a/walk", "other", "b/walk"]),
        (["p01.csv", "p01.cwa"], ["p01.csv", "p01.cwa"]),
        (["ada/Accelerometer.csv", "ada/Location.csv", "ada/Metadata.csv", "bob.zip"], ["ada", "bob"]),
        (["ada/Raw Data.csv", "ada/meta/time.csv", "bob/info.txt", "bob/log.bin"], ["ada", "bob"]),
        (["ada/acc.csv", "ada/gyro.csv", "bob/acc.csv"], ["ada", "bob"]),
        (["accelerometer.csv", "p02.csv"], ["accelerometer", "p02"]),
        (["p01.csv", ".DS_Store", "._p01.csv", "results/.gaitbench-study/lock", "results/days.csv"], ["p01"]),
    ],
)
def test_each_sensor_file_is_one_person(names, subjects, tmp_path):
    entries, problems = in_folder(tmp_path, *names)
    assert [entry.subject for entry in entries] == subjects
    assert not problems


def test_a_gyroscopes_file_goes_with_its_namesake(tmp_path):
    entries, _ = in_folder(tmp_path, "p01_acc.csv", "p01_gyro.csv", "p02_acc.csv")
    gyroscopes = [entry.sensors[0].options.gyroscope for entry in entries]
    assert gyroscopes == [tmp_path / "cohort/p01_gyro.csv", None]


def test_other_files_are_named_as_skipped(tmp_path):
    _, problems = in_folder(tmp_path, "p01.csv", "p01.json", "protocol.pdf", "notes/README.md")
    assert [problem.file for problem in problems] == ["notes/README.md", "p01.json", "protocol.pdf"]
    assert {problem.status for problem in problems} == {"skipped"}


def test_a_link_back_to_the_folder_is_not_followed(tmp_path):
    folder = folder_of(tmp_path, {"p01.csv": ""})
    (folder / "again").symlink_to(folder)
    assert len(entries_in_folder(folder, Settings(site="waist"))[0]) == 1


def test_the_site_must_be_given(tmp_path):
    with pytest.raises(InputError, match="Pass --site"):
        entries_in_folder(tmp_path, Settings())


def in_manifest(parent, *lines, beside=(), **settings):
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
    entries, _ = in_manifest(tmp_path, "file,subject,side,trial,condition", *rows, site="foot")
    assert [entry.files for entry in entries] == files


def test_a_cell_comes_before_the_studys_setting(tmp_path):
    lines = [
        "file,subject,site,height_m,timezone,from,axes",
        "a,ada,waist,1.6,Asia/Tokyo,09:00,auto",
        "b,bob,waist,,,,",
    ]
    entries, _ = in_manifest(tmp_path, *lines, height_m=1.8, options=Options(timezone="UTC", end="2h"))
    ada, bob = (entry.sensors[0] for entry in entries)
    assert ada.options == Options(timezone="Asia/Tokyo", start="09:00", end="2h", axes="auto")
    assert ada.height_m == 1.6
    assert bob.options == Options(timezone="UTC", end="2h")
    assert bob.height_m == 1.8


def test_a_labelled_stretch_is_not_the_time_worn(tmp_path):
    entries, _ = in_manifest(tmp_path, "file,subject,site,start_s,events", "a,ada,waist,5,e.csv", "b,bob,waist,5,")
    assert [entry.sensors[0].options.start for entry in entries] == [None, 5]


def test_other_sites_and_files_with_no_row_are_named_as_skipped(tmp_path):
    lines = ["file,subject,site,events", "a.csv,ada,waist,e.csv", "b.csv,bob,foot,"]
    entries, problems = in_manifest(tmp_path, *lines, beside=["a.csv", "b.csv", "e.csv", "new/c.cwa"], site="waist")
    assert [entry.subject for entry in entries] == ["ada"]
    assert [problem.file for problem in problems] == ["b.csv", "new/c.cwa"]


def test_a_group_need_be_given_only_once(tmp_path):
    entries, _ = in_manifest(tmp_path, "file,subject,site,group", "a,ada,waist,", "b,ada,waist,stroke")
    assert [entry.group for entry in entries] == ["stroke", "stroke"]


@pytest.mark.parametrize("cell", ["46186.4583333333", "46193", "0.375"])
def test_a_spreadsheets_number_for_a_date_is_not_taken_for_seconds(cell, tmp_path):
    with pytest.raises(InputError, match=f"row 2: to is {cell}.*as {cell}s"):
        in_manifest(tmp_path, "file,subject,site,to", f"a,ada,waist,{cell}")


def test_a_gyroscopes_file_beside_a_listed_one_goes_with_it(tmp_path):
    beside = ["p_ACC.csv", "p_GYR.csv", "q_ACC.csv", "q_GYR.csv", "other.csv"]
    lines = ["file,subject,gyroscope", "p_ACC.csv,ada,", "q_ACC.csv,bob,other.csv"]
    entries, problems = in_manifest(tmp_path, *lines, beside=beside, site="waist")
    assert [entry.sensors[0].options.gyroscope.name for entry in entries] == ["p_GYR.csv", "other.csv"]
    assert [problem.file for problem in problems] == ["q_GYR.csv"]


def test_one_file_may_be_listed_for_two_periods_but_not_twice_for_one(tmp_path):
    lines = ["file,subject,side,from", "l,ada,left,1h", "l,ada,left,5h", "r,ada,right,1h", "r,ada,right,5h"]
    entries, _ = in_manifest(tmp_path, *lines, site="foot")
    assert [entry.files for entry in entries] == [["l", "r"], ["l", "r"]]
    assert entries[0].id != entries[1].id
    with pytest.raises(InputError, match="rows 2 and 6 are duplicates"):
        in_manifest(tmp_path, *lines, "l,ada,left,1h", site="foot")
