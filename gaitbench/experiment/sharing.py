"""Keeping this machine's folders, whose names may tell of people and institutions, out of the files that are shared.

An absolute path is stored with `~` for the home folder, or else with a hash for the folder that holds it, as in
`<5e0c71aa>/cohort`. The hash keeps different paths apart on a leaderboard, and lets `fit --from` find them again.
"""

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.errors import HydraException

from gaitbench.errors import InputError
from gaitbench.experiment.overrides import as_override, parse

_HIDDEN_PATH = re.compile(r"(<[0-9a-f]{8}>)/(.*)")
# The folders of an absolute path within a sentence. A folder's name may hold spaces, but not the end of a clause.
_FOLDERS_IN_TEXT = re.compile(r"""(?<![^\s"'(\[=])(?:[A-Z]:)?[/\\](?!\s)(?:(?![:.,] |\s/)[^\n"])*[/\\]""")


def shareable(config: Any) -> Any:
    """Return a copy of a config, or of any value in one, with no absolute path.

    >>> shareable({"root": str(Path.home() / "cohort"), "out": "runs/first"})
    {'root': '~/cohort', 'out': 'runs/first'}
    """
    if isinstance(config, dict):
        return {key: shareable(value) for key, value in config.items()}
    if isinstance(config, list):
        return [shareable(value) for value in config]
    if not isinstance(config, str) or not os.path.isabs(config):
        return config
    path = Path(os.path.normpath(config))
    for folder in (Path.home(), Path.cwd()):
        if folder.name and path.is_relative_to(folder):
            break
    else:
        # Every fit's detector has the same name, so a file keeps its folder's name too.
        folder = path.parent.parent if os.path.isfile(path) else path.parent
    return f"{'~' if folder == Path.home() and folder.name else _hash_of(folder)}/{path.relative_to(folder).as_posix()}"


def shareable_overrides(overrides: Sequence[str]) -> list[str]:
    """Return the overrides with no absolute path. Those that hold none stay as they were typed."""
    shared = []
    for override in overrides:
        try:
            value = parse(override).value()
        except HydraException:  # a run that fails for this reason is recorded too
            shared.append(shareable_text(override))
            continue
        hidden = shareable(value)
        shared.append(override if hidden == value else as_override(override.partition("=")[0], hidden))
    return shared


def shareable_text(text: str) -> str:
    """Return a message or a traceback with only the last name of each absolute path.

    >>> shareable_text("/home/ann/knee study/a.csv: is in m/s. Put it in /data/ann, or see https://example.org/a/b.")
    '…/a.csv: is in m/s. Put it in …/ann, or see https://example.org/a/b.'
    """
    return _FOLDERS_IN_TEXT.sub("…/", text)


def with_paths_found(config: Any, result_path: Path, key: str = "") -> Any:
    """Undo `shareable`, by looking for each hidden folder above the result's file and above the working folder."""
    if isinstance(config, dict):
        return {name: with_paths_found(value, result_path, f"{key}.{name}") for name, value in config.items()}
    if isinstance(config, list):
        return [with_paths_found(value, result_path, key) for value in config]
    if not isinstance(config, str):
        return config
    if hidden := _HIDDEN_PATH.fullmatch(config):
        for folder in (*Path(os.path.abspath(result_path)).parents, Path.cwd(), *Path.cwd().parents):
            if _hash_of(folder) == hidden[1]:
                return str(folder / hidden[2])
        raise InputError(f"{result_path}: does not say where {hidden[2]} is. Add {key[1:]}=PATH to the command.")
    return os.path.expanduser(config) if config.startswith("~/") else config


def _hash_of(folder: Path) -> str:
    return f"<{hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]}>"
