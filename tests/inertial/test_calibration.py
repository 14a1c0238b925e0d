"""A sensor's own faults are worked out from the walking, and change no length and no turn."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gaitbench.axes import turned
from gaitbench.datasets import synthetic
from gaitbench.inertial.calibration import accelerometer_gain, is_gyroscope_misread, with_walking_offset
from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import turns_deg
from gaitbench.recording import GRAVITY
from tests.support.limb_motion import RATE_HZ, analysed_limb, limb_walk, strides_s_of, with_wobble
from tests.support.paths import needs
from tests.support.walks import load, ready, simulated_feet, walk_of

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
on_both_limbs = pytest.mark.parametrize("site", ["foot", "shank"])
standing_or_not = pytest.mark.parametrize("standing_s", [0, 3])


def read_by(walk, *, standing_s=0, offset_deg_s=(0, 0, 0), gain=1.0):
    """The walk and then some standing, as a faulty sensor that is mounted askew reads them."""
    signals = np.vstack([walk.signals, np.tile([0, 0, GRAVITY, 0, 0, 0], (standing_s * RATE_HZ, 1))])
    signals = signals * np.repeat([gain, 1], 3) + [0, 0, 0, *np.radians(offset_deg_s)]
    return replace(
        walk, mask=None, force={}, signals=turned(signals, walk.channels, Rotation.from_rotvec([1, 2, 0]).as_matrix())
    )


def lengths_m(walk):
    return analysed_limb(walk).strides["length_m"].to_numpy()


@on_both_limbs
@standing_or_not
@pytest.mark.parametrize("offset_deg_s", [(0, -7, 0), (0, 0, 9), (-6, 8, -7)])
def test_a_gyroscopes_offset_changes_no_length_and_makes_no_turn(site, standing_s, offset_deg_s):
    walk = limb_walk(site, length_m=0.8, stride_s=2.4)
    if not standing_s:  # or the long stance would serve as standing
        walk = with_wobble(walk, 0.02)
    strides = analysed_limb(read_by(walk, standing_s=standing_s, offset_deg_s=offset_deg_s)).strides
    assert strides["length_m"].to_numpy() == pytest.approx(0.8, abs=0.015)
    assert not strides["turning"].any()


def test_an_offset_that_has_changed_since_the_standing_is_followed():
    walk = limb_walk(stride_s=1.5)
    warming = np.outer(np.linspace(0, np.radians(4), walk.n_samples), [0, 0, 0, 0, 1, 0])
    assert lengths_m(read_by(replace(walk, signals=walk.signals + warming), standing_s=3)) == pytest.approx(
        1.3, abs=0.015
    )


@pytest.mark.parametrize("offset_deg_s", [(0, 0, 5), (4, -4, -8)])
def test_a_waists_offset_makes_no_turn(offset_deg_s):
    walk = walk_of("simulated", seconds=15)
    imu = with_walking_offset(Imu.of(read_by(walk, offset_deg_s=offset_deg_s)), strides_s_of(walk))
    assert turns_deg(imu, strides_s_of(walk)) == pytest.approx(0, abs=1)


@pytest.mark.parametrize(("turn_deg", "standing_s"), [(25, 0), (8, 3)])
def test_walking_in_circles_is_not_taken_for_an_offset(turn_deg, standing_s):
    walk = read_by(limb_walk("shank", turn_deg=turn_deg), standing_s=standing_s, offset_deg_s=(3, 3, 0))
    imu = with_walking_offset(Imu.of(walk), strides_s_of(walk))
    assert turns_deg(imu, strides_s_of(walk)) == pytest.approx(turn_deg, abs=1.5)


@on_both_limbs
@standing_or_not
@pytest.mark.parametrize("gain", [0.9, 1.05])
def test_an_accelerometers_gain_changes_no_length(site, standing_s, gain):
    walk = read_by(limb_walk(site), standing_s=standing_s, gain=gain, offset_deg_s=(0, 5, 0))
    assert lengths_m(walk) == pytest.approx(1.3, abs=0.015)


def test_a_foot_that_rests_in_each_stride_shows_even_a_small_gain():
    walk = read_by(limb_walk(), gain=1.015)
    assert accelerometer_gain(Imu.of(walk), strides_s_of(walk)) == pytest.approx(1.015, abs=0.002)


@pytest.mark.parametrize("fault", [{"offset_deg_s": (0, 5, 0)}, {"gain": 1.05}])
def test_the_ready_detectors_speed_is_the_same_from_a_faulty_sensor(fault):
    walk = simulated_feet()[0]
    speeds = [ready("foot").analyse(read_by(walk, **faults)).summary["speed_mps"].item() for faults in ({}, fault)]
    assert speeds[1] == pytest.approx(speeds[0], rel=0.02)


@standing_or_not
@pytest.mark.parametrize("factor", [-1, 0.5, 2])
def test_a_gyroscope_with_the_wrong_sign_or_unit_is_not_taken_for_a_gain(standing_s, factor):
    walk = walk_of("simulated", "foot", seconds=15)
    walk = replace(walk, signals=walk.signals * np.repeat([1, factor], 3))
    assert np.isnan(lengths_m(read_by(walk, standing_s=standing_s))).all()


def test_a_slow_walkers_wrong_gyroscope_gives_no_length_though_gravity_is_right():
    walk = limb_walk(length_m=0.3, stride_s=2, turn_deg=np.resize([0, 40, -10, 25, -35], 18))
    assert lengths_m(walk) == pytest.approx(0.3, abs=0.015)
    assert np.isnan(lengths_m(replace(walk, signals=walk.signals[:, [0, 1, 2, 3, 5, 4]]))).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_sound_gyroscope_is_not_blamed_for_a_rough_detectors_heel_strikes(seed):
    walks = synthetic.load(site="foot", people=1, duration_s=15, mounting_deg=2)
    walk = next(walk for walk in walks if walk.condition == "fast")
    strikes_s = walk.events["HS", walk.side]
    strikes_s = strikes_s + np.random.default_rng(seed).normal(0.02, 0.012, len(strikes_s))
    strides_s = np.column_stack([strikes_s[:-1], strikes_s[1:]])
    assert not is_gyroscope_misread(with_walking_offset(Imu.of(walk), strides_s), strides_s)


def test_a_gyroscope_that_briefly_reaches_its_limit_still_gives_lengths():
    walk = simulated_feet()[0]
    limit = np.quantile(np.abs(walk.signals[:, 4]), 0.955)
    clipped = replace(walk, signals=walk.signals.clip(*np.outer([-1, 1], np.repeat([np.inf, limit], 3))))
    speeds = [ready("foot").analyse(signals).summary["speed_mps"].item() for signals in (walk, clipped)]
    assert speeds[1] == pytest.approx(speeds[0], rel=0.03)


def test_wobble_does_not_lower_a_shanks_height():
    walk = with_wobble(limb_walk("shank", stride_s=2, height_m=0.3))
    assert lengths_m(walk).mean() == pytest.approx(1.3, rel=0.02)


def moved_up(walk, height_m):
    gyr = walk.signals[:, 3:]
    lever_m = [0, 0, height_m]
    extra = np.cross(np.gradient(gyr, axis=0) * walk.rate_hz, lever_m) + np.cross(gyr, np.cross(gyr, lever_m))
    return replace(walk, signals=walk.signals + np.pad(extra, ((0, 0), (0, 3))))


@pytest.mark.slow
@needs("tripod")
@pytest.mark.parametrize(("higher_m", "wobble_rad_s"), [(0, 0.15), (0.22, 0.15)])
def test_a_real_shanks_speed_is_the_belts_at_any_height_despite_wobble(higher_m, wobble_rad_s):
    for walk in load("data=tripod", "data.site=shank"):
        worn = with_wobble(moved_up(walk, higher_m), wobble_rad_s)
        worn = replace(worn, events={("HS", "left"): worn.events["HS", walk.side]}, side="left", force={})
        assert analysed_limb(worn).summary["speed_mps"].item() == pytest.approx(walk.speed_mps, rel=0.05)
