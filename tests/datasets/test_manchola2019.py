"""manchola2019's loader drops bad labels, and lets no participant's name out."""

import numpy as np
import pytest

from gaitbench.errors import InputError
from tests.support.loaded_datasets import load
from tests.support.paths import DATA, needs


@pytest.fixture
def trials():
    return load("manchola2019", "data.site=foot")


@needs("manchola2019")
def test_the_people_with_broken_labels_are_left_out(trials):
    assert {"H6", "P1"}.isdisjoint(trial.subject for trial in trials)


@needs("manchola2019")
def test_a_subjects_letter_gives_their_group(trials):
    assert {(trial.subject[0], trial.group) for trial in trials} == {("H", "healthy"), ("P", "patient")}


@needs("manchola2019")
def test_most_but_not_all_of_the_time_is_trusted(trials):
    assert 0.5 < np.mean([trial.mask.mean() for trial in trials]) < 0.95


@needs("manchola2019")
def test_no_recording_holds_a_name(trials):
    summary = (DATA / "manchola2019/log/patient_summary.txt").read_text()
    names = [line for line in summary.split("\n") if line.strip() and ":" not in line]
    for trial in trials:
        assert not any(name in repr(trial) for name in names)


def test_the_error_for_a_damaged_file_holds_no_name(tmp_path):
    (tmp_path / "log/mat_files").mkdir(parents=True)
    (tmp_path / "log/patient_summary.txt").write_text("Healthy:\nann\nbea\n\nPatients:\ncat\n")
    (tmp_path / "log/mat_files/bea_proc_data1.mat").write_bytes(b"junk")
    with pytest.raises(InputError, match="trial 1 of H2") as caught:
        load("manchola2019", f"data.root={tmp_path}")
    assert "bea" not in str(caught.value)
    assert caught.value.__cause__ is None
