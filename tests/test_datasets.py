import hashlib
import json
import shutil
import socket
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from scipy.io import savemat

from gaitbench.datasets import location, synthetic
from gaitbench.datasets.catalogue import fingerprint, load_dataset
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.recording import EVENTS
from gaitbench.strides import strides_of, timing
from tests.support.paths import DATA, needs


@cache
def load(name, *overrides):
    return load_dataset(resolve([f"data={name}", *overrides])["data"])


def count(recordings, event):
    return sum(r.trusted(t).sum() for r in recordings for (e, _), t in r.events.items() if e == event)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server with a two-file dataset."""
    (tmp_path / "served/sub").mkdir(parents=True)
    contents = {"a+b.txt": b"first", "sub/c.txt": b"second"}
    for name, content in contents.items():
        (tmp_path / "served" / name).write_bytes(content)
    monkeypatch.setattr(
        location, "checksums", lambda _: {n: hashlib.sha256(c).hexdigest() for n, c in contents.items()}
    )
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{web.server_port}"
        web.shutdown()


def test_a_bad_download_leaves_no_dataset_and_resumes(server, tmp_path, capsys):
    (tmp_path / "served/sub/c.txt").write_bytes(b"tampered")
    with pytest.raises(InputError, match=r"sub/c\.txt has the wrong checksum"):
        location.obtain("toy", str(tmp_path / "data"), server)
    assert not (tmp_path / "data").exists()
    (tmp_path / "served/sub/c.txt").write_bytes(b"second")
    (tmp_path / "served/a+b.txt").unlink()
    folder = location.obtain("toy", str(tmp_path / "data"), server)
    assert [(folder / name).read_bytes() for name in ("a+b.txt", "sub/c.txt")] == [b"first", b"second"]
    assert "Downloading toy" in capsys.readouterr().err


@needs("bach2022")
def test_a_real_dataset_downloads_against_its_pinned_checksums(server, tmp_path, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    shutil.copytree(DATA / "bach2022", tmp_path / "served/bach", copy_function=shutil.copyfile)
    downloaded = load("bach2022", f"data.root={tmp_path / 'new'}", f"data.url={server}/bach")
    assert fingerprint(downloaded) == fingerprint(load("bach2022"))


def test_with_no_network_the_message_says_what_to_put_where(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        status, _, err = cli(
            "fit", "data=bach2022", "data.root=here", f"data.url=http://127.0.0.1:{closed.getsockname()[1]}"
        )
    assert status == 1
    assert "Put walk+run.mat, walk+run_INFO.csv from" in err.splitlines()[-1]
    assert "into here" in err


@needs("voisard2023")
@pytest.mark.parametrize("damage", ["delete", "truncate", "garble"])
def test_a_corrupt_or_missing_file_is_named(damage, tmp_path):
    (tmp_path / "GaitData").mkdir()
    for path in (DATA / "voisard2023/GaitData").glob("1-1*"):
        shutil.copyfile(path, tmp_path / "GaitData" / path.name)
    path = tmp_path / "GaitData/1-1_lb.txt"
    path.write_bytes(b"".join(path.read_bytes().splitlines(True)[:900]) if damage == "truncate" else b"\xff\x00junk")
    if damage == "delete":
        path.unlink()
    with pytest.raises(InputError, match=r"1-1_lb\.txt"):
        load("voisard2023", f"data.root={tmp_path}")


@needs("voisard2023")
def test_voisard_traps():
    waist = {r.trial: r for r in load("voisard2023")}
    assert not {"9-3", "4-1", "4-2"} & set(waist)
    for trial in ("11-1", "7-3"):
        rows = np.loadtxt(DATA / f"voisard2023/GaitData/{trial}_lb.txt", skiprows=2)
        packets, first = np.unique(rows[:, 0].astype(int), return_index=True)
        np.testing.assert_allclose(waist[trial].signals[packets, :3], rows[first][:, [3, 2, 1]] * [-1, 1, 1], atol=1e-5)
    gap = np.diff(packets).argmax()
    assert not waist["7-3"].mask[packets[gap] + 1 : packets[gap + 1]].any()
    notes = json.loads((DATA / "voisard2023/GaitData/1-1.json").read_text())
    (first, last), (enter, leave) = notes["TrialBoundaries"], notes["UTurnBoundaries"]
    assert np.flatnonzero(waist["1-1"].mask).tolist() == [*range(first, enter), *range(leave + 1, last + 1)]
    assert waist["1-1"].events["HS", "left"][0] == notes["LeftFootEvents"][0][1] / 100
    assert (waist["1-1"].circular, load("voisard2023", "data.site=foot")[0].circular) == (False, True)


@needs("bach2022")
def test_bach_traps():
    trials = load("bach2022")
    assert [r.subject[1] for r in trials] == list("111122222333344355")
    assert count(trials, "HS") == 397
    for r in trials:
        assert r.signals[:, 2].mean() > 7
        assert r.force["unknown"].mean() == pytest.approx(0.5, abs=0.06)
        assert (len(r.events["FF", "unknown"]) == 0) == (r.condition == "running")


@needs("manchola2019")
def test_manchola_traps_and_no_name_gets_out(tmp_path):
    trials = load("manchola2019")
    summary = (DATA / "manchola2019/log/patient_summary.txt").read_text()
    names = [line for line in summary.split("\n") if line.strip() and ":" not in line]
    assert not {"H6", "P1"} & {r.subject for r in trials}
    assert {(r.subject[0], r.group) for r in trials} == {("H", "healthy"), ("P", "patient")}
    assert not any(name in repr(r) for r in trials for name in names)
    assert 0.5 < np.mean([r.mask.mean() for r in trials]) < 0.95
    (tmp_path / "log/mat_files").mkdir(parents=True)
    (tmp_path / "log/patient_summary.txt").write_text("Healthy:\nann\nbea\n\nPatients:\ncat\n")
    (tmp_path / "log/mat_files/bea_proc_data1.mat").write_bytes(b"junk")
    with pytest.raises(InputError, match="trial 1 of H2") as caught:
        load("manchola2019", f"data.root={tmp_path}")
    assert "bea" not in str(caught.value)
    assert caught.value.__cause__ is None


LIMBS = [
    ("voisard2023", "foot"),
    ("manchola2019", "foot"),
    ("gaitmap", "foot"),
    *(("tripod", s) for s in ("foot", "heel", "shank")),
]


@pytest.mark.parametrize(
    ("name", "site"),
    [*(pytest.param(*p, marks=needs(p[0])) for p in LIMBS), ("synthetic", "foot"), ("synthetic", "shank")],
)
def test_limb_axes_and_events_agree(name, site):
    """Gravity is up, and the limb swings forward, which is negative about the left axis."""
    forward = []
    for r in load(name, f"data.site={site}"):
        _, off, end = strides_of(r.events, r.side).T
        swing_s = ((off + end) / 2)[np.isfinite(off)]
        assert r.signals[:, 2].mean() > 3
        forward.append(np.median(np.interp(swing_s[r.trusted(swing_s)], r.times_s, r.signals[:, 4])) < -0.1)
    # Some of manchola2019's labels are out of step with its IMU.
    assert np.mean(forward) >= (0.85 if name == "manchola2019" else 1)


@pytest.mark.parametrize(
    "name", [*(pytest.param(n, marks=needs(n)) for n in ("voisard2023", "tripod", "mobilised")), "synthetic"]
)
def test_waist_sides_agree(name):
    """In single support the body accelerates away from the foot that it stands on."""
    sway = {"left": [], "right": []}
    for r in load(name, "data.site=waist"):
        for side, values in sway.items():
            middles_s = (r.events["HS", side][:, None] + np.linspace(0.2, 0.4, 8)).ravel()
            values += list(np.interp(middles_s[r.trusted(middles_s)], r.times_s, r.signals[:, 1]))
    assert np.mean(sway["left"]) < np.mean(sway["right"]) - 0.2


@needs("voisard2023", "mobilised")
def test_transfer_between_datasets_and_pooling():
    plan = make_plan(
        resolve(["data=voisard2023", "data.subjects=[1,2,5,mobilised/HA001]", "split=transfer", "split.test=mobilised"])
    )
    parts = plan.folds[0].subjects()
    assert (parts["test"], sorted(parts["train"] + parts["validation"])) == (
        ["mobilised/HA001"],
        [f"voisard2023/{n}" for n in (1, 2, 5)],
    )
    with pytest.raises(InputError, match="never pooled"):
        make_plan(resolve(["data.site=waist", "data.pool=[mobilised]"]))


def test_marea_on_a_fixture_built_to_its_layout(tmp_path):
    for folder in ("Subject Data_txt format", "Activity Timings"):
        (tmp_path / folder).mkdir()
    for person in (1, 12):
        rows = np.column_stack([np.arange(1, 2001), np.full(2000, -9.8), np.zeros(2000)])
        np.savetxt(
            tmp_path / f"Subject Data_txt format/Sub{person}_LF.txt",
            rows,
            delimiter=",",
            header="accX,accY,accZ",
            comments="",
        )
    savemat(
        tmp_path / "Activity Timings/Indoor Experiment Timings.mat",
        {"indoorTime": [[11, 300, 600, 701, 1000, 1101, 1400, 1700]] * 11},
    )
    savemat(tmp_path / "Activity Timings/Outdoor Experiment Timings.mat", {"outdoorTime": [[101, 400, 800]] * 9})
    activities = [f"{place}{kind}" for place in ("tread", "indoor", "outdoor") for kind in ("Walk", "WalknRun")] + [
        "treadIncline"
    ]
    labels = {
        a: {f"{f}_{e}": [129, 385] if "Run" in a else [129] for f in ("LF", "RF") for e in ("HS", "TO")}
        for a in activities
    }
    truth = np.array([tuple(labels.values())] * 11, dtype=[(name, object) for name in labels])
    savemat(tmp_path / "GroundTruth.mat", {"GroundTruth": truth})
    loaded = {r.name: r for r in load("marea", f"data.root={tmp_path}")}
    walk, run = loaded["Sub12_outdoor_walk_LF"], loaded["Sub12_outdoor_run_LF"]
    assert len(loaded) == 7
    assert (walk.signals[[0, -1], 0].tolist(), run.signals[[0, -1], 0].tolist()) == ([101, 400], [401, 800])
    assert (walk.events["HS", "left"].tolist(), run.events["HS", "left"].tolist()) == ([1.0], [84 / 128])
    assert walk.signals[0, 2] == pytest.approx(9.8)


def test_the_simulator_is_seeded_varied_and_marked():
    people = synthetic.load(site="foot", people=3, duration_s=20)
    assert fingerprint(people) == fingerprint(synthetic.load(site="foot", people=3, duration_s=20))
    assert fingerprint(people) != fingerprint(synthetic.load(site="foot", people=3, duration_s=20, seed=1))
    assert all(r.simulated and {event for event, _ in r.events} == set(EVENTS) for r in people)
    by_name = {r.name: r for r in people}
    ratio = {name: timing(r.events).stance_ratio for name, r in by_name.items()}
    assert ratio["sim01_running_left"] < 0.5 < ratio["sim01_fast_left"] < ratio["sim01_slow_left"]
    assert ratio["sim03_fast_left"] - ratio["sim03_fast_right"] > 0.015
    assert np.diff(by_name["sim01_slow_left"].events["HS", "left"]).max() > 2.4
    assert by_name["sim01_fast_left"].force["left"][:, 2].mean() == pytest.approx(0.5, abs=0.05)
