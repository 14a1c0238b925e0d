"""`data=folder`: the example folder, what is refused in it, and references from the signal file's columns."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from gaitbench.cli.main import main
from gaitbench.datasets.catalogue import fingerprint
from gaitbench.errors import InputError
from tests.support.manifests import load_folder
from tests.support.sensor_files import NATIVE, WALK, write

VERTICAL_FORCE = WALK.force["left"][:, 2]  # in body weights


@pytest.fixture(scope="module")
def untouched_example(tmp_path_factory):
    """What `gaitbench example` writes. Simulating it takes a second or two, so the tests share it."""
    root = tmp_path_factory.mktemp("example") / "mine"
    assert main(["example", str(root)]) == 0
    return root


@pytest.fixture
def example(untouched_example, tmp_path):
    """A copy that a test may change. To the `cli` fixture it is the folder `mine`."""
    return shutil.copytree(untouched_example, tmp_path / "mine")


@pytest.mark.slow
def test_the_example_folder_fits_and_stays_marked_as_simulated(example, cli):
    status, out, _ = cli("fit", "data=folder", "data.root=mine", "wandb.mode=disabled", "out=run")
    assert status == 0
    assert "SIMULATED" in out
    result = json.loads((example.parent / "run/result.json").read_text())
    assert result["scores"]["HS"]["f1"] > 0.8


def test_the_example_is_not_written_over_a_folder_that_is_in_use(example, cli):
    _, _, err = cli("example", "mine")
    assert "not empty" in err


def save_as_a_spreadsheet_would(path):
    """With a title, capitals, stray spaces, semicolons, decimal commas, a blank last row and UTF-16."""
    table = pd.read_csv(path).rename(columns=str.upper)
    table["SIDE"] = " " + table["SIDE"].str.title()
    path.write_text("My study\r\n\r\n" + table.to_csv(sep=";", decimal=",", index=False) + ";;\r\n", "utf-16")


@pytest.mark.slow
def test_a_spreadsheets_manifest_and_event_files_give_the_same_dataset(example):
    before = fingerprint(load_folder(example))
    for path in [example / "recordings.csv", *example.glob("*_events.csv")]:
        save_as_a_spreadsheet_would(path)
    assert fingerprint(load_folder(example)) == before


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("recordings.csv", lambda text: text + text.splitlines()[1], "rows 2 and 20 are duplicates"),
        ("recordings.csv", lambda text: text.replace(",sim01,", ",SIM01,", 1), "look like one person"),
        ("recordings.csv", lambda text: text.replace("subject", "who"), "no subject column"),
        ("recordings.csv", lambda text: text.replace(",left,", ",port,", 1), "row 3: side is 'port'"),
        ("recordings.csv", lambda text: text.replace("yes,1", "yes,2"), "Upgrade gaitbench"),
        (
            "recordings.csv",
            lambda text: text.replace("sim02_fast_left.csv", "gone.csv"),
            "row 5: .*gone.csv: no such file",
        ),
        ("sim01_fast_left_events.csv", lambda text: text + "950,HS,left", "left_events.csv: HS at 950 s lies outside"),
        ("sim01_fast_left_events.csv", lambda text: text.replace("left", "right"), "no events of the left leg"),
    ],
)
def test_a_faulty_folder_is_named(example, name, change, message):
    path = example / name
    path.write_text(change(path.read_text()))
    with pytest.raises(InputError, match=message):
        load_folder(example)


@pytest.mark.slow
def test_one_name_in_two_unicode_forms_is_one_person(example):
    manifest = example / "recordings.csv"
    text = manifest.read_text()
    text = text.replace(",sim01,", ",Zo\u00eb,", 1)
    text = text.replace(",sim01,", ",Zoe\u0308\x00,", 1)
    manifest.write_text(text, "utf-8")
    first, second, *_ = load_folder(example)
    assert first.subject == "Zo\u00eb"
    assert second.subject == "Zo\u00eb"


def test_a_copied_recording_is_caught(example):
    shutil.copyfile(example / "sim01_fast_left.csv", example / "sim02_fast_left.csv")
    with pytest.raises(InputError, match="duplicates the signals of row 3"):
        load_folder(example)


@pytest.mark.slow
def test_an_upside_down_recording_in_a_folder_is_refused(example):
    path = example / "sim02_fast_left.csv"
    upside_down = pd.read_csv(path) * [1, 1, -1, -1, 1, -1, -1]
    upside_down.to_csv(path, index=False)
    with pytest.raises(InputError, match=r"sim02_fast_left\.csv: gravity points .* upside down"):
        load_folder(example)


@pytest.mark.slow
def test_a_recording_that_lacks_one_kind_of_event_is_named(example, cli):
    path = example / "sim02_fast_left_events.csv"
    pd.read_csv(path).query("event == 'HS'").to_csv(path, index=False)
    _, _, err = cli("fit", "data=folder", "data.root=mine")
    assert "sim02_fast_left.csv: labels no TO" in err


def load_with_reference(root, columns, cells):
    """The walk of someone who weighs 700 N, with force and switches, and these further cells in its manifest row."""
    on_ground = (VERTICAL_FORCE > 1e-6).astype(int)
    table = NATIVE.assign(Fz=VERTICAL_FORCE * 700, down=-VERTICAL_FORCE * 700, heel=on_ground, toe=on_ground)
    write(root, table.to_csv(index=False))
    write(root, f"file,subject,site,side,{columns}\nwalk.csv,a,foot,left,{cells}\n", "recordings.csv")
    (recording,) = load_folder(root)
    return recording


@pytest.mark.parametrize(("columns", "cells"), [("force,mass_kg", "Fz,71.38"), ("heel_switch,toe_switch", "heel,toe")])
def test_force_or_switch_columns_give_the_heel_strikes(columns, cells, tmp_path):
    recording = load_with_reference(tmp_path, columns, cells)
    np.testing.assert_allclose(recording.events["HS", "left"], WALK.events["HS", "left"], atol=0.02)


def test_force_in_newtons_becomes_body_weights(tmp_path):
    recording = load_with_reference(tmp_path, "force,mass_kg", "Fz,71.38")
    np.testing.assert_allclose(recording.force["left"][:, 0], VERTICAL_FORCE, atol=1e-3)


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [("force", "Fz", "body mass"), ("force,mass_kg", "down,70", "negative under load")],
)
def test_force_with_no_mass_or_the_wrong_sign_is_refused(columns, cells, message, tmp_path):
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        load_with_reference(tmp_path, columns, cells)


def test_missing_force_is_not_scored_but_a_blank_swing_is(tmp_path):
    blank = (VERTICAL_FORCE < 1e-6) | (WALK.times_s > 6)
    write(tmp_path, NATIVE.assign(Fz=np.where(blank, np.nan, VERTICAL_FORCE)).to_csv(index=False))
    write(tmp_path, "file,subject,site,force,force_unit\nwalk.csv,a,foot,Fz,BW\n", "recordings.csv")
    with pytest.warns(UserWarning, match="Fz has missing values"):
        (recording,) = load_folder(tmp_path)
    assert recording.mask[:540].all()
    assert not recording.mask[595:].any()


def test_legs_with_different_axes_of_force_are_refused(tmp_path):
    write(tmp_path, NATIVE.assign(Fz=VERTICAL_FORCE, Fx=0.1).to_csv(index=False))
    columns = "force_unit,force_left,force_ap_left,force_right,force_ml_right"
    write(tmp_path, f"file,subject,site,{columns}\nwalk.csv,a,waist,BW,Fz,Fx,Fz,Fx\n", "recordings.csv")
    with pytest.raises(InputError, match="row 2: names other axes of force"):
        load_folder(tmp_path)
