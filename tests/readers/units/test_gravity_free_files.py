"""Files whose acceleration has had gravity taken out, and do not say so."""

import pytest

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from tests.support.sensor_files import csv_of, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.fixture(scope="module")
def walks():
    return synthetic.load(site="waist", people=2, duration_s=8)


@pytest.mark.parametrize("scale", [0.5, 1, 2])
def test_gravity_free_acceleration_is_never_taken_as_g(scale, walks, tmp_path):
    bias = [0.5, 0, 0.4]
    for walk in walks:
        acc = walk.signals[:, :3]
        free_acc = acc - acc.mean(axis=0)
        path = write(tmp_path, csv_of(["t", "ax", "ay", "az"], walk.times_s, scale * free_acc + bias))
        with pytest.raises(InputError, match="not gravity"):
            gaitbench.read(path)
