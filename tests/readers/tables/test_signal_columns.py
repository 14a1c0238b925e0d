"""Naming a table's signals by hand."""

import pytest

from tests.support.sensor_files import G_AND_DEGREES, assert_is_the_walk, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def test_the_columns_rate_and_units_can_all_be_given(tmp_path):
    backwards = G_AND_DEGREES[["gyr_v", "gyr_ml", "gyr_ap", "acc_v", "acc_ml", "acc_ap"]]
    path = write(tmp_path, backwards.set_axis(list("abcdef"), axis=1).to_csv(index=False))
    assert_is_the_walk(path, columns="f,e,d,3,2,1", rate_hz=100, acc_unit="g", gyr_unit="deg/s")
