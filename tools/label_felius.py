"""Makes felius's labels from its feet with the ready `foot` detector, and freezes them in the package.

    python tools/label_felius.py [--plots FOLDER] [--overwrite]

The frozen labels come from the `foot` of release bf45ff3, which never saw felius. They are the reference of published
scores, so making them again changes those scores. The tool prints each walk's checks, and `--plots` draws every walk.
It draws the fixed parts only if the dataset has none yet.
"""

import argparse
import json
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from felius_clocks import LONGEST_STRIDE_S, Fit, fit_feet, heading_deg, walking_order
from felius_plots import draw_walks
from scipy.ndimage import binary_dilation, binary_opening, uniform_filter1d

from gaitbench.datasets import felius
from gaitbench.datasets.location import checksums, obtain
from gaitbench.detector import Detector
from gaitbench.errors import InputWarning
from gaitbench.experiment.config import resolve
from gaitbench.files import refuse_overwrite, write_text
from gaitbench.gait.lengths import travel_of
from gaitbench.inertial.calibration import with_walking_offset
from gaitbench.inertial.foot_contacts import contact_times_s, flat_samples
from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import unit_vectors
from gaitbench.recording import BoolArray, FloatArray, Recording, runs
from gaitbench.strides import LONGEST_SWING_S

LABELS_PATH = Path(felius.__file__).with_name("felius_labels.json")
PARTS_PATH = LABELS_PATH.with_name("fixed_parts.json")
XYZ = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")

SHORTEST_SWING_S = 0.12
# A foot that turns faster than the first is moving. If it reaches the second, it may be taking a step.
MOVING_RAD_S = 0.35
STEPPING_RAD_S = 0.8
SMOOTHING_S = 0.15
DOUBT_MARGIN_S = 0.25  # the widest tolerance at which events are scored
SHORTEST_TRUSTED_S = 2.0
# The feet are standing once both have been still for this long. A margin at each end is no rest, since people shift
# their weight before a step and after it.
SHORTEST_STANDING_S = 3.0
STANDING_MARGIN_S = 1.0

# A walk's clocks count as fitted if it passes both of these.
LEAST_TURN_MATCH = 0.5
LEAST_IN_ORDER = 0.8
LARGEST_RESIDUAL_S = 0.03  # of a trusted quarter of a walk
# The files of the feet are taken as swapped if the sway says so, and the turns give a track narrower than this.
SWAPPED_WIDTH_M = -0.05
SEED = 0


@dataclass(frozen=True)
class Foot:
    """What one foot shows, on its own clock.

    Attributes:
        swings_s: (swings, 2) times of a toe-off and its heel strike.
        by_pitch_s: The same, moved to where the foot's pitch puts them. The clocks are fitted on these.
        lengths_m: The length of the stride from each heel strike to the next, or NaN.
        rotation: It takes the sensor's axes to the body's.
        moving: Whether the foot moves at each sample.
        doubtful: Whether its events are unsure at each sample.
    """

    sensor: Recording
    swings_s: FloatArray
    by_pitch_s: FloatArray
    lengths_m: FloatArray
    rotation: FloatArray
    moving: BoolArray
    doubtful: BoolArray


def read_foot(sensor: Recording, detector: Detector) -> Foot:
    """Find a foot's events, and measure its strides."""
    detection = detector.detect(replace(sensor, channels=XYZ))
    found = detection.events
    strikes_s, toe_offs_s = (found.loc[found["event"] == event, "time_s"].to_numpy(float) for event in ("HS", "TO"))
    swings_s = _swings_s(strikes_s, toe_offs_s)

    strides_s = np.column_stack([swings_s[:-1, 1], swings_s[1:, 1]])
    is_stride = np.diff(strides_s)[:, 0] <= LONGEST_STRIDE_S
    lengths_m = np.full(len(strides_s), np.nan)
    travel = travel_of(detection, "foot", strides_s[is_stride], None, running=np.zeros(is_stride.sum(), bool))
    lengths_m[is_stride] = travel.columns["length_m"]

    imu = with_walking_offset(Imu.of(sensor), strides_s[is_stride])
    rates = np.linalg.norm(imu.gyr_at(np.arange(sensor.n_samples)), axis=1)
    rates = uniform_filter1d(rates, round(SMOOTHING_S * sensor.rate_hz))
    return Foot(
        sensor=sensor,
        swings_s=swings_s,
        by_pitch_s=_swings_s(*contact_times_s(sensor, strikes_s, toe_offs_s)),
        lengths_m=lengths_m,
        rotation=_rotation(imu, swings_s, strides_s[is_stride]),
        moving=(rates > MOVING_RAD_S) | sensor.covered(swings_s),
        doubtful=_doubtful(sensor, rates, swings_s, strays_s=np.setdiff1d(found["time_s"], swings_s)),
    )


def _swings_s(strikes_s: FloatArray, toe_offs_s: FloatArray) -> FloatArray:
    """A swing is a toe-off whose very next event is a heel strike. Any other event is a stray."""
    times_s = np.sort(np.concatenate([strikes_s, toe_offs_s]))
    pairs_s = np.column_stack([times_s[:-1], times_s[1:]])
    durations_s = np.diff(times_s)
    is_swing = np.isin(pairs_s[:, 0], toe_offs_s) & np.isin(pairs_s[:, 1], strikes_s)
    return pairs_s[is_swing & (durations_s >= SHORTEST_SWING_S) & (durations_s <= LONGEST_SWING_S)]


def _rotation(imu: Imu, swings_s: FloatArray, strides_s: FloatArray) -> FloatArray:
    """Up is gravity while the foot is flat. Left is the level axis about which it rolls from heel to toes."""
    firsts, lasts = flat_samples(imu, strides_s[:, 0], np.diff(strides_s)[:, 0])
    up = unit_vectors(np.median(imu.recording.signals[(firsts + lasts) // 2, :3], axis=0))
    in_swing = imu.gyr_at(np.flatnonzero(imu.recording.covered(swings_s)))
    level = in_swing - np.outer(in_swing @ up, up)
    left = np.linalg.svd(level, full_matrices=False).Vh[0]
    left *= -np.sign(np.mean(level @ left))  # a swing lifts the toes, which is negative about the left axis
    return np.array([np.cross(left, up), left, up])


def _doubtful(sensor: Recording, rates: FloatArray, swings_s: FloatArray, strays_s: FloatArray) -> BoolArray:
    """Where there is a stray event, a brisk movement with no swing, or a swing with no movement."""
    in_swing = sensor.covered(swings_s)
    doubtful = _near(sensor, strays_s[:, None], DOUBT_MARGIN_S)
    for start, stop in runs(rates > MOVING_RAD_S):
        if rates[start:stop].max() > STEPPING_RAD_S and not in_swing[start:stop].any():
            doubtful[start:stop] = True
    for start, stop in runs(in_swing):
        if rates[start:stop].max() < MOVING_RAD_S:
            doubtful[start:stop] = True
    return doubtful


def _near(sensor: Recording, spans_s: FloatArray, margin_s: float) -> BoolArray:
    """Whether each sample lies within the margin of a span."""
    return sensor.covered((spans_s + np.array([-margin_s, margin_s])).clip(min=0))


def foot_labels(foot: Foot) -> dict[str, Any]:
    """One foot's entry in the frozen file."""
    return {
        "sensor": f"{foot.sensor.side}foot",
        "rotation": foot.rotation.round(4).tolist(),
        "gaps_ms": np.diff(np.rint(1000 * foot.swings_s.ravel()).astype(int), prepend=0).tolist(),
        "lengths_mm": [round(1000 * length_m) if np.isfinite(length_m) else None for length_m in foot.lengths_m],
        # One foot cannot show that the other stands still too.
        **_spans(foot.sensor, foot.doubtful, foot.swings_s, standing=np.zeros(foot.sensor.n_samples, bool)),
    }


def waist_labels(waist: Recording, feet: list[Foot], fits: tuple[Fit, Fit]) -> dict[str, Any]:
    """The waist's entry in the frozen file, from its left and its right foot."""
    labels: dict[str, Any] = {}
    doubtful = np.zeros(waist.n_samples, bool)
    moving = np.zeros(waist.n_samples, bool)
    swings_s = []
    for leg, foot, fit in zip(felius.LEGS, feet, fits, strict=True):
        times_s = fit.clock.at_waist(foot.sensor.times_s)
        labels[leg] = {"offset_s": round(times_s[0], 4), "scale": round(1 + fit.clock.drift, 6)}
        # Where a foot was not recording, it counts as doubtful and as moving.
        doubtful |= np.interp(waist.times_s, times_s, foot.doubtful, left=1, right=1) > 0
        moving |= np.interp(waist.times_s, times_s, foot.moving, left=1, right=1) > 0
        doubtful |= waist.covered(fit.clock.at_waist(fit.quarters_s[np.abs(fit.residuals_s) > LARGEST_RESIDUAL_S]))
        swings_s.append(fit.clock.at_waist(foot.swings_s))

    still = binary_opening(~moving, np.ones(round(SHORTEST_STANDING_S * waist.rate_hz)))
    standing = ~binary_dilation(~still, np.ones(round(2 * STANDING_MARGIN_S * waist.rate_hz)))
    times_s, in_order = walking_order(*swings_s)
    for gap_s in np.column_stack([times_s[:-1], times_s[1:]])[~in_order]:
        in_gap = _near(waist, gap_s, 0.01)
        if not standing[in_gap].any():  # after standing, either foot may go first
            doubtful |= in_gap
    return labels | _spans(waist, doubtful, np.vstack(swings_s), standing)


def _spans(sensor: Recording, doubtful: BoolArray, swings_s: FloatArray, standing: BoolArray) -> dict[str, Any]:
    """What is `trusted` and what is `standing`. Doubt takes in every swing that it touches, and a margin."""
    doubtful = doubtful.copy()
    for start, stop in runs(_near(sensor, swings_s, 0.02)):
        doubtful[start:stop] = doubtful[start:stop].any()
    doubtful = binary_dilation(doubtful, np.ones(round(2 * DOUBT_MARGIN_S * sensor.rate_hz)), border_value=1)
    trusted = binary_opening(~doubtful, np.ones(round(SHORTEST_TRUSTED_S * sensor.rate_hz)))
    return {
        name: np.rint(1000 * np.array(runs(flags)) / sensor.rate_hz).astype(int).tolist()
        for name, flags in (("trusted", trusted), ("standing", standing & trusted))
    }


def sway_mps2(waist: Recording) -> float:
    """How much more the waist accelerates to the left in the left leg's swing than in the right's.

    The body falls towards the leg that is in the air, so this is over 0, unless a brisk walker's pelvis rolls enough to
    hide it. A fit that is one step off reverses the sign, and so do swapped files.
    """
    means = []
    for leg in felius.LEGS:
        toe_offs_s, strikes_s = waist.events["TO", leg], waist.events["HS", leg]
        landings = np.searchsorted(strikes_s, toe_offs_s).clip(max=len(strikes_s) - 1)
        in_swing = waist.covered(np.column_stack([toe_offs_s, strikes_s[landings]]))
        means.append(waist.signals[in_swing & waist.trusted(waist.times_s), 1].mean())
    return float(means[0] - means[1])


def track_width_m(waist: Recording) -> float:
    """How much further the right foot goes than the left for each radian of a turn to the left. It should be over 0.

    The outer foot takes the longer way. Swapped files reverse the sign, and a fit that is one step off does not.
    """
    times_s = np.arange(0, waist.duration_s, 0.1)
    speeds_mps = np.full((2, len(times_s)), np.nan)
    for its_speeds_mps, leg in zip(speeds_mps, felius.LEGS, strict=True):
        for start_s, end_s, length_m in waist.lengths[leg]:
            its_speeds_mps[(times_s >= start_s) & (times_s < end_s)] = length_m / (end_s - start_s)
    turning_rad_s = np.gradient(np.radians(np.interp(times_s, waist.times_s, heading_deg(waist))), times_s)
    known = np.isfinite(speeds_mps).all(axis=0)
    faster_mps = (speeds_mps[1] - speeds_mps[0])[known]
    return float(np.polyfit(uniform_filter1d(turning_rad_s[known], 40), uniform_filter1d(faster_mps, 40), 1)[0])


def label_walk(folder: Path, walk: str, detector: Detector) -> dict[str, Any]:
    """Return one walk's entry in the frozen file, and print its checks."""
    waist = felius.read_sensor(folder, walk, "lowback")
    feet = [read_foot(felius.read_sensor(folder, walk, f"{leg}foot"), detector) for leg in felius.LEGS]
    labels: dict[str, Any] = {"walk": walk, "left": foot_labels(feet[0]), "right": foot_labels(feet[1])}

    fits = fit_feet(waist, [foot.sensor for foot in feet], [foot.by_pitch_s for foot in feet])
    _, in_order = walking_order(*(fit.clock.at_waist(foot.swings_s) for foot, fit in zip(feet, fits, strict=True)))
    checks = f"{waist.trial:9} in order {in_order.mean():.2f}"
    for fit in fits:
        checks += (
            f" | turns {fit.turn_match:.2f} off {fit.from_turns:+.2f} score {fit.score:.2f}"
            f" drift {fit.clock.drift:+.2%} residual {1000 * np.abs(fit.residuals_s).max():2.0f} ms"
        )
    if in_order.mean() < LEAST_IN_ORDER or min(fit.turn_match for fit in fits) < LEAST_TURN_MATCH:
        print(f"{checks} | not fitted")
        return labels

    labels["waist"] = waist_labels(waist, feet, fits)
    waist = felius.waist_recording(folder, labels)
    if track_width_m(waist) < SWAPPED_WIDTH_M and sway_mps2(waist) < 0:
        for by_leg in (labels, labels["waist"]):
            by_leg["left"], by_leg["right"] = by_leg["right"], by_leg["left"]
        waist = felius.waist_recording(folder, labels)
        checks += " | feet swapped"
    n_trusted = sum(waist.trusted(waist.events["HS", leg]).sum() for leg in felius.LEGS)
    print(
        f"{checks} | {waist.speed_mps:.2f} m/s, {n_trusted / sum(len(foot.swings_s) for foot in feet):.0%} trusted,"
        f" sway {sway_mps2(waist):+.2f} width {track_width_m(waist):+.2f}"
    )
    return labels


def draw_parts(walks: list[Recording], others: list[str]) -> dict[str, list[str]]:
    """Of each five people in a row by group and speed, one at random is tested and one validates. `others` train."""
    rng = np.random.default_rng(SEED)
    slowest_first = sorted(walks, key=lambda walk: walk.speed_mps or 0)
    parts = {"train": list(others), "validation": [], "test": []}
    for group in sorted({walk.group for walk in walks}):
        people = list(dict.fromkeys(walk.subject for walk in slowest_first if walk.group == group))
        for first in range(0, len(people), 5):
            places = rng.permutation(["train", "train", "train", "validation", "test"])
            for subject, part in zip(people[first : first + 5], places, strict=False):
                parts[part].append(subject)
    return {part: sorted(people) for part, people in parts.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="draw every walk there")
    parser.add_argument("--overwrite", action="store_true", help="replace the frozen labels")
    options = parser.parse_args()
    refuse_overwrite(LABELS_PATH, overwrite=options.overwrite)
    warnings.simplefilter("ignore", InputWarning)

    folder = obtain("felius", None, resolve(["data=felius"])["data"]["url"])
    walks = sorted({path.rpartition("_")[0] for path in checksums("felius")})
    detector = Detector.load("foot")
    everyone = {Path(walk).name.split("_")[0]: label_walk(folder, walk, detector) for walk in walks}
    lines = [f'"{trial}":{json.dumps(labels, separators=(",", ":"))}' for trial, labels in everyone.items()]
    write_text(LABELS_PATH, "{\n" + ",\n".join(lines) + "\n}\n")

    waists = [felius.waist_recording(folder, labels) for labels in everyone.values() if "waist" in labels]
    parts_of = json.loads(PARTS_PATH.read_text())
    if "felius" not in parts_of:
        parts_of["felius"] = draw_parts(waists, [name for name, labels in everyone.items() if "waist" not in labels])
        write_text(PARTS_PATH, json.dumps(parts_of, indent=1) + "\n")
    if options.plots:
        draw_walks(waists, options.plots)


if __name__ == "__main__":
    main()
