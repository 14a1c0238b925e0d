"""Several datasets in one experiment, and those that the ready detectors must leave out."""

import json

import pytest
from safetensors import safe_open

from gaitbench.datasets.catalogue import signature
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from tests.support.loaded_datasets import load
from tests.support.paths import ROOT, needs

pytestmark = pytest.mark.slow


@needs("voisard2023", "mobilised")
def test_transfer_between_datasets_names_each_person_with_their_dataset():
    overrides = ["data=voisard2023", "data.subjects=[1,2,5,mobilised/HA001]", "split=transfer", "split.test=mobilised"]
    parts = make_plan(resolve(overrides)).folds[0].subjects()
    assert parts["test"] == ["mobilised/HA001"]
    assert sorted(parts["train"] + parts["validation"]) == ["voisard2023/1", "voisard2023/2", "voisard2023/5"]


@needs("mobilised")
def test_simulated_and_real_data_are_never_pooled():
    with pytest.raises(InputError, match="never pooled"):
        make_plan(resolve(["data.site=waist", "data.pool=[mobilised]"]))


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        pytest.param("uniss", ["data.site=waist"], marks=needs("uniss")),
        pytest.param("uniss", ["data.site=shank"], marks=needs("uniss")),
        pytest.param("hapt", ["data.subjects=test"], marks=needs("hapt")),
        pytest.param("akhetova", [], marks=needs("akhetova")),
        pytest.param("felius", ["data.subjects=test", "data.site=waist"], marks=needs("felius")),
        pytest.param("felius", ["data.subjects=test", "data.site=foot"], marks=needs("felius")),
    ],
)
def test_no_shipped_weights_learned_from_what_is_kept_for_testing(name, overrides):
    learned_from = set()
    for path in (ROOT / "gaitbench/detector/trained").glob("*.safetensors"):
        with safe_open(path, "numpy") as file:
            header = file.metadata()
        is_finder = "finder" in path.name
        its = json.loads(header["learned_from"]) if is_finder else Detector.load(path).expects.learned_from
        assert len(its) > 100
        learned_from |= set(its)
    assert learned_from.isdisjoint(map(signature, load(name, *overrides)))
