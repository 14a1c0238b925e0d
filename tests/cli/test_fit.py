"""`gaitbench fit` refuses bad input in one line."""

import pytest

from tests.support.fits import SMALL
from tests.support.paths import needs


def slow(overrides, message, *marks):
    """A mistake that is found only after the data is loaded."""
    return pytest.param(overrides, message, marks=[pytest.mark.slow, *marks])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("model=lsmt", "unknown model 'lsmt'. Did you mean lstm?"),
        ("model.unitz=3", "unknown key model.unitz"),
        ("modle=esn", "unknown key modle"),
        ("seed=0,1", "pass -m"),
        ("esn", "Write key=value"),
        ("data.site=wrist", "no site 'wrist'"),
        slow("+model.colour=3", "unknown setting model.colour"),
        slow("model.units=many", "model.units=many is not valid"),
        slow("model.leak=2", "model.leak=2 is not valid"),
        slow("data.channels=[mag_x]", "no channel 'mag_x'"),
        slow("data.group=old", "no group 'old'"),
        slow("split=kfold split.k=9", "needs at least 9 people"),
        slow("target=stance target.events=[FF]", "cannot give FF"),
        slow("model=mlp trainer.colour=3", "Lightning refuses"),
        slow("data=gaitmap split=within target=force", "gaitmap has no force", needs("gaitmap")),
        slow("data=bach2022 data.channels=[gyr_ml]", "no channel 'gyr_ml'", needs("bach2022")),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(cli, tmp_path, overrides, message):
    simulator_settings = () if "data=" in overrides else SMALL
    status, out, err = cli("fit", *simulator_settings, *overrides.split(), "out=run")
    assert status == 1
    assert out == ""
    assert err.count("\n") == 1
    assert message in err
    assert list(tmp_path.iterdir()) == []
