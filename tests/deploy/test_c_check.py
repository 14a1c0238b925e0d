"""The check of C's arithmetic that needs no compiler, against what a compiler gives."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from gaitbench.deploy.c_export import rehearsed
from gaitbench.models.export import c_model_of
from tests.support.exported_c import assert_c_gives_the_python_events, compiled
from tests.support.fits import trained
from tests.support.live_detectors import live, samples_for
from tests.support.small_models import small

pytestmark = pytest.mark.slow

# After each binary sample that it reads, this writes the number of steps so far and the model's outputs.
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
    [
        *((name, 0) for name in ("esn at 128 Hz", "esn stance", "esn_delays", "esn_delays, not a ring", "ridge_live")),
        *((name, 1e-5) for name in ("tcn_live", "tcn_live at the waist", "lstm_stateful", "stateful gru")),
        *((name, 1e-4) for name in ("mlp forecasting", "ed_fnn log-odds")),
    ],
)
def test_the_rehearsal_is_what_compiled_c_computes_from_the_first_sample(name, tolerance, tmp_path):
    detector, fold = live(name)
    walk = replace(fold.test[-1], side="right")
    (tmp_path / "outputs.c").write_text(OUTPUTS_C)
    program = compiled(detector, tmp_path, main="outputs.c")
    process = subprocess.run(program, input=samples_for(detector, walk).tobytes(), capture_output=True, check=True)
    row_type = [("steps", np.int32), ("outputs", np.float32, (len(detector.target.columns),))]
    rows = np.frombuffer(process.stdout, row_type)
    rows = rows[rows["steps"] > 0]
    rehearsal = rehearsed(detector, c_model_of(detector.model), walk)
    np.testing.assert_allclose(rows["outputs"], rehearsal[rows["steps"] - 1], rtol=0, atol=tolerance)


UNFAITHFUL = [
    pytest.param(("model=esn", "model.ridge=1e-12", "data.channels=[acc_v]"), id="huge readout weights"),
    pytest.param((*small("esn_live"), "model.spectral_radius=6"), id="chaotic reservoir"),
]


@pytest.mark.parametrize("overrides", UNFAITHFUL)
def test_an_export_whose_arithmetic_parts_from_the_detectors_is_refused(overrides, cli, tmp_path, monkeypatch):
    detector, _ = trained(*overrides)
    detector.save(tmp_path / "d.safetensors")
    monkeypatch.setenv("PATH", "")  # no compiler
    status, _, err = cli("export", "d.safetensors", "--to", "c", "-o", "gait")
    assert status == 1
    assert not (tmp_path / "gait").exists()
    assert re.fullmatch(r"d\.safetensors: cannot be exported faithfully.*model\.ridge.*\n", err)


@pytest.mark.parametrize("overrides", UNFAITHFUL)
def test_a_refused_export_that_is_compiled_anyway_gives_other_events(overrides, tmp_path, monkeypatch):
    detector, fold = trained(*overrides)
    monkeypatch.setattr("gaitbench.deploy.c_export.LARGEST_ROUNDING", np.inf)
    with pytest.raises(AssertionError):
        assert_c_gives_the_python_events(detector, fold.test[0], tmp_path)
