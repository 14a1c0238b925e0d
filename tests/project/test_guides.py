"""The examples in docs/extending.md work as they are printed."""

import importlib
import re

import numpy as np
import pytest

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.readers import vendors
from gaitbench.readers.formats import binary_formats
from gaitbench.recording import GRAVITY
from tests.support.doc_pages import code_blocks, commands_in, save_files_of, text_of
from tests.support.exported_c import assert_c_gives_the_python_events
from tests.support.fits import result_in

PAGE = "docs/extending.md"
FIT_ON_DATASET, FIT_LINEAR, EXPORT_LINEAR = commands_in(code_blocks(PAGE, "sh"))


@pytest.fixture(autouse=True)
def saved_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    save_files_of(PAGE)


def left_walks(people):
    walks = synthetic.load(site="foot", people=people, duration_s=8)
    return [walk for walk in walks if walk.condition == "fast" and walk.side == "left"]


@pytest.mark.slow
def test_the_example_dataset_is_learned_from(cli, tmp_path):
    (tmp_path / "walks").mkdir()
    for walk in left_walks(people=6):
        np.savez(
            tmp_path / "walks" / walk.subject,
            acceleration_g=walk.signals[:, :3] / GRAVITY,
            heel_strikes_s=walk.events["HS", "left"],
            toe_offs_s=walk.events["TO", "left"],
        )
    assert cli(*FIT_ON_DATASET).status == 0
    assert result_in(tmp_path / "runs/my_lab")["scores"]["HS"]["f1"] > 0.8


def test_the_example_vendor_is_a_valid_entry():
    entry = re.search(r'Vendor\("acme", r.*\)', text_of(PAGE))[0]
    assert eval(entry, vars(vendors)).acc_unit == "g"


def test_the_example_binary_format_is_read_also_when_cut(tmp_path, monkeypatch):
    acme = importlib.import_module("acme_bin")
    monkeypatch.setattr(binary_formats, "BINARY_FORMATS", [binary_formats.BinaryFormat(acme.is_acme, acme.open_acme)])
    acceleration = left_walks(people=1)[0].signals[:, :3]
    rows = np.rint(acceleration / GRAVITY * 1000).astype("<i2")
    (tmp_path / "walk.acme").write_bytes(b"ACME" + rows.tobytes()[:-1])
    recording = gaitbench.read("walk.acme")
    assert recording.rate_hz == 100
    assert recording.signals == pytest.approx(acceleration[:-1], abs=0.01)


@pytest.mark.slow
def test_the_example_export_gives_the_python_events(cli, tmp_path):
    assert cli(*FIT_LINEAR).status == 0
    assert cli(*EXPORT_LINEAR).status == 0
    detector = gaitbench.Detector.load("runs/linear/detector.safetensors", trust=True)
    assert assert_c_gives_the_python_events(detector, left_walks(people=1)[0], tmp_path) == ""
