"""The example in docs/own-model.md works as it is printed."""

import re
import sys

import pytest

from gaitbench import Detector
from gaitbench.errors import InputError
from tests.support.fits import SMALL, result_in
from tests.support.paths import ROOT


def first_code_block(language):
    page = (ROOT / "docs/own-model.md").read_text()
    return re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]


@pytest.mark.slow
def test_the_example_model_fits_and_needs_trust_to_load(cli, tmp_path, monkeypatch):
    (tmp_path / "my_models.py").write_text(first_code_block("python"))
    (tmp_path / "my_configs/model").mkdir(parents=True)
    (tmp_path / "my_configs/model/pooled.yaml").write_text(first_code_block("yaml"))
    monkeypatch.syspath_prepend(tmp_path)
    assert cli("fit", "--config-dir", "my_configs", "model=pooled", "budget=quick", *SMALL, "out=run").status == 0
    assert result_in(tmp_path / "run")["scores"]["HS"]["f1"] > 0.5

    # Without trust, the user's module is not even imported.
    del sys.modules["my_models"]
    with pytest.raises(InputError, match=r"my_models\.Pooled.*--trust"):
        Detector.load("run/detector.safetensors")
    assert "my_models" not in sys.modules
    assert Detector.load("run/detector.safetensors", trust=True).site == "foot"
