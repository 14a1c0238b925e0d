"""Whether a W&B run is offline or online."""

from types import SimpleNamespace

import pytest
import wandb

from gaitbench.experiment.config import resolve
from gaitbench.experiment.tracking import start_run


@pytest.fixture
def mode_of(monkeypatch, tmp_path):
    """A function that gives the mode in which a fit with these overrides would start W&B. Nothing is started."""
    monkeypatch.setattr(wandb, "init", lambda **options: SimpleNamespace(mode=options["mode"], dir=tmp_path / "files"))
    monkeypatch.delenv("WANDB_MODE")

    def mode(*overrides):
        return start_run(resolve(overrides)["wandb"], tmp_path).mode

    return mode


def test_wandb_is_offline_by_default(mode_of):
    assert mode_of() == "offline"


def test_the_config_turns_wandb_online(mode_of):
    assert mode_of("wandb.mode=online") == "online"


def test_an_agent_turns_wandb_online(mode_of, monkeypatch):
    monkeypatch.setenv("WANDB_SWEEP_ID", "sweep1")
    assert mode_of() == "online"
