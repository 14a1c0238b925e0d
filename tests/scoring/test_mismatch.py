"""What `score` says when one change to the reference would mend a poor match."""

import warnings

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.errors import InputWarning


@pytest.fixture
def steps():
    """A hundred heel strikes, about 0.55 s apart."""
    times_s = np.cumsum(np.random.default_rng(0).normal(0.55, 0.015, 100))
    return pd.DataFrame({"time_s": times_s, "event": "HS", "side": ["left", "right"] * 50})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("time_s = time_s + 0.6", r"reference seems to be 0\.600 s later than detected.* 0\.00 .* would be 1\.00"),
        ("time_s = time_s - 2", r"2\.000 s earlier"),
        ("time_s = time_s + 1700000000", r"1700000000\.000 s later"),
        ("time_s = time_s * 1000", r"reference seem to be in milliseconds, not seconds\. "),
        ("time_s = time_s * 128", "samples at 128 Hz"),
        ("time_s = time_s * 1000 + 5000", r"milliseconds, not seconds, and then .* 5\.000 s later"),
    ],
)
def test_score_names_the_lag_or_unit_and_does_not_apply_it(change, message, steps):
    with pytest.warns(InputWarning, match=message):
        scores = gaitbench.score(reference=steps.eval(change), detected=steps)
    assert scores["HS"]["f1"] < 0.75


def test_score_names_swapped_sides(steps):
    swapped = steps.assign(side=["right", "left"] * 50)
    with pytest.warns(InputWarning, match="left and right seem swapped"):
        gaitbench.score(reference=steps, detected=swapped)


@pytest.mark.parametrize("seed", range(5))
def test_score_makes_no_excuse_for_a_poor_detector(seed, steps):
    errors_s = np.random.default_rng(seed).normal(0, 0.15, 100)
    rough = steps.assign(time_s=steps["time_s"] + errors_s)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        gaitbench.score(reference=steps, detected=rough)
