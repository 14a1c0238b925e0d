"""Loading the recordings that a `data` config asks for, pooling datasets, and telling whether data is the same."""

import hashlib
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from typing import Any

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import Recording
from gaitbench.settings import call, checked, locate

# The config keys that choose recordings, each with the field of `Recording` that it looks at.
FILTERS = {"subjects": "subject", "group": "group", "condition": "condition"}
# Every dataset's config has these keys. Any others are arguments of its loader.
COMMON_KEYS = {"name", "root", "site", "channels", "pool", "aligned", *FILTERS}
# A signature reads only the start of the signals, so that it still knows a recording whose end was cut off.
SIGNATURE_SAMPLES = 500


def load_dataset(config: Mapping[str, Any]) -> list[Recording]:
    """Call the loader that a resolved `data` config names, and keep the subjects, groups and conditions it asks for.

    Raises:
        InputError: The dataset is absent or empty, or lacks the site or one of the names asked for.
    """
    name = config["name"]
    site = config["site"]
    loader = locate(config["_target_"])
    sites = getattr(sys.modules[loader.__module__], "SITES", None)
    if sites is not None and site not in sites:
        raise InputError(f"{name} has no site {site!r}. Set data.site to one of: {', '.join(sites)}.")

    loader_settings = {key: value for key, value in config.items() if key not in COMMON_KEYS}
    root = checked(config["root"], str | None, "data.root")
    # A loader may use `subjects` to open fewer files.
    parts = fixed_parts(name)
    subjects = [subject for entry in names(config["subjects"]) for subject in parts.get(entry, [entry])]
    aligned = checked(config.get("aligned", False), bool, "data.aligned")
    loaded = call(loader, loader_settings, "data", root=root, site=site, subjects=subjects, aligned=aligned)
    recordings = [replace(recording, dataset=name) for recording in loaded]
    if not recordings:
        whose = " of data.subjects" if subjects else ""
        raise InputError(f"{name}: its folder holds no recordings{whose}. Check data.root and $GAITBENCH_DATA.")

    for key in FILTERS:
        if config[key] is not None:
            recordings = _filtered(recordings, name, key, names(config[key]), parts if key == "subjects" else {})
    return recordings


def fixed_parts(name: str) -> dict[str, list[str]]:
    """Return the people whom a dataset sets aside for `train`, `validation` and `test`. Most datasets have no parts.

    >>> list(fixed_parts("felius")), fixed_parts("bliss")
    (['train', 'validation', 'test'], {})
    """
    return json.loads(files("gaitbench.datasets").joinpath("fixed_parts.json").read_text()).get(name, {})


def _filtered(
    recordings: list[Recording], dataset: str, key: str, wanted: list[str], parts: Mapping[str, list[str]]
) -> list[Recording]:
    """The recordings that the filter `key` keeps. Every wanted name must be present, and of a part at least one."""
    field = FILTERS[key]
    present = sorted({getattr(recording, field) for recording in recordings})
    members = {value: parts.get(value, [value]) for value in wanted}
    missing = [value for value in wanted if set(members[value]).isdisjoint(present)]
    # An empty list would keep nothing, so it is refused too.
    if missing or not wanted:
        first_missing = missing[0] if missing else ""
        raise InputError(f"{dataset} has no {field} {first_missing!r}. Choose data.{key} from: {', '.join(present)}.")
    kept = set().union(*members.values())
    return [recording for recording in recordings if getattr(recording, field) in kept]


def names(setting: Any) -> list[str]:
    """Return a setting that is nothing, one name or a list of them, as a list of strings.

    >>> names(None), names("healthy"), names([1, 2])
    ([], ['healthy'], ['1', '2'])
    """
    if setting is None:
        return []
    if isinstance(setting, list | tuple):
        return [str(value) for value in setting]
    return [str(setting)]


def pool(datasets: Sequence[list[Recording]]) -> list[Recording]:
    """Join several datasets into one. A lone dataset comes back as it is.

    Each name, subject and trial gets its dataset in front, as in `mobilised/HA001`, so that no two people merge.
    """
    if len(datasets) == 1:
        return datasets[0]
    if len({recordings[0].simulated for recordings in datasets}) > 1:
        raise InputError("simulated and real data are never pooled. Leave one of them out.")
    pooled = []
    for recordings in datasets:
        pooled += [_with_dataset_in_names(recording) for recording in recordings]
    return pooled


def _with_dataset_in_names(recording: Recording) -> Recording:
    return replace(
        recording,
        name=f"{recording.dataset}/{recording.name}",
        subject=f"{recording.dataset}/{recording.subject}",
        trial=f"{recording.dataset}/{recording.trial}",
    )


def signature(recording: Recording) -> str:
    """Return a short hash that recognises a recording's signals, and tells nothing of whose they are.

    A detector keeps the signatures of what it learned from, so that it is not later tested on the same recordings.
    """
    return hashlib.sha256(recording.signals[:SIGNATURE_SAMPLES].tobytes()).hexdigest()[:10]


def fingerprint(recordings: Sequence[Recording]) -> str:
    """Return a short hash that changes whenever a signal, a label, a mask or who it belongs to changes.

    Results store it, so what is hashed, and in which order, must stay as it is.
    """
    digest = hashlib.sha256()
    for recording in recordings:
        event_keys = sorted(recording.events)
        force_sides = sorted(recording.force)
        description = (
            recording.name,
            recording.subject,
            recording.trial,
            recording.group,
            recording.site,
            recording.side,
            recording.channels,
            round(recording.rate_hz, 6),
        )
        digest.update(repr((description, event_keys, force_sides)).encode())
        if recording.rest:
            digest.update(repr({name: spans_s.tolist() for name, spans_s in recording.rest.items()}).encode())

        arrays: list[Any] = [recording.signals]
        arrays += [recording.events[key] for key in event_keys]
        arrays += [recording.force[side] for side in force_sides]
        if recording.mask is not None:
            arrays.append(recording.mask)
        for array in arrays:
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:16]


def fingerprint_with_lengths(recordings: Sequence[Recording]) -> str:
    """Return a `fingerprint` that also changes with any stride length, speed or height, for a target that uses them."""
    digest = hashlib.sha256(fingerprint(recordings).encode())
    for recording in recordings:
        # Some lengths are computed, and so differ in their last digits from one machine to another.
        lengths_mm = {side: np.rint(1000 * rows).tolist() for side, rows in sorted(recording.lengths.items())}
        digest.update(repr((lengths_mm, recording.speed_mps, recording.height_m)).encode())
    return digest.hexdigest()[:16]
