"""However a file is damaged, reading it gives either a result or one clear line that names the file."""

import gzip
import warnings

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gaitbench
from gaitbench.errors import InputError
from gaitbench.readers.labels.events import read_events
from tests.support.logger_files import cwa, geneactiv, gt3x, gt3x_log
from tests.support.sensor_files import SAME_WALK, TEXT, write

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")]

TELLING_BYTES = st.sampled_from(
    [*b'0 1 - . , ; " e9 nan inf : \x00 \xff PAR1 acc_x time'.split(), b"\n", b"\t", b" ", b"PK\x03\x04"]
)
# An edit is a position, a number of bytes to take out there, and the bytes to put in. The largest number cuts the file.
TEXT_EDIT = st.tuples(st.integers(0, 900), st.integers(0, 60) | st.just(900), TELLING_BYTES | st.binary())
BINARY_EDIT = st.tuples(st.integers(0, 9000), st.integers(0, 9) | st.just(99_999), st.binary(max_size=9))


def edited(content, edits):
    content = bytearray(content)
    for start, length, replacement in edits:
        content[start : start + length] = replacement
    return bytes(content)


def assert_reads_or_refuses(count_rows, path, *, min_rows, bugs):
    """`bugs` are the exceptions that would show the refusal to be an accident in our code."""
    try:
        n_rows = count_rows(path)
    except InputError as error:
        refusal = error
    else:
        assert n_rows >= min_rows
        return
    assert str(refusal).startswith(f"{path}: ")
    assert not isinstance(refusal.__cause__, bugs)


def count_samples(path):
    return gaitbench.read(path).n_samples


def count_events(path):
    return len(read_events(path))


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(way=st.sampled_from(list(SAME_WALK)), edits=st.lists(TEXT_EDIT, max_size=5))
def test_damaged_text(way, edits, tmp_path):
    intact = write(tmp_path, SAME_WALK[way]).read_bytes()[:900]
    path = write(tmp_path, edited(intact, edits))
    bugs = (LookupError, TypeError, Warning)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert_reads_or_refuses(count_samples, path, min_rows=1, bugs=bugs)
        assert_reads_or_refuses(count_events, path, min_rows=0, bugs=bugs)


def damaged_binary_file(kind, edits, folder):
    if kind == "cwa":
        return edited(cwa(folder), edits)
    if kind == "geneactiv":
        return edited(geneactiv(), edits)
    if kind == "log inside a gt3x":
        return gt3x(edited(gt3x_log(), edits))
    if kind == "gt3x":
        return edited(gt3x(gt3x_log()), edits)
    return edited(gzip.compress(TEXT.encode()), edits)


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    kind=st.sampled_from(["cwa", "geneactiv", "log inside a gt3x", "gt3x", "gzip"]),
    edits=st.lists(BINARY_EDIT, max_size=4),
)
def test_a_damaged_binary_file(kind, edits, tmp_path, capfd):
    path = write(tmp_path, damaged_binary_file(kind, edits, tmp_path))
    assert_reads_or_refuses(count_samples, path, min_rows=1, bugs=(LookupError, TypeError))
    assert capfd.readouterr().err == ""  # A panic in actfast would print here.
