"""What a fit may learn from."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.training.fit_detector import fit_detector, untrained
from tests.support.fits import plan_for, same_weights
from tests.support.small_models import small


def with_early_labels(recording, after_s):
    """The recording with its labels from `after_s` on made 200 ms early."""
    events = {key: np.where(times_s > after_s, times_s - 0.2, times_s) for key, times_s in recording.events.items()}
    return replace(recording, events=events)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["esn_live", "mlp", "tcn", "esn_daily_live"])
def test_labels_that_a_limit_withholds_change_no_weight(model):
    plan = plan_for(*small(model), "training.limit_s=36", "budget.max_steps=20")
    fold = plan.folds[0]
    assert all(recording.mask.sum() == 600 for recording in fold.train)

    def weights(wrong_after_s):
        train = [with_early_labels(recording, wrong_after_s) for recording in fold.train]
        return fit_detector(plan, train, fold.validation).detector.model.state_dict()

    honest = weights(wrong_after_s=np.inf)
    assert same_weights(weights(wrong_after_s=7.5), honest)
    assert not same_weights(weights(wrong_after_s=3), honest)


def spoiled_outside_mask(recording):
    """The recording with wild signals outside its mask, and far too many events after 7 s."""
    false_events_s = np.arange(7.5, 12, 0.3)
    return replace(
        recording,
        signals=np.where(recording.mask[:, None], recording.signals, 99),
        events={key: np.append(times_s[times_s < 7], false_events_s) for key, times_s in recording.events.items()},
    )


def test_scaling_and_stride_time_come_from_trusted_samples():
    plan = plan_for(*small("esn_live"), "training.limit_s=36")
    train = plan.folds[0].train
    honest = untrained(plan, train)
    spoiled = untrained(plan, [spoiled_outside_mask(recording) for recording in train])
    assert spoiled.features == honest.features
    assert spoiled.target == honest.target
