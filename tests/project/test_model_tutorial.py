"""The pages on your own model work as they are printed."""

import re
import sys

import pytest

import gaitbench
from gaitbench import Detector
from gaitbench.errors import InputError
from gaitbench.experiment import run
from gaitbench.experiment.config import resolve
from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.boards import MATCHED, collect
from gaitbench.suites.suite_file import cells_of
from tests.support.doc_pages import code_blocks, commands_in, save_files_of, text_of
from tests.support.fits import result_in
from tests.support.own_models import Dense
from tests.support.paths import ROOT

PAGE = "docs/own-model.md#Tutorial"
pytestmark = pytest.mark.slow


def test_the_tutorial_ends_with_a_matched_table_and_a_tuned_model(cli, tmp_path, monkeypatch):
    save_files_of(PAGE)
    monkeypatch.syspath_prepend(tmp_path)
    for command in commands_in(code_blocks(PAGE, "sh")):
        status, out, err = cli(*command)
        assert status == 0, err
    # The sweep comes last, and prints the best trial's command.
    assert "python -m gaitbench fit --config-dir=my_configs model=pooled" in out
    assert result_in(tmp_path / "runs/first")["scores"]["HS"]["f1"] > 0.5
    (board,), _ = collect(tmp_path / "runs/mine")
    assert board.kind == MATCHED
    assert sorted(entrant.label for entrant in board.entrants) == ["my_ridge", "pooled", "small_esn"]
    assert min(entrant.area for entrant in board.entrants if entrant.label != "pooled") > 0.5

    # Without trust, the user's module is not even imported.
    del sys.modules["my_models"]
    with pytest.raises(InputError, match=r"my_models\.Pooled.*--trust"):
        Detector.load("runs/first/detector.safetensors")
    assert "my_models" not in sys.modules
    assert Detector.load("runs/first/detector.safetensors", trust=True).site == "foot"


def terms_of(config):
    result = {"config": config, "data": {"channels": []}}
    return tracks.pipeline(result), tracks.training_amount(result), config["data"], config["split"], config["labs"]


@pytest.mark.parametrize("model", ["my_ridge", "pooled"])
def test_the_lines_for_the_published_suite_give_the_cells_of_its_live_track(tmp_path, monkeypatch, model):
    monkeypatch.chdir(tmp_path)
    save_files_of(PAGE)
    lines = re.findall(r"  - \{<<: \[\*live.*\n", text_of(PAGE))
    (tmp_path / "labs.yaml").write_text((ROOT / "configs/suite/labs.yaml").read_text() + "".join(lines))
    cells = cells_of("labs.yaml", [])
    mine, published = (
        [cell for cell in cells if {f"model={name}", "split=kfold"} <= set(cell)] for name in (model, "tcn_causal")
    )
    assert len(mine) == len(published) == 24
    for ours, theirs in zip(mine, published, strict=True):
        assert terms_of(resolve(ours, tmp_path / "my_configs")) == terms_of(resolve(theirs))


def test_the_published_cells_overrides_give_a_class_the_terms_of_their_track(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/labs").symlink_to(ROOT / "results/labs")
    configs = []
    monkeypatch.setattr(run, "make_plan", configs.append)
    monkeypatch.setattr(run, "run_plan", lambda *arguments, **options: None)
    names = {"gaitbench": gaitbench, "MyNet": Dense}
    exec(code_blocks("docs/own-model.md#Adding a result", "python")[0], names)

    assert len({config["out"] for config in configs}) == 32
    assert terms_of(configs[-1]) == terms_of(names["published"]["config"])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_lightning_script_learns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    exec(code_blocks("docs/own-model.md#Your own Lightning", "python")[0], names)
    assert names["scores"][0]["f1_area"] > 0.5
