"""The tool that fits felius's clocks, on a real walk whose feet are given other clocks."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from tests.support.loaded_datasets import load
from tests.support.paths import ROOT, needs


@pytest.mark.slow
@needs("felius")
def test_feet_that_start_later_and_run_at_other_rates_are_put_back_on_the_frozen_times(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    (waist,) = load("felius", "data.subjects=S006H")
    feet = []
    swings_s = []
    for foot, n_late, speed in zip(
        load("felius", "data.subjects=S006H", "data.site=foot"), (333, 170), (0.99, 1.015), strict=True
    ):
        times_s = np.column_stack([foot.events["TO", foot.side], foot.events["HS", foot.side]])
        swings_s.append((times_s - n_late / foot.rate_hz) / speed)
        feet.append(replace(foot.without_reference(), signals=foot.signals[n_late:], rate_hz=speed * foot.rate_hz))

    fits = import_module("felius_clocks").fit_feet(waist.without_reference(), feet, swings_s)
    for foot, its_swings_s, fit in zip(feet, swings_s, fits, strict=True):
        fitted_s = fit.clock.at_waist(its_swings_s[:, 1])
        assert np.abs(waist.events["HS", foot.side][:, None] - fitted_s).min(axis=1).max() < 0.02
