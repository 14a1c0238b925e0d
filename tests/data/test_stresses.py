"""Each stress changes the signals, in the same way each time, and keeps the labels on their steps."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.stresses import STRESSES
from tests.support.spiky_walk import at_heel_strikes, spiky_walk

each_stress = pytest.mark.parametrize("name", STRESSES)


@each_stress
def test_a_stress_is_the_same_each_time(name):
    walk = spiky_walk()
    np.testing.assert_array_equal(STRESSES[name](walk).signals, STRESSES[name](walk).signals)


@each_stress
def test_a_stress_changes_the_signals(name):
    walk = spiky_walk()
    stressed = STRESSES[name](walk)
    changed_length = stressed.signals.shape != walk.signals.shape
    assert changed_length or np.abs(stressed.signals - walk.signals).max() > 0.5


@each_stress
def test_a_stress_moves_no_label_off_its_step(name):
    walk = spiky_walk()
    stressed = STRESSES[name](walk)
    time_factor = 2 if name == "half speed" else 1
    np.testing.assert_allclose(stressed.events["HS", "left"], walk.events["HS", "left"] * time_factor)
    assert np.median(at_heel_strikes(stressed, "left", "acc_v")) > 15


def test_sagittal_channels_can_be_tilted_but_cannot_change_heading():
    walk = spiky_walk()
    sagittal = replace(walk, signals=walk.signals[:, [0, 2, 4]], channels=("acc_ap", "acc_v", "gyr_ml"))
    assert [name for name, stress in STRESSES.items() if stress(sagittal) is None] == ["heading 30°"]
    np.testing.assert_allclose(
        STRESSES["tilt 30°"](sagittal).signals, STRESSES["tilt 30°"](walk).signals[:, [0, 2, 4]], atol=1e-5
    )
