"""Recordings of people whom no ready detector learned from, as a user would hand them over."""

from dataclasses import replace

from gaitbench import Recording
from gaitbench.axes import to_body
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.experiment.config import resolve
from gaitbench.recording import ACC, CHANNELS
from gaitbench.suites.suite_file import published_people

FILE_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
# By site, as overrides. felius's feet are not among them, since their labels come from the same sensors.
UNSEEN = {
    "waist": [
        ["data=felius", "data.subjects=test"],
        ["data=uniss"],
        ["data=mobilised"],
        ["data=semiogram"],
        ["data=tripod"],
        ["data=sle2"],
    ],
    "shank": [["data=uniss"], ["data=akhetova"], ["data=tripod"], ["data=bach2022", "data.condition=walking"]],
    "foot": [["data=gaitmap"], ["data=tripod"], ["data=pyshoe"], ["data=manchola2019", "data.group=healthy"]],
}


def load(site: str, overrides: list[str]) -> list[Recording]:
    """A dataset's recordings at one site, in body axes, from the people behind the published results."""
    recordings = load_dataset(resolve([*overrides, f"data.site={site}"])["data"])
    people = published_people().get(recordings[0].dataset)
    return [recording for recording in recordings if people is None or recording.subject in map(str, people)]


def unseen(site: str) -> list[Recording]:
    """Every unseen recording at a site."""
    return [recording for overrides in UNSEEN[site] for recording in load(site, overrides)]


def with_unnamed_axes(recording: Recording) -> Recording:
    """With its axes shuffled and unnamed. One that lacks an axis cannot be turned, and stays as it is."""
    if recording.channels not in (ACC, CHANNELS):
        return recording
    signals = to_body(recording.signals, "ap=y,ml=-z,v=-x")
    return replace(recording, signals=signals, channels=FILE_CHANNELS[: len(recording.channels)])
