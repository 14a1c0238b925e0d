"""Damage to a logger's file costs the packets that it touches. The others keep their values and their times."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gaitbench.errors import InputError
from gaitbench.readers.read import Options, read_file
from tests.support.logger_files import cwa, geneactiv, gt3x, gt3x_records
from tests.support.sensor_files import write

pytestmark = pytest.mark.slow
with_a_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
SHARES = st.floats(0, 1, exclude_max=True)
# By format: its bytes, how to wrap them as a file, the bytes of its header, and the samples of one packet.
FORMATS = {
    "cwa": (cwa, bytes, 1024, 40),
    "link": (lambda _: b"".join(gt3x_records(26)), lambda log: gt3x(log, scale="Acceleration Scale: 256"), 0, 100),
    "gt3x+": (lambda _: b"".join(gt3x_records(0)), lambda log: gt3x(log, scale="Acceleration Scale: 256"), 0, 100),
    "geneactiv": (lambda _: geneactiv(), bytes, geneactiv().index(b"Recorded Data"), 300),
}


def samples_left_and_all(kind, damage, folder):
    """Read a file with and without damage below its header, and check that the samples that are left are unchanged."""
    make, wrap, header_bytes, _ = FORMATS[kind]
    content = make(folder)
    damaged_content = content[:header_bytes] + damage(bytearray(content[header_bytes:]))
    intact = read_file(write(folder, wrap(content)), Options()).recording
    damaged = read_file(write(folder, wrap(damaged_content)), Options()).recording
    first = round((damaged.started - intact.started).total_seconds() * intact.rate_hz)
    is_left = np.isfinite(damaged.signals[:, 0])
    expected = intact.signals[first : first + damaged.n_samples]
    np.testing.assert_allclose(damaged.signals[is_left], expected[is_left], atol=1e-3)
    return is_left.sum(), intact.n_samples


@with_a_folder
@given(kind=st.sampled_from(["cwa", "link", "gt3x+"]), share=SHARES, bit=st.integers(0, 7))
def test_one_flipped_bit_costs_one_packet(kind, share, bit, tmp_path):
    """A GENEActiv page has no checksum, so it is not among these."""

    def flip(body):
        body[int(share * len(body))] ^= 1 << bit
        return bytes(body)

    n_left, n_all = samples_left_and_all(kind, flip, tmp_path)
    assert n_left == n_all - FORMATS[kind][-1]


@with_a_folder
@given(kind=st.sampled_from(list(FORMATS)), share=st.floats(0.35, 1))
def test_a_cut_file_keeps_its_whole_packets(kind, share, tmp_path):
    n_left, n_all = samples_left_and_all(kind, lambda body: bytes(body[: int(share * len(body))]), tmp_path)
    assert share * n_all - FORMATS[kind][-1] - 1 <= n_left <= share * n_all + 1


@pytest.mark.parametrize("kind", FORMATS)
def test_a_file_that_is_cut_in_its_first_packet_is_refused(kind, tmp_path):
    with pytest.raises(InputError, match=r"Copy it|Export"):
        samples_left_and_all(kind, lambda body: bytes(body[:100]), tmp_path)


@with_a_folder
@given(kind=st.sampled_from(["link", "gt3x+"]), share=SHARES, junk=st.binary(min_size=1, max_size=40))
def test_records_are_found_again_after_bytes_that_do_not_belong(kind, share, junk, tmp_path):
    def insert(body):
        place = int(share * len(body))
        return bytes(body[:place] + junk + body[place:])

    n_left, n_all = samples_left_and_all(kind, insert, tmp_path)
    assert n_left >= n_all - 100
