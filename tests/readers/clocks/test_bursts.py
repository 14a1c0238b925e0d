"""Stamps that are coarser than the samples: whole seconds, and the arrival times of a radio's packets."""

import numpy as np
import pytest

from tests.support.clocks import read_text, time_telling_csv, timing_error_s


@pytest.mark.parametrize("rate_hz", [None, 100])
def test_whole_second_stamps_with_lost_packets_do_not_drift(rate_hz, tmp_path):
    true_s = np.arange(40, 6000) / 100
    received = np.random.default_rng(0).random(len(true_s)) > 0.02
    outside_gap = (true_s < 30.3) | (true_s > 35.6)
    true_s = true_s[received & outside_gap]
    stamps_s = 1_700_000_000 + np.floor(true_s)

    reading = read_text(tmp_path, time_telling_csv(stamps_s, true_s, "timestamp"), rate_hz=rate_hz)

    assert reading.recording.rate_hz == 100
    assert timing_error_s(reading.recording, first_s=0.4) < 0.06
    assert reading.report["timing"]["gaps"] == [pytest.approx({"start_s": 29.9, "duration_s": 5.3}, abs=0.05)]


@pytest.mark.parametrize(("packet_size", "apart_s"), [(4, 0.0), (4, 0.001), (50, 0.0001)])
def test_stamps_of_arrival_are_spread(packet_size, apart_s, tmp_path):
    """A packet is sent once it is full, and arrives after a random delay. Its samples are stamped `apart_s` apart."""
    samples = np.delete(np.arange(6000), range(3000, 3300))
    packets, places_in_packet = np.divmod(samples, packet_size)
    sent_s = (packets + 1) * packet_size / 100
    delays_s = np.random.default_rng(0).exponential(0.008, 6000)[packets]
    arrived_s = np.maximum.accumulate(sent_s + delays_s + places_in_packet * apart_s)

    reading = read_text(tmp_path, time_telling_csv(arrived_s, samples / 100))

    assert reading.recording.rate_hz == 100
    assert len(reading.report["timing"]["gaps"]) == 1
    assert timing_error_s(reading.recording) < 0.025
