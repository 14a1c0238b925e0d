"""Recordings as a user would hand them over, each with a detector that never learned from its wearer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from gaitbench import Detector, Recording
from gaitbench.axes import to_body
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.detector.agreement import worn_together
from gaitbench.experiment.config import resolve
from gaitbench.experiment.result_format import read_result
from gaitbench.recording import ACC, CHANNELS
from gaitbench.suites.suite_file import published_people

FILE_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
# By site, the datasets that no ready detector learned from, as overrides.
OUTSIDE = {
    "waist": [["data=mobilised"], ["data=semiogram"], ["data=tripod"], ["data=sle2"]],
    "shank": [["data=tripod"], ["data=bach2022", "data.condition=walking"]],
    "foot": [["data=gaitmap"], ["data=tripod"], ["data=pyshoe"], ["data=manchola2019", "data.group=healthy"]],
}
# The datasets that they did learn from, whose people are scored by the folds of `suite=measures`. voisard2023's feet
# are not among them, since their labels come from the same sensors.
HELD_OUT = {"waist": ["data=voisard2023", "data.turns=true"], "shank": ["data=bliss"]}


@dataclass(frozen=True)
class Case:
    """One analysis: a recording or a pair with its reference, its detector, and its model of speed unless the ready."""

    group: list[Recording]
    detector: Detector
    speed_model: Detector | None = None


def load(site: str, overrides: list[str]) -> list[Recording]:
    """A dataset's recordings at one site, in body axes, from the people behind the published results."""
    recordings = load_dataset(resolve([*overrides, f"data.site={site}"])["data"])
    people = published_people().get(recordings[0].dataset)
    return [recording for recording in recordings if people is None or recording.subject in map(str, people)]


def with_unnamed_axes(recording: Recording) -> Recording:
    """With its axes shuffled and unnamed. One that lacks an axis cannot be turned, and stays as it is."""
    if recording.channels not in (ACC, CHANNELS):
        return recording
    signals = to_body(recording.signals, "ap=y,ml=-z,v=-x")
    return replace(recording, signals=signals, channels=FILE_CHANNELS[: len(recording.channels)])


def cases(site: str, runs: Path) -> Iterator[Case]:
    """Every unseen recording at a site. `runs` is the folder of `suite=measures`."""
    ready = Detector.load(site)
    for overrides in OUTSIDE[site]:
        for group in worn_together(load(site, overrides)):
            yield Case(group, ready)
    if site in HELD_OUT:
        detectors = _by_test_person(runs, f"*-{site}-tcn_daily-*")
        speed_models = _by_test_person(runs, f"*-{site}-tcn_pendulum-*") if site == "waist" else {}
        for group in worn_together(load(site, HELD_OUT[site])):
            person = group[0].subject
            yield Case(group, detectors[person], speed_models[person] if speed_models else None)


def _by_test_person(runs: Path, pattern: str) -> dict[str, Detector]:
    """The detector of the fold in which each person was tested. It works out axes, as a ready one does."""
    paths = list(runs.glob(f"{pattern}/result.json"))
    if len(paths) != 1:
        raise SystemExit(f"{runs}: needs one finished {pattern}, and has {len(paths)}. Run suite=measures into it.")
    result = read_result(paths[0])
    detectors: dict[str, Detector] = {}
    for number, fold in enumerate(result["folds"]):
        detector = replace(Detector.load(paths[0].with_name(f"detector-{number}.safetensors")), ready=True)
        # A pooled dataset's people are named after it, and another's may have the same numbers.
        own_prefix = f"{result['config']['data']['name']}/"
        detectors |= {person.removeprefix(own_prefix): detector for person in fold["test"]}
    return detectors
