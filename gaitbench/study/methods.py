"""study.json: what a methods section needs, and what is needed to repeat a study."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gaitbench.gait import wear
from gaitbench.gait.days import VALID_HOURS
from gaitbench.provenance import code_version, commit, versions
from gaitbench.recording import GRAVITY
from gaitbench.study.analyse import Ended
from gaitbench.study.entries import as_text, json_value
from gaitbench.study.fingerprints import models_for, place_hash
from gaitbench.study.outputs import FORMAT
from gaitbench.study.settings import Settings


def methods_of(
    folder: Path, settings: Settings, hashes_by_site: Mapping[str, Mapping[str, str]], ended: Sequence[Ended]
) -> dict[str, Any]:
    """Return the content of study.json. It holds no time of running and no whole path, so that it can be shared."""
    models = {}
    for site, hashes in hashes_by_site.items():
        names = models_for(site, settings)
        models[site] = {role: {"name": as_text(Path(names[role]).name), "sha256": hashes[role]} for role in names}
    given = asdict(settings)
    given |= given.pop("options")
    given["valid_hours"] = VALID_HOURS if settings.valid_hours is None else settings.valid_hours
    given |= {role: Path(given[role]).name for role in ("detector", "speed_model") if given[role]}
    return {
        "format": FORMAT,
        "folder": as_text(folder.name),
        "folder_sha256": place_hash(folder),
        "versions": versions(),
        "commit": commit(),
        "code": code_version(),
        "models": models,
        "simulated_detector": any(end.outcome.simulated_detector for end in ended),
        "options": {name: json_value(value) for name, value in given.items() if value is not None},
        "not_worn": {
            "window_s": wear.WINDOW_S,
            "deviation_under_mg": round(1000 * wear.STATIONARY_MPS2 / GRAVITY),
            "longer_than_s": wear.LONGEST_WORN_STILL_S,
            "with_jolts_from_s": wear.LONGEST_NIGHT_S,
        },
        "recordings": [_recording(end) for end in ended],
    }


def _recording(end: Ended) -> dict[str, Any]:
    return {
        "subject": end.entry.subject,
        "site": end.entry.site,
        "options": dict(zip(end.entry.files, end.outcome.recipe["sensors"], strict=True)),
        "sha256": end.outcome.hashes,
    }
