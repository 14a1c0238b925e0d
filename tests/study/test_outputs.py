"""A study loses no file and no person through its output folder."""

import json
import shutil
import tarfile
from functools import partial

import pandas as pd
import pytest
from filelock import FileLock

import gaitbench
from gaitbench.errors import InputError
from tests.support.paths import ROOT
from tests.support.studies import TABLES, folder_of, foot_walk
from tests.support.walks import ready

study = partial(gaitbench.run_study, site="foot")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("files", "out"),
    [
        ({"controls/p01.csv": "", "patients/p02.csv": ""}, "patients"),
        ({"p01.csv": "", "patients/p02.csv": "", "patients/.gaitbench-study/lock": ""}, "patients"),
        ({"ada/Accelerometer.csv": ""}, "ada/results"),
        ({"recordings.csv": "file,subject\ns1/days.csv,ada", "s1/days.csv": "signal"}, "s1"),
        ({"recordings.csv": "file,subject\n../people.csv,ada", "../people.csv": "signal"}, ".."),
        ({"recordings.csv": "file,subject,gyroscope\na.csv,ada,s1/days.csv", "s1/days.csv": "signal"}, "s1"),
        ({"recordings.csv": "file,subject,events\na.csv,ada,s1/bouts.csv", "s1/bouts.csv": "labels"}, "s1"),
        ({"recordings.csv": "file,subject,site\na.csv,ada,foot\ns1/days.csv,ada,waist", "s1/days.csv": ""}, "s1"),
    ],
)
def test_results_never_go_among_the_inputs(files, out, tmp_path):
    folder = folder_of(tmp_path, files)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="Choose another folder"):
        study(folder, folder / out, overwrite=True)
    assert contents(tmp_path) == before


def test_an_input_that_is_a_link_into_the_output_is_not_written_to(tmp_path):
    folder = folder_of(tmp_path, {"p02.csv": "", "../out/days.csv": "signal"})
    (folder / "p01.csv").symlink_to(tmp_path / "out/days.csv")
    with pytest.raises(InputError, match="which the study reads"):
        study(folder, tmp_path / "out", overwrite=True)


def test_results_in_the_folder_are_never_taken_for_recordings(tmp_path):
    folder = folder_of(tmp_path, {"p01.csv": ""})
    study(folder, folder / "tables")
    shutil.rmtree(folder / "tables/.gaitbench-study")
    (folder / "tables/people.xlsx").touch()
    assert study(folder, folder / "tables").problems["file"].tolist() == ["p01.csv"]


@pytest.mark.parametrize("methods", [None, {"folder": "gone"}, {"folder": "gone", "format": 1}, ["folder"]])
def test_someone_elses_files_are_not_replaced_unasked(methods, tmp_path):
    folder = folder_of(tmp_path, {"p01.csv": ""})
    (tmp_path / "people.csv").write_text("mine")
    if methods:
        (tmp_path / "study.json").write_text(json.dumps(methods))
    with pytest.raises(InputError, match="--overwrite"):
        study(folder, tmp_path)
    assert (tmp_path / "people.csv").read_text() == "mine"


@pytest.mark.parametrize(("parent", "name"), [("b", "p02.csv"), ("b", "p01.csv"), ("a", "p02.csv")])
def test_another_study_is_not_replaced_unasked_even_once_its_folder_is_renamed(parent, name, tmp_path):
    first = folder_of(tmp_path / "a", {"p01.csv": "one person"})
    study(first, tmp_path / "out")
    first.rename(tmp_path / "renamed")
    other = folder_of(tmp_path / parent, {name: "another person"})
    with pytest.raises(InputError, match="holds the study of"):
        study(other, tmp_path / "out")
    study(tmp_path / "renamed", tmp_path / "out")
    assert study(other, tmp_path / "out", overwrite=True).problems["file"].tolist() == [name]


def test_two_studies_cannot_write_into_one_folder_at_once(tmp_path):
    folder = folder_of(tmp_path, {"p01.csv": ""})
    with FileLock(tmp_path / "out/.gaitbench-study/lock"), pytest.raises(InputError, match="another study is writing"):
        study(folder, tmp_path / "out")


@pytest.mark.parametrize("files", [{}, {"Recordings.csv": "file,subject\nloop.csv,ada"}])
def test_a_link_to_itself_is_a_problem_like_any_other(files, tmp_path):
    folder = folder_of(tmp_path, {"protocol.pdf": ""} | files)
    (folder / "loop.csv").symlink_to("loop.csv")
    failed = study(folder, tmp_path / "out").problems.query("status == 'failed'")
    assert failed[["file", "subject"]].to_numpy().tolist() == [["loop.csv", "ada" if files else "loop"]]
    assert "Error" not in failed["reason"][0]
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="cannot be written"):
        study(folder, tmp_path / "loop")


@pytest.mark.slow
def test_what_is_shared_says_nothing_of_where_the_files_lie(tmp_path):
    manifest = f"file,subject\n{tmp_path}/raw/ada.csv,ada\n{tmp_path}/raw/bob.csv,bob"
    folder = folder_of(tmp_path, {"recordings.csv": manifest, "../raw/ada.csv": foot_walk()})
    ready("foot").save(tmp_path / "mine.safetensors")
    assert study(folder, tmp_path / "out", detector=tmp_path / "mine.safetensors", side="left").n_analysed == 1
    assert not [path for path, content in contents(tmp_path / "out").items() if bytes(tmp_path) in content]


@pytest.mark.slow
def test_a_stored_study_of_format_1_is_taken_up_and_nothing_is_lost(tmp_path):
    with tarfile.open(ROOT / "tests/stored/format1/study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    out = tmp_path / "tables"
    before = {name: pd.read_csv(out / name) for name in TABLES}
    reports = set((out / "reports").iterdir())

    gaitbench.run_study(tmp_path / "cohort", out, valid_hours=0)
    assert set((out / "reports").iterdir()) == reports
    for name, earlier in before.items():
        assert set(earlier) <= set(pd.read_csv(out / name))
    for name in ("people.csv", "days.csv", "bouts.csv"):
        columns = ["subject", "group", "steps"]
        pd.testing.assert_frame_equal(pd.read_csv(out / name)[columns], before[name][columns], atol=1)
