"""Parquet files."""

import pytest

from tests.support.sensor_files import NATIVE, STAMPS, assert_is_the_walk

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def test_parquet_with_timestamps_is_the_same_walk(tmp_path):
    path = tmp_path / "walk.parquet"
    NATIVE.assign(time_s=STAMPS).rename(columns={"time_s": "time"}).to_parquet(path)
    assert_is_the_walk(path)
