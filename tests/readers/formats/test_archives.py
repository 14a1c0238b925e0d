"""Packed files, and the limits on a file's size."""

import bz2
import gzip
import lzma

import pyarrow
import pytest

import gaitbench
from gaitbench.errors import InputError
from gaitbench.readers import limits
from tests.support.sensor_files import TEXT, assert_is_the_walk, write, zipped

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")

PACKED_WALKS = {
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode("utf-16")),
    "xz": lzma.compress(TEXT.encode()),
    "zstd": pyarrow.compress(TEXT.encode(), "zstd", asbytes=True),
    "zip": zipped({"a/walk.csv": TEXT, "__MACOSX/a/._walk.csv": "x"}),
}


@pytest.mark.parametrize("packing", PACKED_WALKS)
def test_a_packed_file_is_the_same_walk(packing, tmp_path):
    assert_is_the_walk(write(tmp_path, PACKED_WALKS[packing]))


@pytest.mark.parametrize("packing", PACKED_WALKS)
def test_a_packed_file_that_is_cut_short_is_refused(packing, tmp_path):
    path = write(tmp_path, PACKED_WALKS[packing][:-3000])
    with pytest.raises(InputError, match="cut short or damaged"):
        gaitbench.read(path)


@pytest.mark.parametrize("packing", ["gzip", "zip"])
def test_a_file_that_unpacks_too_far_is_refused(packing, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_RATIO", 10)
    monkeypatch.setattr(limits, "UNPACKED_FREELY", 2**16)
    blank_lines = b"\n" * 2**22
    content = gzip.compress(blank_lines) if packing == "gzip" else zipped({"a.csv": blank_lines})
    with pytest.raises(InputError, match="unpacks to over"):
        gaitbench.read(write(tmp_path, content))
