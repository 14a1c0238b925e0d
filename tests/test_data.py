"""Recordings, splits, features and windows."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from gaitbench import Recording
from gaitbench.axes import axes_matrix, to_body
from gaitbench.data import splits
from gaitbench.data.augment import augmented, rotation
from gaitbench.data.examples import Example
from gaitbench.data.features import Features
from gaitbench.data.gather import Views
from gaitbench.data.receptive_field import ReceptiveField
from gaitbench.data.resample import resampler
from gaitbench.data.windows import Windows
from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.recording import CHANNELS

PEOPLE = synthetic.load(site="foot", people=9, duration_s=8)


def test_a_recording_is_immutable_and_owns_its_signals():
    signals = np.zeros((10, 6), np.float32)
    recording = Recording(signals=signals, rate_hz=100, events={("HS", "left"): [0.05]})
    signals[0] = 1
    assert not recording.signals.any()
    with pytest.raises(ValueError, match="read-only"):
        recording.signals[0] = 1
    with pytest.raises(TypeError, match="immutable"):
        recording.events["TO", "left"] = []
    assert pickle.loads(pickle.dumps(recording)).events["HS", "left"] == [0.05]


def test_axes():
    assert to_body(np.array([[1.0, 2, 3, 4, 5, 6]]), "ap=-z,ml=y,v=x").tolist() == [[-3, 2, 1, -6, 5, 4]]
    for text, message in (("ap=z,ml=y,v=x", "mirror image"), ("ap=x,ml=x,v=z", "each of x, y and z once")):
        with pytest.raises(InputError, match=message):
            axes_matrix(text)


@pytest.mark.parametrize("split", [splits.holdout, splits.kfold, splits.loso, splits.transfer, splits.everyone])
def test_no_person_is_in_two_parts_whatever_the_order(split):
    folds = [fold.subjects() for fold in split(PEOPLE)]
    assert folds == [fold.subjects() for fold in split(PEOPLE[::-1])]
    for parts in folds:
        assert sorted(name for part in parts.values() for name in part) == sorted({r.subject for r in PEOPLE})
        assert parts["train"]
        assert parts["validation"]


@pytest.mark.parametrize("split", [splits.kfold, splits.loso, splits.trials])
def test_cross_validation_tests_each_recording_once_and_keeps_a_walk_together(split):
    folds = split(PEOPLE)
    assert sorted(r.name for fold in folds for r in fold.test) == sorted(r.name for r in PEOPLE)
    assert all({r.trial for r in fold.test}.isdisjoint(r.trial for r in fold.train + fold.validation) for fold in folds)


def test_within_gives_training_no_later_signal_and_scores_only_the_last_part():
    (fold,) = splits.within(PEOPLE[2:4])
    for train, validation, test in zip(fold.train, fold.validation, fold.test, strict=True):
        assert (train.n_samples, validation.n_samples, test.n_samples) == (400, 599, 800)
        assert (validation.mask.argmax(), test.mask.argmax()) == (400, 599)


def test_splits_hold_out_their_share_and_balance_the_groups():
    (fold,) = splits.holdout(PEOPLE, test=0.34, validation=0.34)
    assert [len(part) for part in fold.subjects().values()] == [4, 2, 3]
    many = [replace(PEOPLE[0], subject=str(n), group="patient" if n < 10 else "healthy") for n in range(40)]
    assert [sum(r.group == "patient" for r in fold.test) for fold in splits.kfold(many, k=10)] == [1] * 10
    assert [len({r.trial for r in fold.test}) for fold in splits.trials(PEOPLE, m=6)] == [6] * 4
    assert splits.transfer(PEOPLE)[0].test == [r for r in PEOPLE if r.group == "asymmetric"]


def test_within_cuts_both_feet_at_one_time_and_neither_it_nor_a_limit_trusts_more_than_the_mask():
    samples = np.arange(800)
    feet = [replace(PEOPLE[2], mask=(samples < 700) & (samples % 100 > 9)), replace(PEOPLE[3], mask=samples >= 200)]
    (fold,) = splits.within(feet)
    assert fold.train[0].n_samples == fold.train[1].n_samples == pytest.approx((10 + 799) / 2, abs=1)
    less = splits.limited(splits.Fold(feet, [], []), seconds=6)
    for part in (fold.validation, fold.test, less.train):
        for cut, whole in zip(part, feet, strict=True):
            assert cut.mask.any()
            assert whole.mask[np.flatnonzero(cut.mask)].all()


def test_transfer_and_limits():
    (fold,) = splits.transfer(PEOPLE, test="asymmetric")
    assert ({r.group for r in fold.train + fold.validation}, {r.group for r in fold.test}) == (
        {"healthy"},
        {"asymmetric"},
    )
    less = splits.limited(fold, people=2, seconds=30)
    assert (len(less.subjects()["train"]), less.test) == (2, fold.test)
    assert sum(r.mask.sum() for r in less.train) == pytest.approx(3000, abs=10)
    with pytest.raises(InputError, match="would train and test on"):
        splits.transfer(PEOPLE, train="healthy", test="healthy")


@pytest.mark.parametrize("rate_hz", [25, 60, 128, 1000 / 7, 197.3, 1000])
def test_resampling_keeps_time_and_gravity(rate_hz):
    convert = resampler(rate_hz, 100)
    wave = convert(9.8 + np.sin(2 * np.pi * 2 * np.arange(round(10 * rate_hz)) / rate_hz))
    times_s = np.arange(len(wave)) * convert.down / (convert.up * rate_hz)
    np.testing.assert_allclose(wave[50:-50], 9.8 + np.sin(2 * np.pi * 2 * times_s[50:-50]), atol=0.005)
    np.testing.assert_allclose(convert(np.full(300, 9.8)), 9.8)


def test_scaling_mirroring_and_a_filter_that_stays_under_nyquist():
    features = Features(channels=CHANNELS, rate_hz=100).fitted(PEOPLE[2:4])
    values = np.vstack([features(r)[0].values for r in PEOPLE[2:4]])
    np.testing.assert_allclose([values.mean(axis=0), values.std(axis=0)], [[0] * 6, [1] * 6], atol=1e-4)
    mirrored = replace(PEOPLE[2], signals=PEOPLE[2].signals * [1, -1, 1, -1, 1, -1], side="right")
    np.testing.assert_array_equal(features(mirrored)[0].values, features(PEOPLE[2])[0].values)
    slow = Features(channels=CHANNELS, rate_hz=25, band_hz=(0.5, 20)).fitted(PEOPLE[:1])
    assert np.isfinite(slow(PEOPLE[0])[0].values).all()


def test_principal_features_are_acceleration_and_its_two_integrals():
    features = Features(channels=CHANNELS[:3], rate_hz=100, principal=True, scaling="none").fitted([])
    angle = 2 * np.pi * 4 * np.arange(2000) / 100
    shaken = Recording(signals=np.outer(10 * np.cos(angle), [-0.6, 0.8, 0]) + 3, rate_hz=100, channels=CHANNELS[:3])
    expected = np.column_stack([np.cos(angle), np.sin(angle), -np.cos(angle)])
    assert np.diag(np.corrcoef(features(shaken)[0].values[500:1500].T, expected[500:1500].T), 3).min() > 0.99


def test_rotation_turns_both_sensors_alike():
    features = Features(channels=CHANNELS, rate_hz=100).fitted(PEOPLE[:2])
    scaled = features(PEOPLE[0])[0].values[None]
    turned = rotation(features, 20)(scaled.copy(), np.random.default_rng(0))
    before, after = (x[0] * features.scale + features.offset for x in (scaled, turned))
    assert np.abs(after - before).max() > 1
    np.testing.assert_allclose((after[:, :3] * after[:, 3:]).sum(1), (before[:, :3] * before[:, 3:]).sum(1), atol=1e-3)


def test_windows_end_one_step_before_their_target_and_stay_in_their_recording():
    ramps = [np.arange(start, start + 6, dtype="f4")[:, None] for start in (10, 20)]
    windows = Windows([Example(ramp, ramp, np.arange(6) != 2) for ramp in ramps], ReceptiveField(3, -1))
    inputs, targets, known = next(windows.batches(np.arange(len(windows))[None]))
    assert targets.ravel().tolist() == [10, 11, 13, 14, 15, 20, 21, 23, 24, 25]
    assert inputs[[4, 5, 7], :, 0].tolist() == [[12, 13, 14], [20, 20, 20], [20, 21, 22]]
    assert known.all()


@pytest.mark.parametrize(
    "receptive_field",
    [
        ReceptiveField(3, -1),
        ReceptiveField(6, -3, every_step=True),
        ReceptiveField(4, 4, span=5),
        ReceptiveField(20, 20, span=32),
    ],
)
def test_windows_match_slices_of_padded_signals(receptive_field):
    rng, examples, expected = np.random.default_rng(0), [], []
    for length in (1, 9, 70):
        inputs, known = rng.normal(size=(length, 3)).astype("f4"), rng.random(length) < 0.7
        targets = rng.normal(size=(length, 2)).astype("f4") * known[:, None]
        examples.append(Example(inputs, targets, known))
        held = np.pad(inputs, ((100, 100), (0, 0)), mode="edge")
        wanted = np.pad(np.column_stack([targets, known]), ((100, 100), (0, 0)))
        for first in 100 + np.flatnonzero(known) - receptive_field.span // 2:
            stop = first + receptive_field.span
            expected.append(
                (
                    held[first - receptive_field.behind : stop + receptive_field.ahead],
                    wanted[stop - receptive_field.steps : stop],
                )
            )
    windows, order = Windows(examples, receptive_field), rng.permutation(len(expected))
    inputs, targets, known = map(np.concatenate, zip(*windows.batches(order[:, None]), strict=True))
    assert len(windows) == len(expected)
    np.testing.assert_array_equal(inputs, [expected[i][0] for i in order])
    np.testing.assert_array_equal(np.concatenate([targets, known], axis=2), [expected[i][1] for i in order])


def test_views_read_the_recording_itself_and_give_what_numpy_gives():
    signals = np.array(PEOPLE[0].signals, order="F")
    signals[100:110, 1] = np.nan
    right = replace(PEOPLE[0], signals=signals, side="right")
    features = Features(channels=("gyr_ml", "acc_ml"), rate_hz=100, center=True, offset=(1, 2), scale=(3, 4))
    before, after = features.views(right)
    expected = signals[110:, [4, 1]].astype(float) * [1, -1]
    expected = (expected - expected.mean(axis=0) - [1, 2]) / [3, 4]
    assert (len(before.values), after.start_s) == (100, 1.1)
    assert np.shares_memory(after.values.source, right.signals)
    np.testing.assert_allclose(after.values[5:], expected[5:], atol=1e-6)
    np.testing.assert_allclose(after.values.held(-2, 4), expected[[0, 0, 0, 1]], atol=1e-6)


def test_an_augmented_copy_is_turned_when_read_and_leaves_its_original_alone():
    features = Features(channels=CHANNELS, rate_hz=100).fitted(PEOPLE[:2])
    view, augment = features.views(PEOPLE[0])[0].values, rotation(features, 20)
    original = Example(view, np.zeros((len(view), 1), "f4"), np.ones(len(view), bool))
    copy = augmented([original], augment, seed=3)[0]
    plain, turned = Views([original.inputs, copy.inputs]).windows(np.arange(2), np.zeros(2, int), len(view))
    assert copy.inputs.source is view.source
    np.testing.assert_array_equal(plain, features(PEOPLE[0])[0].values)
    np.testing.assert_array_equal(turned, augment(plain[None].copy(), np.random.default_rng([3, 0]))[0])
