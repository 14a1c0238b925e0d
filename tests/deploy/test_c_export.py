"""Exported C, compiled and compared with the detector."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from gaitbench.datasets.example import signal_csv
from gaitbench.deploy.c_export import to_c
from gaitbench.errors import InputError, InputWarning
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.recording import ACC
from gaitbench.training.fit_detector import fit_detector, untrained
from tests.support.exported_c import assert_c_gives_the_python_events, compiled, run_example
from tests.support.fits import plan_for, trained
from tests.support.live_detectors import IN_C, NOT_IN_C, OFFLINE, live
from tests.support.paths import ROOT, needs
from tests.support.small_models import slow_unless_quick

KB = 1024


@pytest.mark.parametrize("name", slow_unless_quick(IN_C))
def test_exported_c_gives_the_python_events(name, tmp_path):
    detector, fold = live(name)
    c_errors = assert_c_gives_the_python_events(detector, fold.test[-1], tmp_path)
    assert c_errors == ""


@pytest.mark.slow
@pytest.mark.parametrize("name", ["esn_live", "tcn_live"])
def test_exported_c_restarts_after_a_nan(name, tmp_path):
    detector, fold = live(name)
    signals = fold.test[0].signals.copy()
    signals[8:60] = np.nan
    with pytest.warns(InputWarning, match="skipped 1 part"):
        c_errors = assert_c_gives_the_python_events(detector, replace(fold.test[0], signals=signals), tmp_path)
    assert "Row 10 has a missing value" in c_errors


@pytest.mark.slow
def test_exported_c_takes_a_filler_for_a_missing_sample(tmp_path):
    detector, fold = live("esn_live")
    signals = fold.test[0].signals.copy()
    signals[300] = np.nan
    text = signal_csv(replace(fold.test[0], signals=signals))
    command = [compiled(detector, tmp_path), fold.test[0].side]
    missing, *filled = (
        subprocess.run(command, input=text.replace(",,,,,,", 6 * cell), capture_output=True, text=True).stdout
        for cell in (",", ",3e38", ",-3e38")
    )
    assert ",,,,,," in text
    assert float(missing.splitlines()[-1].partition(",")[0]) > 8
    assert filled == [missing, missing]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("arm-none-eabi-gcc"), reason="needs the cross compiler")
def test_the_documented_flags_fuse_the_multiply_adds(tmp_path):
    for name, text in to_c(live("tcn_live")[0]).files.items():
        (tmp_path / name).write_text(text)
    flags = json.loads((ROOT / "results/device.json").read_text())["flags"]
    command = ["arm-none-eabi-gcc", "-std=c99", *flags.split(), "-S", "-o-", "detector.c"]
    assembly = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert assembly.count("vfma") > 5 * assembly.count("vmul")


def test_the_documented_flags_are_the_measured_ones():
    flags = json.loads((ROOT / "results/device.json").read_text())["flags"]
    assert f"arm-none-eabi-gcc {flags} " in (ROOT / "docs/devices.md").read_text(encoding="utf-8")


@pytest.mark.slow
@needs("voisard2023")
@pytest.mark.parametrize("model", ["esn", "esn_live", "ed_fnn"])
def test_exported_c_on_a_real_recording(model, tmp_path):
    data = ["data=voisard2023", "data.site=foot", "data.subjects=[1,2,5,6]"]
    plan = make_plan(resolve([f"model={model}", *data, "budget.max_steps=200"]))
    fold = plan.folds[0]
    detector = fit_detector(plan, fold.train, fold.validation).detector
    c_errors = assert_c_gives_the_python_events(detector, fold.test[1], tmp_path)
    assert c_errors == ""
    if model == "esn":
        export = to_c(detector)
        assert export.flash_bytes < 32 * KB
        assert export.ram_bytes < 4 * KB


@pytest.mark.slow
def test_the_live_tcn_at_its_full_size_fits_a_small_microcontroller():
    plan = plan_for("model=tcn_live", "data.site=waist", "target.events=[HS,TO]")
    export = to_c(untrained(plan, plan.folds[0].train[:1]))
    assert export.flash_bytes < 256 * KB
    assert export.ram_bytes < 96 * KB


def without_gyroscope(walk):
    return replace(walk, signals=walk.signals[:, :3], channels=ACC)


@pytest.mark.slow
def test_the_c_example_does_without_an_optional_gyroscope_but_takes_no_other_rate(tmp_path):
    detector, fold = live("esn_daily_live")
    walk = without_gyroscope(fold.test[0])
    c_errors = assert_c_gives_the_python_events(detector, walk, tmp_path)
    assert c_errors == ""
    too_fast = replace(walk, rate_hz=104, events={})
    assert "does not fit 100 Hz" in run_example(tmp_path / "example", too_fast).stderr


@pytest.mark.slow
def test_the_c_example_asks_for_a_gyroscope_that_is_not_optional(tmp_path):
    detector, fold = live("esn_live")
    process = run_example(compiled(detector, tmp_path), without_gyroscope(fold.test[0]))
    assert "no gyr_ap column" in process.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("overrides", "step"), OFFLINE)
def test_an_offline_detector_names_the_step_that_needs_the_future(overrides, step):
    detector, _ = trained(*overrides)
    with pytest.raises(InputError, match=f"offline.*{step}"):
        to_c(detector)


@pytest.mark.slow
@pytest.mark.parametrize("name", NOT_IN_C)
def test_a_model_with_no_c_export_is_refused_with_the_reason(name):
    detector, _ = live(name)
    with pytest.raises(InputError, match="only live reservoirs, causal TCNs"):
        to_c(detector)


def test_a_site_name_cannot_break_out_of_a_c_comment():
    detector, _ = live("esn")
    hostile = replace(detector, expects=replace(detector.expects, site="foot */\n#error x"))
    assert "*/\n#error" not in to_c(hostile).files["detector.h"]
