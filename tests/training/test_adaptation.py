"""Each way of adapting, on a wearer whose reference comes 50 ms later than that of the people before."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.examples import Sequences
from gaitbench.errors import InputError
from gaitbench.models.reservoir.readout import RidgeSearch
from gaitbench.scoring.matching import by_event_and_side, match_table, timing_errors_s
from gaitbench.training.adaptation import WAYS, Adapted
from tests.support.fits import plan_for, same_weights, trained
from tests.support.small_models import small

pytestmark = pytest.mark.slow
LATE_S = 0.05
MODELS_AND_WAYS = [
    ("esn_live", "readout"),
    ("esn_delays", "readout"),
    ("ridge_live", "readout"),
    ("tcn_causal", "fine_tune"),
    ("tcn_causal", "last_layer"),
    ("tcn", "last_layer"),
    ("tcn_causal", "shift"),
]


def way_and_wearer(model, name):
    """Return the way, made for a small fit of `model`, and a new wearer's two recordings."""
    detector, fold = trained(*small(model))
    wearer = [labelled_late(walk) for walk in fold.test]
    return WAYS[name](detector, plan_for(*small(model)), fold.train), wearer


def labelled_late(walk):
    events = {key: times_s[times_s < walk.duration_s - LATE_S] + LATE_S for key, times_s in walk.events.items()}
    return replace(walk, events=events)


def heel_strike_bias_s(adapted, walk):
    _, found = adapted.predict(walk)
    table = match_table(reference=walk.events, detected=by_event_and_side(found), events=["HS"])
    return np.nanmean(timing_errors_s(table))


@pytest.mark.parametrize(("model", "name"), MODELS_AND_WAYS)
def test_it_learns_the_wearers_timing_from_the_first_half_of_a_walk(model, name):
    way, wearer = way_and_wearer(model, name)
    half = wearer[0].n_samples // 2
    adapted = way.adapt([walk.cut(0, half) for walk in wearer], way.strengths[-1])
    unseen = wearer[0].cut(half, 2 * half)
    assert heel_strike_bias_s(Adapted(way.detector), unseen) < -0.03
    # A frozen net's last layer can only remix the timings that the net already has, so it may stop halfway.
    assert abs(heel_strike_bias_s(adapted, unseen)) < (0.03 if name == "last_layer" else 0.02)


@pytest.mark.parametrize(("model", "name"), MODELS_AND_WAYS)
def test_one_wearer_leaves_nothing_behind_for_the_next(model, name):
    way, wearer = way_and_wearer(model, name)
    before = deepcopy(way.detector.model.state_dict())
    first = way.adapt(wearer[:1], way.strengths[1])
    way.adapt(wearer[1:], way.strengths[1])
    again = way.adapt(wearer[:1], way.strengths[1])
    assert same_weights(way.detector.model.state_dict(), before)
    assert same_weights(first.detector.model.state_dict(), again.detector.model.state_dict())


def test_with_every_sample_weighed_alike_the_update_is_a_fit_on_everyone():
    way, wearer = way_and_wearer("ridge_live", "readout")
    _, fold = trained(*small("ridge_live"))
    others = way.examples(fold.train)
    examples = way.examples(wearer)
    strength = sum(example.known.sum() for example in examples) / sum(example.known.sum() for example in others)

    on_everyone = deepcopy(way.detector.model)
    on_everyone.ridges = RidgeSearch([on_everyone.chosen_ridge.item()])
    on_everyone.fit(Sequences(others + examples, examples))
    np.testing.assert_allclose(way.adapt(wearer, strength).detector.model.readout, on_everyone.readout, atol=1e-8)


def test_a_shift_keeps_events_on_the_models_samples():
    way, wearer = way_and_wearer("tcn_causal", "shift")
    _, found = way.adapt(wearer, 0.75).predict(wearer[0])
    samples = found["time_s"] * way.detector.features.rate_hz
    np.testing.assert_allclose(samples, samples.round(), atol=1e-6)


def test_the_last_layer_alone_is_corrected():
    way, wearer = way_and_wearer("tcn_causal", "last_layer")
    before = way.detector.model.state_dict()
    after = way.adapt(wearer, way.strengths[1]).detector.model.state_dict()
    assert [name for name in before if not before[name].equal(after[name])] == ["net.head.weight", "net.head.bias"]


@pytest.mark.parametrize(
    ("model", "name"), [("tcn", "readout"), ("esn_kernel", "readout"), ("esn_live", "fine_tune"), ("mlp", "last_layer")]
)
def test_a_way_refuses_a_model_that_it_cannot_adapt(model, name):
    with pytest.raises(InputError, match=f"the way `{name}` is for"):
        way_and_wearer(model, name)
