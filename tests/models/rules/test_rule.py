"""Rules and the `marks` target go together."""

import pytest

from gaitbench.errors import InputError
from tests.support.fits import trained


@pytest.mark.parametrize("overrides", [("model=tkeo", "target=bump"), ("model=esn", "target=marks")])
def test_marks_are_for_rules_alone(overrides):
    with pytest.raises(InputError, match="cannot use target"):
        trained(*overrides)
