"""Several datasets in one experiment."""

import pytest

from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from tests.support.paths import needs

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
