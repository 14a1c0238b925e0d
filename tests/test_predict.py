"""`gaitbench predict` and `data=folder`."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.datasets import folder, synthetic
from gaitbench.datasets.catalogue import fingerprint, load_dataset
from gaitbench.datasets.example import signal_csv
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.gait.stride_table import stride_table
from tests.support.fits import trained
from tests.support.paths import needs
from tests.support.sensor_files import NATIVE, SAME_WALK, TEXT, WALK, write

AXES = "--axes", "ap=x,ml=y,v=z"


@pytest.fixture
def predict(cli, tmp_path):
    trained("model=esn", "features.gyroscope=true")[0].save(tmp_path / "d.safetensors")

    def run(content, *flags):
        status, _, err = cli(
            "predict", "d.safetensors", write(tmp_path, content), "-o", "e.csv", "--overwrite", "--side", "left", *flags
        )
        return (pd.read_csv("e.csv") if status == 0 else None), err

    return run


def test_units_clocks_and_spellings_give_the_same_events(predict):
    expected = predict(TEXT)[0]
    assert (list(expected), len(expected) > 30) == (["time_s", "event", "side"], True)
    for way in ("units in headings", "iso", "ns", "decimal comma", "utf-16 tabs"):
        assert predict(SAME_WALK[way], *AXES)[0].equals(expected), way
    assert "--axes" in predict(SAME_WALK["units in headings"])[1]


def test_an_upside_down_sensor_is_refused_until_its_axes_are_given(predict):
    flipped = (NATIVE * [1, 1, -1, -1, 1, -1, -1]).to_csv(index=False)
    events, err = predict(flipped)
    assert events is None
    assert "upside down" in err
    assert predict(flipped, "--axes", "ap=x,ml=-y,v=-z")[0].equals(predict(TEXT)[0])


def test_the_side_is_asked_for_only_where_it_matters(predict):
    assert "--side left or --side right" in predict(TEXT, "--side", "unknown")[1]
    sagittal = trained("data.channels=[acc_ap,acc_v]")[0]
    assert set(sagittal.predict(replace(WALK, side="unknown"))["side"]) == {"unknown"}


def test_25_hz_works_with_a_warning(predict):
    events, err = predict(NATIVE[::4].to_csv(index=False))
    assert "less precise" in err
    assert gaitbench.score(reference=predict(TEXT)[0], detected=events)["HS"]["f1"] > 0.8


@pytest.mark.parametrize(("gap_s", "filled"), [(60, False), (60, True), (0.5, False)])
def test_each_part_around_a_gap_gives_what_it_gives_alone(predict, gap_s, filled):
    alone, later = predict(TEXT)[0], 8 + gap_s
    blank = pd.DataFrame({"time_s": np.arange(800, later * 100) / 100})
    parts = [NATIVE, *[blank] * filled, NATIVE.assign(time_s=NATIVE["time_s"] + later)]
    events, err = predict(pd.concat(parts).to_csv(index=False), "--strides", "s.csv")
    np.testing.assert_allclose(events["time_s"], [*alone["time_s"], *(alone["time_s"] + later)])
    strides = pd.read_csv("s.csv")
    assert "1 long gap" in err
    assert len(strides) == 2 * ((alone["event"] == "HS").sum() - 1)


def test_standing_still_is_an_empty_table_and_no_error(predict):
    still = NATIVE * [1, *[0] * 6] + np.random.default_rng(0).normal(
        [0, 0, 0, 9.8, 0, 0, 0], [0, *[0.02] * 6], (800, 7)
    )
    events, _ = predict(still.to_csv(index=False), "--strides", "s.csv", "--signal", "o.csv", "--plot", "p.png")
    assert (list(events), len(events), len(pd.read_csv("s.csv")), len(pd.read_csv("o.csv"))) == (
        ["time_s", "event", "side"],
        0,
        0,
        1600,
    )


def test_a_bad_file_in_a_batch_is_named_and_the_others_finish(predict, cli, tmp_path):
    for name, content in (("tiny.csv", NATIVE[:5].to_csv(index=False)), ("=a,b.csv", TEXT), ("b.csv", TEXT)):
        write(tmp_path, content, name)
    status, _, err = cli("predict", "d.safetensors", "tiny.csv", "=a,b.csv", "b.csv", "-o", "all.csv", "--side", "left")
    events = pd.read_csv("all.csv")
    assert (status, "tiny.csv: its 5 samples" in err) == (1, True)
    assert events["recording"].value_counts().to_dict() == {"'=a,b": len(events) / 2, "b": len(events) / 2}
    assert "already exists" in cli("predict", "d.safetensors", "b.csv", "-o", "all.csv")[2]
    assert "also an input" in cli("predict", "d.safetensors", "b.csv", "-o", "b.csv", "--overwrite")[2]


def test_a_truncated_detector_is_named(predict, tmp_path):
    write(tmp_path, (tmp_path / "d.safetensors").read_bytes()[:-100], "d.safetensors")
    assert predict(TEXT)[1].startswith("d.safetensors: cannot be read")


def test_stride_times_by_hand():
    rows = [(0, "HS", "left"), (0.1, "TO", "right"), (0.5, "HS", "right"), (0.65, "TO", "left"), (1.0, "HS", "left")]
    (stride,) = stride_table(pd.DataFrame(rows, columns=["time_s", "event", "side"])).to_numpy()
    assert list(stride[1:]) == pytest.approx([0, 1, 0.65, 0.35, 120, 0.25, 0.5])


@needs("voisard2023", "mobilised")
def test_a_waist_detector_works_on_another_labs_sensor(cli, tmp_path):
    assert (
        cli(
            "fit", "model=esn_bi", "data=voisard2023", "data.site=waist", "split=all", "wandb.mode=disabled", "out=run"
        )[0]
        == 0
    )
    hits = total = 0
    for walk in load_dataset(resolve(["data=mobilised", "data.condition=Test5"])["data"]):
        assert (
            cli("predict", "run/detector.safetensors", write(tmp_path, signal_csv(walk)), "-o", "e.csv", "--overwrite")[
                0
            ]
            == 0
        )
        strikes = pd.read_csv("e.csv").query("event == 'HS'")
        for side in ("left", "right"):
            apart_s = np.abs(walk.events["HS", side][:, None] - strikes["time_s"][strikes["side"] == side].to_numpy())
            hits, total = hits + (apart_s.min(axis=1) <= 0.065).sum(), total + len(apart_s)
    assert hits / total >= 0.95


@pytest.fixture
def example(cli, tmp_path):
    assert cli("example", "mine")[0] == 0
    return tmp_path / "mine"


def load(root):
    return folder.load(root=str(root), site=None)


def test_the_example_folder_fits_and_stays_marked_as_simulated(example, cli):
    status, out, _ = cli("fit", "data=folder", "data.root=mine", "wandb.mode=disabled", "out=run")
    assert (status, "SIMULATED" in out) == (0, True)
    assert json.loads((example.parent / "run/result.json").read_text())["scores"]["HS"]["f1"] > 0.8
    assert "not empty" in cli("example", "mine")[2]


def test_a_spreadsheets_manifest_and_event_files_give_the_same_dataset(example):
    before = fingerprint(load(example))
    for path in [example / "recordings.csv", *example.glob("*_events.csv")]:
        table = pd.read_csv(path).rename(columns=str.upper).assign(SIDE=lambda t: " " + t["SIDE"].str.title())
        path.write_text("My study\r\n\r\n" + table.to_csv(sep=";", decimal=",", index=False) + ";;\r\n", "utf-16")
    assert fingerprint(load(example)) == before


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
    (example / name).write_text(change((example / name).read_text()))
    with pytest.raises(InputError, match=message):
        load(example)


def test_one_name_in_two_unicode_forms_is_one_person(example):
    text = (example / "recordings.csv").read_text()
    text = text.replace(",sim01,", ",Zo\u00eb,", 1).replace(",sim01,", ",Zoe\u0308\x00,", 1)
    (example / "recordings.csv").write_text(text, "utf-8")
    assert [r.subject for r in load(example)[:2]] == ["Zo\u00eb"] * 2


def test_a_copied_recording_is_caught(example):
    (example / "sim02_fast_left.csv").write_text((example / "sim01_fast_left.csv").read_text())
    with pytest.raises(InputError, match="duplicates the signals of row 3"):
        load(example)


def test_force_and_switch_columns_as_the_reference(tmp_path):
    walk = synthetic.load(site="foot", people=1, duration_s=8)[2]
    force = walk.force["left"][:, 2]
    write(
        tmp_path,
        NATIVE.assign(Fz=force * 700, down=-force * 700, heel=1 * (force > 1e-6), toe=1 * (force > 1e-6)).to_csv(
            index=False
        ),
    )

    def with_columns(names, values):
        write(tmp_path, f"file,subject,site,side,{names}\nwalk.csv,a,foot,left,{values}\n", "recordings.csv")
        return load(tmp_path)[0]

    for recording in (with_columns("force,mass_kg", "Fz,71.38"), with_columns("heel_switch,toe_switch", "heel,toe")):
        np.testing.assert_allclose(recording.events["HS", "left"], walk.events["HS", "left"], atol=0.02)
    np.testing.assert_allclose(with_columns("force,mass_kg", "Fz,71.38").force["left"][:, 0], force, atol=1e-3)
    for names, values, message in (("force", "Fz", "body mass"), ("force,mass_kg", "down,70", "negative under load")):
        with pytest.raises(InputError, match=f"row 2: .*{message}"):
            with_columns(names, values)


def test_a_detector_that_never_saw_sides_does_not_mirror():
    detector, fold = trained("data.site=waist")
    assert detector.predict(replace(fold.test[0], side="right")).equals(detector.predict(fold.test[0]))


def test_an_upside_down_recording_in_a_folder_is_refused(example):
    path = example / "sim02_fast_left.csv"
    (pd.read_csv(path) * [1, 1, -1, -1, 1, -1, -1]).to_csv(path, index=False)
    with pytest.raises(InputError, match=r"sim02_fast_left\.csv: gravity points .* upside down"):
        load(example)


def test_a_recording_that_lacks_one_kind_of_event_is_named(example, cli):
    path = example / "sim02_fast_left_events.csv"
    pd.read_csv(path).query("event == 'HS'").to_csv(path, index=False)
    assert "sim02_fast_left.csv: labels no TO" in cli("fit", "data=folder", "data.root=mine")[2]


def test_missing_force_is_not_scored_but_a_blank_swing_is(tmp_path):
    force = WALK.force["left"][:, 2]
    force = np.where((force < 1e-6) | (WALK.times_s > 6), np.nan, force)
    write(tmp_path, NATIVE.assign(Fz=force).to_csv(index=False))
    write(tmp_path, "file,subject,site,force,force_unit\nwalk.csv,a,foot,Fz,BW\n", "recordings.csv")
    with pytest.warns(UserWarning, match="Fz has missing values"):
        mask = load(tmp_path)[0].mask
    assert (mask[:540].all(), mask[595:].any()) == (True, False)
