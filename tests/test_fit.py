"""`gaitbench fit` from the outside: its files, its honesty and its errors."""

import gc
import json
import os
import re
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from safetensors import safe_open
from safetensors.torch import load_file, save_file

import gaitbench
from gaitbench.datasets.example import signal_csv
from gaitbench.errors import InputError
from gaitbench.experiment import plan as planning
from gaitbench.experiment.config import resolve
from gaitbench.experiment.cross_validation import run_folds
from gaitbench.scoring.events import event_scores
from gaitbench.training.fit_detector import fit_detector
from tests.support.commands import process
from tests.support.fits import SMALL, plan_for, same_weights, trained
from tests.support.paths import ROOT, needs
from tests.support.small_models import small

LOGGED = [override for override in SMALL if not override.startswith("wandb")]


def result(folder):
    return json.loads((folder / "result.json").read_text())


def test_outputs_and_an_identical_run_in_another_process(cli, tmp_path):
    a = tmp_path / "b (2), é"
    done = process("fit", "model=esn", "seed=0", *LOGGED, f"out={a.name}", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "SIMULATED" in done.stdout
    assert len(done.stdout.splitlines()) < 20
    assert {path.name for path in a.iterdir()} == {
        "result.json",
        "matches.csv",
        "detector.safetensors",
        "detections.png",
        "wandb",
    }
    assert cli("fit", "model=esn", "seed=0", *SMALL, "out=b")[0] == 0
    assert (a / "matches.csv").read_text() == (tmp_path / "b/matches.csv").read_text()
    assert same_weights(load_file(a / "detector.safetensors"), load_file(tmp_path / "b/detector.safetensors"))

    content, matches = result(a), pd.read_csv(a / "matches.csv")
    assert ",".join(matches) == "recording,subject,fold,event,side,reference_s,detected_s"
    assert set(matches["subject"]) == set(content["folds"][0]["test"])
    for key in ("f1", "precision", "recall", "mae_ms", "f1_area", "n_reference"):
        assert event_scores(matches, ["HS"])["HS"][key] == pytest.approx(content["scores"]["HS"][key], abs=1e-3)
    assert content["scores"]["HS"]["n_hits"] > 20
    assert (
        0
        < content["cost"]["delay_ms"]["median"]
        <= content["cost"]["delay_ms"]["p95"]
        <= content["cost"]["look_ahead_ms"] + 65
    )

    (run,) = a.glob("wandb/offline-run-*")
    tables = {path.name.split("_")[0]: json.loads(path.read_text()) for path in run.glob("files/media/table/*")}
    assert [row[2] for row in tables["tolerance"]["data"] if row[0] == "HS"] == content["scores"]["HS"]["curve"]["f1"]
    assert {row[0] for row in tables["subjects"]["data"]} == set(content["subjects"])
    assert list(run.glob("files/media/images/detections*"))
    assert all(
        text in next(run.glob("*.wandb")).read_bytes() for text in (b"test/HS/f1", b"spectral_radius", b"simulated")
    )

    walk = plan_for().folds[0].test[0]
    (tmp_path / "walk.csv").write_text(signal_csv(walk))
    assert cli("predict", a / "detector.safetensors", "walk.csv", "-o", "e.csv", "--side", walk.side)[0] == 0
    in_this_process = trained()[0].predict(gaitbench.read(tmp_path / "walk.csv", side=walk.side))
    np.testing.assert_allclose(pd.read_csv(tmp_path / "e.csv")["time_s"], in_this_process["time_s"])


@pytest.mark.parametrize("model", ["esn", "esn_bi", "esn_kernel", "esn_force", "mlp"])
@pytest.mark.parametrize("split", ["holdout", "within"])
def test_nothing_of_the_test_data_reaches_the_detector(model, split, monkeypatch, tmp_path):
    overrides, rng = [*SMALL, *small(model), f"split={split}", "data.people=4"], np.random.default_rng(0)
    overrides += ["model.refit=true"] * (model == "esn_bi")
    honest = planning.make_plan(resolve(overrides))
    tested = {r.name: r for r in honest.folds[0].test}

    def spoiled(r):
        if r.name not in tested:
            return r
        start = tested[r.name].mask.argmax() if split == "within" else 0
        factor, start_s = np.where(np.arange(r.n_samples) >= start, 1000, 1)[:, None], start / r.rate_hz
        events = {
            key: np.where(t >= start_s, rng.uniform(start_s, r.duration_s, len(t)), t) for key, t in r.events.items()
        }
        return replace(r, signals=r.signals * factor, events=events, force={s: f * factor for s, f in r.force.items()})

    monkeypatch.setattr(planning, "load_dataset", lambda config: [spoiled(r) for r in honest.recordings])
    a, b = (run_folds(p, tmp_path / p.key, lambda *_: None) for p in (honest, planning.make_plan(resolve(overrides))))
    assert a.test.scores() != b.test.scores()
    assert (a.shown.detector.features, a.shown.detector.target) == (b.shown.detector.features, b.shown.detector.target)
    assert same_weights(a.shown.detector.model.state_dict(), b.shown.detector.model.state_dict())


def test_two_seeds_give_two_folders_and_runs_on_the_same_folds(cli, tmp_path):
    a, b = (gaitbench.fit(*LOGGED, seed=seed) for seed in (0, 1))
    assert len({path.name for path in tmp_path.glob("outputs/*/wandb/offline-run-*")}) == 2
    assert a["config"]["out"] != b["config"]["out"]
    assert a["scores"] != b["scores"]
    assert (a["folds"][0]["test"], a["scores"]["HS"]["n_reference"]) == (
        b["folds"][0]["test"],
        b["scores"]["HS"]["n_reference"],
    )


def test_a_finished_result_is_kept_unless_asked(cli, tmp_path):
    assert cli("fit", *SMALL, "split=kfold", "out=run")[0] == 0
    before = result(tmp_path / "run")
    assert len(list(tmp_path.glob("run/detector-?.safetensors"))) == 5
    assert "overwrite=true" in cli("fit", *SMALL, "seed=1", "out=run")[2]
    assert cli("fit", *SMALL, "model.units=0", "overwrite=true", "out=run")[0] == 1
    assert result(tmp_path / "run") == before
    (tmp_path / "run/detector-best.safetensors").touch()
    assert cli("fit", *SMALL, "split=all", "overwrite=true", "out=run")[0] == 0
    (tmp_path / "run/detector-best.safetensors").unlink()
    assert {path.name for path in (tmp_path / "run").iterdir()} == {
        "result.json",
        "detector.safetensors",
        "detections.png",
    }
    assert result(tmp_path / "run")["scores"] == {}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("model=lsmt", "unknown model 'lsmt'. Did you mean lstm?"),
        ("model.unitz=3", "unknown key model.unitz"),
        ("modle=esn", "unknown key modle"),
        ("+model.colour=3", "unknown setting model.colour"),
        ("model.units=many", "model.units=many is not valid"),
        ("model.leak=2", "model.leak=2 is not valid"),
        ("seed=0,1", "pass -m"),
        ("esn", "Write key=value"),
        ("data.site=wrist", "no site 'wrist'"),
        ("data.channels=[mag_x]", "no channel 'mag_x'"),
        ("data.group=old", "no group 'old'"),
        ("split=kfold split.k=9", "needs at least 9 people"),
        ("target=stance target.events=[FF]", "cannot give FF"),
        ("model=mlp trainer.colour=3", "Lightning refuses"),
        pytest.param("data=gaitmap split=within target=force", "gaitmap has no force", marks=needs("gaitmap")),
        pytest.param("data=bach2022 data.channels=[gyr_ml]", "no channel 'gyr_ml'", marks=needs("bach2022")),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(cli, tmp_path, overrides, message):
    status, out, err = cli("fit", *(() if "data=" in overrides else SMALL), *overrides.split(), "out=run")
    assert (status, out, err.count("\n"), list(tmp_path.iterdir())) == (1, "", 1, [])
    assert message in err


def test_sixty_fits_in_one_process_keep_memory_flat():
    plan, sizes = plan_for("model.units=60", "target.events=[HS]"), []
    walk = [plan.folds[0].train[0].cut(0, 500)]
    for number in range(60):
        if number == 30:
            tracemalloc.start()
        fit_detector(replace(plan, config=plan.config | {"seed": number}), walk, walk)
        if number in (39, 59):
            gc.collect()
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 300_000


def test_interrupted_training_resumes_to_the_same_weights(tmp_path):
    plan, steps = plan_for(*small("gru")), []

    def fit(report):
        fold = plan.folds[0]
        return fit_detector(plan, fold.train, fold.validation, checkpoint=tmp_path / "c.ckpt", report=report)

    def crash(text, done):
        if done > 0.5:
            raise RuntimeError("power cut")

    with pytest.raises(RuntimeError, match="power cut"):
        fit(crash)
    resumed = fit(lambda text, done: steps.append(text.split(",")[0]))
    assert (steps, resumed.notes["resumed"]) == (["step 40", "step 60"], True)
    assert same_weights(resumed.detector.model.state_dict(), trained(*small("gru"))[0].model.state_dict())


def test_patience_stops_training_and_restores_the_best_weights():
    def fit(*overrides):
        plan = plan_for(*small("mlp"), "budget.max_steps=null", "budget.epoch_steps=5", "budget.patience=2", *overrides)
        return fit_detector(plan, plan.folds[0].train, plan.folds[0].validation)

    patient = fit()
    losses = patient.notes["validation_losses"]
    assert (patient.notes["stopped_by_cap"], np.argmin(losses)) == (False, len(losses) - 3)
    capped = fit(f"trainer.max_epochs={len(losses) - 2}")
    assert capped.notes["stopped_by_cap"]
    assert same_weights(capped.detector.model.state_dict(), patient.detector.model.state_dict())


@pytest.mark.skipif(sys.platform != "linux", reason="binds gloo to Linux's loopback interface")
def test_two_process_ddp_scores_each_event_once(cli, tmp_path):
    common = *SMALL, *small("mlp"), "split=kfold", "split.k=2"
    loopback = {"GLOO_SOCKET_IFNAME": "lo", "MASTER_ADDR": "127.0.0.1"}
    done = process("fit", *common, "trainer.devices=2", "trainer.strategy=ddp", "out=two", cwd=tmp_path, env=loopback)
    assert (done.returncode, done.stdout.count("Saved in")) == (0, 1), done.stderr
    assert cli("fit", *common, "out=one")[0] == 0
    one, two = (result(tmp_path / name) for name in ("one", "two"))
    assert [two["scores"][e]["n_reference"] for e in ("HS", "TO")] == [
        one["scores"][e]["n_reference"] for e in ("HS", "TO")
    ]
    assert two["folds"][0]["validation_losses"] != one["folds"][0]["validation_losses"]


def test_attention_is_plotted(cli, tmp_path):
    assert cli("fit", *SMALL, *small("cnn_bigru_att"), "out=run")[0] == 0
    assert (tmp_path / "run/attention.png").read_bytes().startswith(b"\x89PNG")


def test_the_docs_own_model_example_fits_and_needs_trust_to_load(cli, tmp_path, monkeypatch):
    page = (ROOT / "docs/own-model.md").read_text()
    (tmp_path / "my_configs/model").mkdir(parents=True)
    (tmp_path / "my_models.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    (tmp_path / "my_configs/model/pooled.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    monkeypatch.syspath_prepend(tmp_path)
    assert cli("fit", "--config-dir", "my_configs", "model=pooled", "budget=quick", *SMALL, "out=run")[0] == 0
    assert result(tmp_path / "run")["scores"]["HS"]["f1"] > 0.5
    del sys.modules["my_models"]
    with pytest.raises(InputError, match=r"my_models\.Pooled.*--trust"):
        gaitbench.Detector.load("run/detector.safetensors")
    assert "my_models" not in sys.modules
    assert gaitbench.Detector.load("run/detector.safetensors", trust=True).site == "foot"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda header, tensors: header["model"].update(_target_="os.system"), "--trust"),
        (
            lambda header, tensors: header["target"].update(_target_="gaitbench.models.networks.network.build"),
            "--trust",
        ),
        (lambda header, tensors: header.update(format=99), "Upgrade gaitbench"),
        (lambda header, tensors: tensors["columns"].fill_(10**6), "damaged"),
        (lambda header, tensors: tensors.pop("readout"), "damaged"),
    ],
)
def test_a_tampered_detector_is_refused(change, message, tmp_path):
    path = tmp_path / "d.safetensors"
    trained()[0].save(path)
    with safe_open(path, "pt") as file:
        header = json.loads(file.metadata()["gaitbench"])
    tensors = {name: tensor.clone() for name, tensor in load_file(path).items()}
    change(header, tensors)
    save_file(tensors, path, {"gaitbench": json.dumps(header)})
    with pytest.raises(InputError, match=rf"d\.safetensors: .*{message}"):
        gaitbench.Detector.load(path)


def test_light_commands_load_neither_torch_nor_lightning(tmp_path):
    (tmp_path / "e.csv").write_text("time_s,event,side\n1,HS,left\n")
    (tmp_path / "w.csv").write_text(signal_csv(plan_for().recordings[0]))
    commands = [["inspect", "w.csv"], ["score", "e.csv", "e.csv"], ["leaderboard", str(ROOT / "results/standard")]]
    script = (
        f"import sys; from gaitbench.cli.main import main; assert not any(map(main, {commands}));"
        "assert not {'torch', 'pytorch_lightning'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "numpy" not in process("fit", "--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr


def test_only_training_imports_lightning(tmp_path):
    """One fresh process loads, predicts, streams and exports, and its events are this process's."""
    walk, expected = trained(*small("esn_live"))[1].test[0], {}
    (tmp_path / "w.csv").write_text(signal_csv(walk))
    for name in ("esn_live", "ed_fnn"):
        trained(*small(name))[0].save(tmp_path / name)
        expected[name] = trained(*small(name))[0].predict(walk)
    script = f"""if True:
        import sys
        import gaitbench
        from gaitbench.cli.main import main

        for name in {list(expected)}:
            stream = gaitbench.Detector.load(name).stream(side="left")
            assert stream.push(gaitbench.read("w.csv").signals)
            assert not main(["predict", name, "w.csv", "-o", name + ".csv", "--side", "{walk.side}"])
            assert not main(["export", name, "--to", "c", "-o", name + "_c"])
        assert not main(["export", "ed_fnn", "--to", "onnx", "-o", "ed_fnn.onnx"])
        sys.exit(" ".join({{name.partition(".")[0] for name in sys.modules if "lightning" in name}}) or 0)
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for name, events in expected.items():
        np.testing.assert_allclose(pd.read_csv(tmp_path / f"{name}.csv")["time_s"], events["time_s"])


def test_the_wheel_runs_outside_the_checkout_with_nowhere_to_cache(tmp_path):
    import shutil
    import zipfile

    source = tmp_path / "source"
    for name in ("gaitbench", "configs"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        wanted = {p.relative_to(source).as_posix() for n in ("gaitbench", "configs") for p in (source / n).rglob("*.*")}
        assert {re.sub("^configs", "gaitbench/configs", name) for name in wanted} <= set(wheel.namelist())
    # Files where numba wants folders: as good as a read-only install, even for root.
    (tmp_path / "site/gaitbench/models/reservoir/__pycache__").touch()
    env = {"PYTHONPATH": str(tmp_path / "site"), "XDG_CACHE_HOME": os.devnull, "MPLCONFIGDIR": str(tmp_path / "mpl")}
    env["NUMBA_OPT"] = "0"  # every kernel is compiled afresh, and need not be fast
    done = process("fit", *SMALL, "data.condition=fast", "out=run", cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    assert result(tmp_path / "run")["commit"] is None


@needs("voisard2023")
def test_the_papers_esn_on_real_feet(cli):
    scores = gaitbench.fit("data.site=foot", "wandb.mode=disabled", model="esn", data="voisard2023", split="kfold")[
        "scores"
    ]
    assert min(scores["HS"]["f1"], scores["TO"]["f1"]) >= 0.9
