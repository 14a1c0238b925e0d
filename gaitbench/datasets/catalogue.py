"""Loading the recordings that a `data` config asks for."""

import hashlib
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import Recording
from gaitbench.settings import call, checked, locate

FILTERS = {"subjects": "subject", "group": "group", "condition": "condition"}
COMMON_KEYS = {"name", "root", "site", "channels", "pool", *FILTERS}


def load_dataset(config: Mapping[str, Any]) -> list[Recording]:
    name, site = config["name"], config["site"]
    loader = locate(config["_target_"])
    sites = getattr(sys.modules[loader.__module__], "SITES", None)
    if sites is not None and site not in sites:
        raise InputError(f"{name} has no site {site!r}. Set data.site to one of: {', '.join(sites)}.")
    own = {key: value for key, value in config.items() if key not in COMMON_KEYS}
    root = checked(config["root"], str | None, "data.root")
    recordings = [replace(r, dataset=name) for r in call(loader, own, "data", root=root, site=site)]
    if not recordings:
        raise InputError(f"{name}: its folder holds no recordings. Check data.root and $GAITBENCH_DATA.")
    for key, attribute in FILTERS.items():
        if config[key] is not None:
            wanted = names(config[key])
            present = sorted({getattr(r, attribute) for r in recordings})
            if missing := [value for value in wanted if value not in present] or ([""] if not wanted else []):
                raise InputError(
                    f"{name} has no {attribute} {missing[0]!r}. Choose data.{key} from: {', '.join(present)}."
                )
            recordings = [r for r in recordings if getattr(r, attribute) in wanted]
    return recordings


def names(setting: Any) -> list[str]:
    """A setting that is nothing, one name or a list of them, as a list."""
    if setting is None:
        return []
    return [str(value) for value in (setting if isinstance(setting, list | tuple) else [setting])]


def pool(datasets: Sequence[list[Recording]]) -> list[Recording]:
    """Several datasets as one. Names get their dataset in front, so that no two people merge."""
    if len(datasets) == 1:
        return datasets[0]
    if len({recordings[0].simulated for recordings in datasets}) > 1:
        raise InputError("simulated and real data are never pooled. Leave one of them out.")
    return [
        replace(r, **{key: f"{r.dataset}/{getattr(r, key)}" for key in ("name", "subject", "trial")})  # type: ignore[arg-type]
        for recordings in datasets
        for r in recordings
    ]


def signature(recording: Recording) -> str:
    """Tells a recording's signals again, and nothing of whose they are."""
    return hashlib.sha256(recording.signals[:500].tobytes()).hexdigest()[:10]


def fingerprint(recordings: Sequence[Recording]) -> str:
    """Changes whenever a signal, a label, a mask or who it belongs to changes."""
    digest = hashlib.sha256()
    for r in recordings:
        about = (r.name, r.subject, r.trial, r.group, r.site, r.side, r.channels, round(r.rate_hz, 6))
        digest.update(repr((about, sorted(r.events), sorted(r.force))).encode())
        if r.rest:
            digest.update(repr({name: spans_s.tolist() for name, spans_s in r.rest.items()}).encode())
        references = [
            *(r.events[key] for key in sorted(r.events)),
            *(r.force[key] for key in sorted(r.force)),
        ]
        for array in (r.signals, *references, *([] if r.mask is None else [r.mask])):
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:16]
