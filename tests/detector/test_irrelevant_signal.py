"""What must not change a detector's events: signal that lies far away, and channels that it does not read."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.errors import InputError
from tests.support.everyday_models import TINY_RESERVOIR
from tests.support.fits import trained


def then_lying_down(walk, n_samples):
    lying = np.tile([9.8, 0, 0, 0, 0, 0], (n_samples, 1))
    return replace(walk.without_reference(), signals=np.vstack([walk.signals, lying]))


def events_of_first_12_s(detector, recording):
    (outputs,) = detector.outputs([recording])
    return detector.decode(recording, outputs).query("time_s < 12")[["time_s", "event", "side"]]


@pytest.mark.parametrize("model", ["esn_bi", "esn_live", pytest.param("esn_daily", marks=pytest.mark.slow)])
def test_lying_down_far_away_changes_no_event(model):
    detector, fold = trained(f"model={model}", *TINY_RESERVOIR)
    after_31_s = events_of_first_12_s(detector, then_lying_down(fold.test[0], 3100))
    after_90_s = events_of_first_12_s(detector, then_lying_down(fold.test[0], 9000))
    assert len(after_31_s) > 10
    assert after_31_s.equals(after_90_s)


def test_a_papers_model_that_needs_the_whole_recording_says_when_that_matters():
    detector, fold = trained("model=tkeo")
    walk = fold.test[0]
    assert any("with no walking" in flag for flag in detector.detect(then_lying_down(walk, 6000)).flags)
    assert not any("with no walking" in flag for flag in detector.detect(walk).flags)


def with_odd_channels(walk):
    """The walk's accelerometer in reverse order, and an empty channel that no detector reads."""
    signals = np.column_stack([walk.signals[:, 2::-1], np.full(walk.n_samples, np.nan)])
    return replace(walk, signals=signals, channels=("acc_v", "acc_ml", "acc_ap", "mag_x"))


def test_other_channels_and_their_order_change_no_event():
    detector, fold = trained()
    walk = fold.test[0].without_reference()
    assert detector.predict(with_odd_channels(walk)).equals(detector.predict(walk))


def test_other_channels_and_their_order_do_not_hide_an_upside_down_sensor():
    detector, fold = trained()
    odd = with_odd_channels(fold.test[0].without_reference())
    with pytest.raises(InputError, match="upside down"):
        detector.predict(replace(odd, signals=odd.signals * [-1, -1, 1, 1]))
