"""Axivity's .cwa files."""

import re
from datetime import datetime

import numpy as np
import pytest

import gaitbench
from gaitbench.readers.formats import axivity_cwa
from gaitbench.readers.read import Options, read_file
from tests.support.logger_files import assert_is_the_walk_with_a_gap, cwa
from tests.support.sensor_files import WALK, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")

HEADER_BYTES = 1024
PACKET_BYTES = 512


def test_it_is_read_at_the_loggers_true_rate_across_excerpts(tmp_path, monkeypatch):
    monkeypatch.setattr(axivity_cwa, "BATCH_BYTES", 7 * PACKET_BYTES)
    recording = gaitbench.read(write(tmp_path, cwa(tmp_path, repeats=3, rate_hz=98.7)))
    assert recording.rate_hz == 98.7
    assert recording.started == datetime(2026, 3, 2, 9)
    np.testing.assert_allclose(recording.signals, np.tile(WALK.signals, (3, 1)), atol=3e-3)


def test_a_damaged_packet_is_a_gap_and_a_cut_one_is_noted(tmp_path):
    content = bytearray(cwa(tmp_path)[:-100])
    content[HEADER_BYTES + 5 * PACKET_BYTES + 99] ^= 1  # One bit of the sixth packet, which has samples 200 to 239.
    reading = read_file(write(tmp_path, bytes(content)), Options())
    assert_is_the_walk_with_a_gap(reading.recording, 200, 240)
    assert re.search("ends inside a packet.*1 damaged", " ".join(reading.notes))


@pytest.mark.parametrize(("field", "shift"), [("day", 17), ("month", 22), ("year", 26)])
def test_a_packet_with_a_false_date_and_a_right_checksum_is_a_gap(field, shift, tmp_path):
    content = bytearray(cwa(tmp_path))
    words = np.frombuffer(content, "<u2", PACKET_BYTES // 2, HEADER_BYTES + 5 * PACKET_BYTES)
    n_bits = {"day": 5, "month": 4, "year": 6}[field]
    words[8] &= ~(((1 << n_bits) - 1) << (shift - 16)) & 0xFFFF  # The date is in the high word of the time.
    words[-1] = -int(words[:-1].sum()) % 2**16
    reading = read_file(write(tmp_path, bytes(content)), Options())
    assert_is_the_walk_with_a_gap(reading.recording, 200, 240)
