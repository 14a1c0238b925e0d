"""The stable names by which detector files know the built-in models and targets."""

import re

import pytest

from gaitbench.parts import PARTS, stable_name
from gaitbench.settings import locate
from tests.support.paths import ROOT

RELEASED_MODELS = ["esn", "esn_kernel", "network", "mlp", "cnn", "recurrent", "ed_fnn", "tcn", "tkeo", "mobgap"]
RELEASED_TARGETS = ["peaks", "stance", "percent", "force", "marks", "events_and_force", "steps"]


@pytest.mark.parametrize("name", RELEASED_MODELS + RELEASED_TARGETS)
def test_no_stable_name_is_lost(name):
    assert name in PARTS


@pytest.mark.parametrize("name", PARTS)
def test_a_stable_name_leads_to_a_class(name):
    assert isinstance(locate(name), type)


def test_the_stable_names_are_those_of_the_built_in_models_and_targets():
    import_paths = []
    for group in ("model", "target"):
        for config in (ROOT / "configs" / group).glob("*.yaml"):
            import_paths += re.findall(r"_target_: (\S+)", config.read_text())
    assert {stable_name(path) for path in import_paths} == set(PARTS)
