"""Which files of a plain folder are whose."""

import pytest

from gaitbench.errors import InputError
from gaitbench.study.from_folder import entries_in_folder
from gaitbench.study.settings import Settings
from tests.support.studies import folder_of


def listed(parent, *names):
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
    entries, problems = listed(tmp_path, *names)
    assert [entry.subject for entry in entries] == subjects
    assert not problems


def test_a_gyroscopes_file_goes_with_its_namesake(tmp_path):
    entries, _ = listed(tmp_path, "p01_acc.csv", "p01_gyro.csv", "p02_acc.csv")
    gyroscopes = [entry.sensors[0].options.gyroscope for entry in entries]
    assert gyroscopes == [tmp_path / "cohort/p01_gyro.csv", None]


def test_other_files_are_named_as_skipped(tmp_path):
    _, problems = listed(tmp_path, "p01.csv", "p01.json", "protocol.pdf", "notes/README.md")
    assert [problem.file for problem in problems] == ["notes/README.md", "p01.json", "protocol.pdf"]
    assert {problem.status for problem in problems} == {"skipped"}


def test_a_link_back_to_the_folder_is_not_followed(tmp_path):
    folder = folder_of(tmp_path, {"p01.csv": ""})
    (folder / "again").symlink_to(folder)
    assert len(entries_in_folder(folder, Settings(site="waist"))[0]) == 1


def test_the_site_must_be_given(tmp_path):
    with pytest.raises(InputError, match="Pass --site"):
        entries_in_folder(tmp_path, Settings())
