import json
import re
import subprocess
from dataclasses import replace
from io import StringIO

import numpy as np
import onnxruntime
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitbench.datasets.example import signal_csv
from gaitbench.deploy.c_check import rehearsed
from gaitbench.deploy.c_export import to_c
from gaitbench.deploy.onnx_export import to_onnx
from gaitbench.errors import InputError, InputWarning
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.recording import ACC
from gaitbench.training.fit_detector import fit_detector, untrained
from tests.support.fits import plan_for, trained
from tests.support.memory import peak_bytes
from tests.support.paths import ROOT, needs
from tests.support.small_models import small

CAUSAL = "features.zero_phase=false"
ODD_TCN = "model.net.channels=13", "model.net.kernel=3", "model.net.layers=4"
LIVE = {
    "esn": small("esn"),
    "esn_live": small("esn_live"),
    "esn at 128 Hz": (*small("esn"), "data.rate_hz=128", "training.delay_s=0.03"),
    "esn stance": (*small("esn_live"), "target=stance", "features.band_hz=[0.5,6]", "data.site=waist"),
    "esn sawtooth": (*small("esn_live"), "target=percent", "target.coding=sawtooth"),
    "ed_fnn": (*small("ed_fnn"), "data.rate_hz=197"),
    "ed_fnn log-odds": (*small("ed_fnn"), "target=bump", "target.events=[HS,TO]", "model.cross_entropy=true"),
    "tcn_live": small("tcn_live"),
    "tcn_live at the waist": (*small("tcn_live"), *ODD_TCN, "data.site=waist", "data.rate_hz=128"),
    "esn_daily_live": small("esn_daily_live"),
    "esn steps at the waist": (*small("esn_live"), "target=steps_live", "target.confirm_s=null", "data.site=waist"),
    "mlp": (*small("mlp"), CAUSAL),
    "cnn_bigru_att": (*small("cnn_bigru_att"), CAUSAL),
    "tcn": small("tcn"),
}
IN_C = list(LIVE)[:-3]


def inputs(detector, recording):
    return recording.signals[:, [recording.channels.index(name) for name in detector.channels]]


def streamed(stream, samples, cuts=()):
    return [event for chunk in np.split(samples, sorted(cuts)) for event in stream.push(chunk)] + stream.flush()


@pytest.mark.parametrize("name", LIVE)
@settings(max_examples=5)
@given(cuts=st.lists(st.integers(0, 600), max_size=40) | st.just(list(range(600))), length=st.integers(450, 600))
def test_the_stream_gives_the_batch_events_whatever_the_chunks(name, cuts, length):
    detector, fold = trained(*LIVE[name])
    walk = fold.test[-1].cut(0, length)
    batch = detector.decode(walk, detector.outputs([walk])[0])
    events = streamed(detector.stream(side=walk.side), inputs(detector, walk), cuts)
    assert len(batch) > 0
    assert sorted(events) == list(batch.itertuples(index=False, name=None))


@pytest.mark.parametrize("name", ["esn", "esn_live", "esn stance", "esn sawtooth", "tcn", "tcn_live"])
def test_an_event_is_reported_by_the_sample_that_it_names(name):
    detector, fold = trained(*LIVE[name])
    stream = detector.stream(side=fold.test[0].side)
    pairs = [
        (e.known_s, i / 100) for i, row in enumerate(inputs(detector, fold.test[0])[:500]) for e in stream.push(row)
    ]
    assert len(pairs) > 2
    np.testing.assert_allclose(*np.transpose(pairs))


def test_nan_and_gaps_reset_the_stream_and_are_reported():
    detector, fold = trained(*LIVE["esn"])
    signals = fold.test[0].signals.copy()
    signals[500:620] = np.nan
    broken = replace(fold.test[0], signals=signals)
    expected = list(detector.predict(broken).itertuples(index=False, name=None))
    samples, stream = inputs(detector, broken), detector.stream(side=broken.side)
    with pytest.warns(InputWarning, match="NaN after 5.00 s"):
        assert sorted(e[:3] for e in streamed(stream, samples, [510, 530])) == expected
    assert stream.resets == 1
    stream = detector.stream(side=broken.side)
    events = stream.push(samples[:500], time_s=70.0)
    with pytest.warns(InputWarning, match="gap of 1.2 s"):
        events += stream.push(samples[620:], time_s=76.2)
    assert sorted(e[:3] for e in events + stream.flush()) == expected


def test_single_lost_samples_add_up_to_a_reset_but_clock_drift_does_not():
    detector, fold = trained(*LIVE["esn_live"])
    chunk = inputs(detector, fold.test[0])[:100]
    drifting, lossy = detector.stream(side="left"), detector.stream(side="left")
    for second in range(100):
        drifting.push(chunk, time_s=second * 1.0005)
    lossy.push(chunk, time_s=0)
    lossy.push(chunk, time_s=1.01)
    with pytest.warns(InputWarning, match="gap of 0.02 s"):
        lossy.push(chunk, time_s=2.02)
    assert (drifting.resets, lossy.resets) == (0, 1)


@pytest.mark.parametrize("name", ["esn", "esn stance", "ed_fnn", "tcn_live"])
def test_a_streams_memory_is_constant(name):
    detector, fold = trained(*LIVE[name])
    stream, chunk = detector.stream(side="left"), inputs(detector, fold.test[0])
    peaks = [peak_bytes(lambda n=n: sum(len(stream.push(chunk)) for _ in range(n))) for n in (3, 3, 20)]
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.parametrize(
    ("overrides", "step"),
    [
        (small("esn_bi"), "mean"),
        (small("esn_daily"), "backward pass"),
        (small("tcn_daily"), "walking bouts"),
        (small("mlp"), "zero-phase filter"),
        ((*small("esn"), "target=force"), "decoder"),
    ],
)
def test_an_offline_detector_names_the_step_that_needs_the_future(overrides, step):
    for action in (lambda detector: detector.stream(side="left"), to_c):
        with pytest.raises(InputError, match=f"offline.*{step}"):
            action(trained(*overrides)[0])


def compiled(detector, folder, main="example.c"):
    for name, text in to_c(detector).files.items():
        (folder / name).write_text(text)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O2"]
    subprocess.run(["cc", *flags, "-I.", "detector.c", main, "-lm", "-o", "example"], cwd=folder, check=True)
    return folder / "example"


def run_c(program, recording):
    return subprocess.run([program, recording.side], input=signal_csv(recording), capture_output=True, text=True)


def check_c(detector, recording, folder):
    done = run_c(compiled(detector, folder), recording)
    assert done.returncode == 0, done.stderr
    python = detector.decode(recording, detector.outputs([recording])[0])
    theirs, ours = (t.sort_values(["event", "side", "time_s"]) for t in (pd.read_csv(StringIO(done.stdout)), python))
    assert len(ours) > 10
    assert theirs[["event", "side"]].to_numpy().tolist() == ours[["event", "side"]].to_numpy().tolist()
    np.testing.assert_allclose(theirs["time_s"], ours["time_s"], atol=1.001 / recording.rate_hz)
    return done.stderr


@pytest.mark.parametrize("name", IN_C)
def test_exported_c_gives_the_python_events(name, tmp_path):
    detector, fold = trained(*LIVE[name])
    assert check_c(detector, fold.test[-1], tmp_path) == ""


OUTPUTS_C = """
#include <stdio.h>
#include "detector.h"
int main(void) {
    static gait_detector d;
    gait_event events[GAIT_MAX_EVENTS];
    float sample[GAIT_CHANNELS];
    gait_init(&d, GAIT_RIGHT);
    while (fread(sample, sizeof sample, 1, stdin)) {
        gait_step(&d, sample, events);
        fwrite(&d.steps, sizeof d.steps, 1, stdout);
        fwrite(d.outputs, sizeof d.outputs, 1, stdout);
    }
    return 0;
}
"""


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("esn at 128 Hz", 0), ("esn stance", 0), ("tcn_live", 1e-5), ("tcn_live at the waist", 1e-5)],
)
def test_the_exports_rehearsal_is_what_compiled_c_computes_from_the_first_sample(name, tolerance, tmp_path):
    detector, fold = trained(*LIVE[name])
    walk = replace(fold.test[-1], side="right")
    (tmp_path / "outputs.c").write_text(OUTPUTS_C)
    program = compiled(detector, tmp_path, "outputs.c")
    written = subprocess.run(program, input=inputs(detector, walk).tobytes(), capture_output=True, check=True).stdout
    rows = np.frombuffer(written, [("steps", "i4"), ("outputs", "f4", (len(detector.target.columns),))])
    rows = rows[rows["steps"] > 0]
    np.testing.assert_allclose(rows["outputs"], rehearsed(detector, walk)[rows["steps"] - 1], rtol=0, atol=tolerance)


@pytest.mark.parametrize(
    "overrides",
    [
        ("model=esn", "model.ridge=1e-12", "data.channels=[acc_v]"),
        (*small("esn_live"), "model.spectral_radius=6"),
    ],
)
def test_an_export_whose_arithmetic_parts_from_the_detectors_is_refused(overrides, cli, tmp_path, monkeypatch):
    detector, fold = trained(*overrides)
    detector.save(tmp_path / "d.safetensors")
    with monkeypatch.context() as patch:
        patch.setenv("PATH", "")  # no compiler
        status, _, err = cli("export", "d.safetensors", "--to", "c", "-o", "gait")
    assert (status, (tmp_path / "gait").exists()) == (1, False)
    assert re.fullmatch(r"d\.safetensors: cannot be exported faithfully.*model\.ridge.*\n", err)
    # The refusal is earned: compiled anyway, it gives other events.
    monkeypatch.setattr("gaitbench.deploy.c_check.LARGEST_ROUNDING", np.inf)
    with pytest.raises(AssertionError):
        check_c(detector, fold.test[0], tmp_path)


def test_the_papers_reservoir_as_make_fit_trains_it_is_exported(cli, tmp_path):
    trained()[0].save(tmp_path / "d.safetensors")
    status, out, _ = cli("export", "d.safetensors", "--to", "c", "-o", "gait")
    assert (status, "SIMULATED" in out, (tmp_path / "gait/detector.c").exists()) == (0, True, True)


def test_a_ready_detector_is_exported_by_name_and_never_written_over(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("gaitbench.detector.ready.FOLDER", tmp_path / "ready")
    trained(*LIVE["tcn_live"])[0].save(stored := tmp_path / "ready/foot-live.safetensors")
    assert cli("export", "foot-live", "--to", "c", "-o", "foot-live")[0] == 0
    assert "already exists" in cli("export", "foot-live", "--to", "c", "-o", "foot-live")[2]
    assert "the detector itself" in cli("export", "foot-live", "--to", "onnx", "-o", stored, "--overwrite")[2]


def test_the_live_tcn_at_its_full_size_fits_a_small_microcontroller():
    plan = plan_for("model=tcn_live", "data.site=waist", "target.events=[HS,TO]")
    export = to_c(untrained(plan, plan.folds[0].train[:1]))
    assert (export.flash_bytes < 256 * 1024, export.ram_bytes < 96 * 1024) == (True, True)


def test_the_c_example_takes_no_gyroscope_only_where_it_is_optional_and_no_other_rate(tmp_path):
    detector, fold = trained(*LIVE["esn_daily_live"])
    walk = replace(fold.test[0], signals=fold.test[0].signals[:, :3], channels=ACC)
    assert check_c(detector, walk, tmp_path) == ""
    assert "does not fit 100 Hz" in run_c(tmp_path / "example", replace(walk, rate_hz=104, events={})).stderr
    assert "no gyr_ap column" in run_c(compiled(trained(*LIVE["esn_live"])[0], tmp_path), walk).stderr


@pytest.mark.parametrize("name", ["esn_live", "tcn_live"])
def test_exported_c_restarts_after_a_nan(name, tmp_path):
    detector, fold = trained(*LIVE[name])
    signals = fold.test[0].signals.copy()
    signals[8:60] = np.nan
    with pytest.warns(InputWarning, match="skipped 1 part"):
        assert "Row 10 has a missing value" in check_c(detector, replace(fold.test[0], signals=signals), tmp_path)


@needs("voisard2023")
@pytest.mark.parametrize("model", ["esn", "esn_live", "ed_fnn"])
def test_exported_c_on_a_real_recording(model, tmp_path):
    plan = make_plan(
        resolve(
            [f"model={model}", "data=voisard2023", "data.site=foot", "data.subjects=[1,2,5,6]", "budget.max_steps=200"]
        )
    )
    fold = plan.folds[0]
    detector = fit_detector(plan, fold.train, fold.validation).detector
    assert check_c(detector, fold.test[1], tmp_path) == ""
    if model == "esn":
        assert to_c(detector).flash_bytes < 32 * 1024
        assert to_c(detector).ram_bytes < 4 * 1024


def test_what_cannot_be_exported_is_refused_with_the_reason():
    for name in ("mlp", "tcn"):
        with pytest.raises(InputError, match="only live reservoirs, causal TCNs"):
            to_c(trained(*LIVE[name])[0])
    with pytest.raises(InputError, match="only networks"):
        to_onnx(trained(*LIVE["esn"])[0])


def test_a_site_name_cannot_break_out_of_a_c_comment():
    detector = trained(*LIVE["esn"])[0]
    hostile = replace(detector, expects=replace(detector.expects, site="foot */\n#error x"))
    assert "*/\n#error" not in to_c(hostile).files["detector.h"]


# An export takes seconds, so four recurrent networks cover both cells and every block. `tcn` is in the docs' example.
@pytest.mark.parametrize(
    "model", ["mlp", "cnn", "ed_fnn", "tcn_live", "gru", "bilstm", "stacked_lstm_att", "cnn_bigru_att"]
)
def test_onnxruntime_matches_torch(model):
    # The exporter traces a recurrent layer step by step, so its window is short.
    plan = plan_for(*small(model), *["model.window=8"] * ("gru" in model or "lstm" in model))
    detector, fold = untrained(plan, plan.folds[0].train), plan.folds[0]
    content = to_onnx(detector)
    assert str(ROOT).encode() not in content
    session = onnxruntime.InferenceSession(content)
    about = {key: json.loads(text) for key, text in session.get_modelmeta().custom_metadata_map.items()}
    assert (about["rate_hz"], about["channels"], about["units"][::3]) == (
        100,
        list(detector.channels),
        ["m/s^2", "rad/s"],
    )
    scaled = detector.features(fold.test[0])[0].values
    plain = np.sinh(scaled) if detector.features.squash else scaled
    physical = (plain * detector.features.scale + detector.features.offset).astype("f4")
    for batch, length in ((1, 200), (7, 331)):
        expected = detector.model.predict([scaled[:length]])[0]
        if about["window"] is None:
            signals, expected = np.stack([physical[:length]] * batch), np.stack([expected] * batch)
        else:
            signals = np.stack([physical[i : i + about["window"]] for i in range(batch)])
            expected = expected[about["window"] - 1 + about["output_offset"] :][:batch]
        np.testing.assert_allclose(session.run(None, {"signals": signals})[0], expected, atol=1e-5)


def test_the_docs_onnx_example_gets_the_detectors_events(cli, tmp_path):
    detector, fold = trained(*small("tcn"))
    walk = next(r for r in fold.test if r.condition == "fast" and r.side == "right")
    detector.save(tmp_path / "d.safetensors")
    (tmp_path / "walk.csv").write_text(signal_csv(walk))
    assert cli("export", "d.safetensors", "--to", "onnx", "-o", "gait.onnx")[0] == 0
    assert "already exists" in cli("export", "d.safetensors", "--to", "onnx", "-o", "gait.onnx")[2]
    names = {}
    exec(re.search(r"```python\n(import json.*?)```", (ROOT / "docs/deploy.md").read_text(), re.DOTALL)[1], names)
    np.testing.assert_allclose(names["events"]["HS_own"], detector.predict(walk).query("event == 'HS'")["time_s"])
