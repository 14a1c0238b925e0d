"""Running a study again: after a kill, or after a change."""

import os
import shutil
import subprocess
from functools import partial

import pytest

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.datasets.example import signal_csv
from gaitbench.errors import InputError
from gaitbench.study import store
from tests.support.commands import COMMAND
from tests.support.studies import TABLES, folder_of, foot_walk, table
from tests.support.walks import ready

pytestmark = pytest.mark.slow


def contents(out):
    return {name: (out / name).read_bytes() for name in (*TABLES, "index.html", "study.json")}


def test_twelve_people_killed_halfway_and_resumed_give_the_same_tables(tmp_path):
    walks = [walk for walk in synthetic.load(site="waist", people=12, duration_s=8) if walk.condition == "fast"]
    files = {f"{walk.subject}.csv": signal_csv(walk) for walk in walks}
    files |= {"sim05_empty.csv": "", "sim10_cut.csv": foot_walk()[:70], "sim11.json": '{"x": [1, 2]}'}
    folder = folder_of(tmp_path, files)
    study = partial(gaitbench.run_study, folder, site="waist", valid_hours=0)

    command = [*COMMAND, "study", folder, "-o", tmp_path / "resumed", "--site", "waist", "--valid-hours", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if line.startswith("[6/"))
        process.kill()
    assert not list((tmp_path / "resumed").glob("*.csv"))

    resumed = study(tmp_path / "resumed")
    straight = study(tmp_path / "straight", jobs=2)
    assert 5 <= resumed.n_kept < 12
    assert straight.people["steps"].gt(0).sum() == 12
    assert len(straight.problems) == 3
    assert contents(tmp_path / "resumed") == contents(tmp_path / "straight")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    parent = tmp_path_factory.mktemp("finished")
    folder = folder_of(parent, {"ada.csv": foot_walk("left"), "bob.csv": foot_walk("right")})
    gaitbench.run_study(folder, parent / "out", site="foot")
    (parent / "out/study.json").unlink()  # Each test copies the folder, and a changed copy would be another study.
    return parent


@pytest.fixture
def again(finished, tmp_path):
    """A function that runs a copy of a finished study of two people again."""
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    return partial(gaitbench.run_study, tmp_path / "cohort", tmp_path / "out", site="foot")


def test_copied_files_and_another_length_of_valid_day_need_no_work(again):
    study = again(valid_hours=0)
    assert study.n_analysed == 0
    assert study.people["valid_days"].tolist() == [1, 1]


def test_a_changed_table_of_typical_errors_redoes_every_report(again, monkeypatch):
    hashes = store._report_hashes()
    assert {"typical_errors.json", "report.html"} <= set(hashes)
    monkeypatch.setattr(store, "_report_hashes", lambda: hashes | {"typical_errors.json": "other"})
    assert again().n_analysed == 2


def test_a_changed_file_is_redone_even_if_its_size_and_date_are_kept(again, tmp_path):
    again()
    path = tmp_path / "cohort/ada.csv"
    before = path.stat()
    path.write_text(foot_walk()[: before.st_size // 2].rpartition("\n")[0].ljust(before.st_size, "\n"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    study = again()
    assert study.n_analysed == 1
    assert study.days["recorded_s"][0] < 8


def test_a_changed_cell_redoes_its_own_row_alone(again, tmp_path):
    (tmp_path / "cohort/recordings.csv").write_text("file,subject,group,to\nada.csv,ada,,10\nbob.csv,robert,new,")
    study = again()
    assert study.n_analysed == 1
    assert study.days["recorded_s"].tolist() == [10, 15]
    assert study.days["subject"].tolist() == ["ada", "robert"]
    assert "robert" in next((tmp_path / "out/reports").glob("bob*")).read_text(encoding="utf-8")


def test_strides_are_written_on_request_and_never_over_the_users_own(again, tmp_path):
    path = tmp_path / "out/strides.csv"
    path.write_text("mine")
    again()
    with pytest.raises(InputError, match="--overwrite"):
        again(strides=True)
    assert path.read_text() == "mine"

    study = again(strides=True, overwrite=True)
    strides = table(tmp_path / "out", "strides")
    assert study.n_analysed == 0
    assert strides.groupby("subject")["steady"].sum().tolist() == study.days["steady_strides"].tolist()
    again()
    assert not path.exists()


def test_a_changed_option_redoes_all(again):
    assert again(bout_rule="mobilise-d").n_analysed == 2


def test_a_detector_that_was_replaced_under_its_name_redoes_all(again, tmp_path):
    path = tmp_path / "mine.safetensors"
    ready("foot").save(path)
    again(detector=path, side="left")
    ready("foot-live").save(path, overwrite=True)
    assert again(detector=path, side="left").n_analysed == 2


@pytest.mark.parametrize("pattern", ["reports/ada*", ".gaitbench-study/*/ada*.json", ".gaitbench-study/*/ada*.parquet"])
def test_what_was_deleted_is_made_again(pattern, again, tmp_path):
    next((tmp_path / "out").glob(pattern)).unlink()
    assert again().n_analysed == 1


def test_a_stored_table_that_is_damaged_within_is_made_again(again, tmp_path):
    path = next((tmp_path / "out").glob(".gaitbench-study/*/ada*.bouts.parquet"))
    path.write_bytes(path.read_bytes()[:4] + bytes(200) + path.read_bytes()[204:])
    study = again()
    assert study.n_analysed == 1
    assert study.days["steps"][0] == 32


def files_that_name(subject, out):
    files = [path for path in out.rglob("*") if path.is_file()]
    return [path for path in files if subject in path.name or f"{subject}.csv".encode() in path.read_bytes()]


@pytest.mark.parametrize("work_is_deleted", [False, True])
def test_nothing_is_left_of_someone_who_was_taken_out(work_is_deleted, again, tmp_path):
    again()
    mine = tmp_path / "out/reports/notes-202606011200.html"
    mine.write_text("mine")
    if work_is_deleted:
        shutil.rmtree(tmp_path / "out/.gaitbench-study")
    (tmp_path / "cohort/ada.csv").unlink()
    assert again().people["subject"].tolist() == ["bob"]
    assert not files_that_name("ada", tmp_path / "out")
    assert mine.exists()


@pytest.mark.parametrize("away", [["l.csv", "r.csv"], ["r.csv"]])
def test_work_on_files_that_are_away_for_one_run_is_kept(away, tmp_path):
    manifest = "file,subject,site,side\nl.csv,ada,foot,left\nr.csv,ada,foot,right"
    folder = folder_of(tmp_path, {"recordings.csv": manifest, "l.csv": foot_walk("left"), "r.csv": foot_walk("right")})
    study = partial(gaitbench.run_study, folder, tmp_path / "out")
    study()
    (report,) = (tmp_path / "out/reports").iterdir()
    before = report.read_bytes()
    for name in away:
        (folder / name).rename(tmp_path / name)
    assert study().problems["file"].tolist() == away
    assert report.read_bytes() == before
    for name in away:
        (tmp_path / name).rename(folder / name)
    assert study().n_kept == 1
    assert list((tmp_path / "out/reports").iterdir()) == [report]


def test_a_failure_while_writing_leaves_the_earlier_tables(again, tmp_path, monkeypatch):
    again()
    before = contents(tmp_path / "out")

    def fill_the_disk(joined):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("gaitbench.study.results.bout_rows", fill_the_disk)
    with pytest.raises(ValueError, match="No space left"):
        again(valid_hours=0)
    assert contents(tmp_path / "out") == before


def test_submitit_gives_the_same_tables_and_keeps_no_job_of_someone_who_left(again, tmp_path):
    local = again(valid_hours=0)
    shutil.rmtree(tmp_path / "out")
    submitted = again(valid_hours=0, launcher="submitit_local", jobs=2)
    assert submitted.n_analysed == 2
    assert submitted.people.equals(local.people)
    (tmp_path / "cohort/ada.csv").unlink()
    again(launcher="submitit_local")
    assert not files_that_name("ada", tmp_path / "out")
