"""Events that are timed on the signal file's clock, and not from its first sample."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.errors import InputError, InputWarning
from tests.support.manifests import load_rows
from tests.support.sensor_files import NATIVE, STAMPS, WALK, timed

STRIKES_S = WALK.events["HS", "left"]


def files_on_a_clock_from(start_s):
    """The walk twice over, which is 16 s, and the heel strikes of its first half."""
    signals = pd.concat([NATIVE, NATIVE.assign(time_s=WALK.times_s + 8)])
    signals["time_s"] += start_s
    events = pd.DataFrame({"time_s": STRIKES_S + start_s, "event": "HS"})
    return {"walk": signals.to_csv(index=False), "events": events.to_csv(index=False)}


@pytest.mark.parametrize("start_s", [0.2, 2, 1.7e9])
def test_events_bounds_and_rest_on_the_signals_clock(start_s, tmp_path):
    row = f"walk.csv,events.csv,signal,{start_s + 8},{start_s + 10}-{start_s + 12}"
    (walk,) = load_rows(tmp_path, "events,events_clock,end_s,rest", row, **files_on_a_clock_from(start_s))
    np.testing.assert_allclose(walk.events["HS", "left"], STRIKES_S, atol=1e-5)
    assert walk.rest["rest"].tolist() == [[10, 12]]
    assert walk.mask.sum() == 1001  # 801 samples up to end_s, and 200 of rest


@pytest.mark.parametrize("start_s", [0.2, 2])
def test_events_that_fit_both_clocks_give_a_warning_with_the_offset(start_s, tmp_path):
    with pytest.warns(InputWarning, match=f"{start_s} s off"):
        load_rows(tmp_path, "events", "walk.csv,events.csv", **files_on_a_clock_from(start_s))


def test_events_that_fit_only_the_signals_clock_are_refused_until_the_row_says_so(tmp_path):
    with pytest.raises(InputError, match="Set events_clock to signal"):
        load_rows(tmp_path, "events", "walk.csv,events.csv", **files_on_a_clock_from(1.7e9))


def test_events_as_dates_and_times(tmp_path):
    stamps = STAMPS[0] + pd.to_timedelta(STRIKES_S, "s")
    events = "time_s\tevent\n" + "".join(f"{stamp}\tHS\n" for stamp in stamps)
    (walk,) = load_rows(
        tmp_path, "events,events_clock", "walk.csv,events.csv,signal", walk=timed("time", STAMPS), events=events
    )
    np.testing.assert_allclose(walk.events["HS", "left"], STRIKES_S, atol=1e-4)
