"""A sweep or a suite fits many models in one process, so a fit must leave nothing behind."""

import gc
import tracemalloc
from dataclasses import replace

import pytest

from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for


@pytest.mark.slow
def test_sixty_fits_in_one_process_keep_memory_flat():
    plan = plan_for("model.units=60", "target.events=[HS]")
    walks = [plan.folds[0].train[0].cut(0, 500)]

    def fit_seeds(seeds):
        for seed in seeds:
            fit_detector(replace(plan, config=plan.config | {"seed": seed}), walks, walks)

    def bytes_in_use():
        gc.collect()
        current, _peak = tracemalloc.get_traced_memory()
        return current

    fit_seeds(range(30))  # the first fits fill caches
    tracemalloc.start()
    try:
        fit_seeds(range(30, 40))
        after_forty = bytes_in_use()
        fit_seeds(range(40, 60))
        after_sixty = bytes_in_use()
    finally:
        tracemalloc.stop()
    assert after_sixty - after_forty < 300_000
