"""The output folder of a study: whose it is, taking it for one run, and writing the tables and the page into it."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbench.errors import InputError
from gaitbench.files import atomic, csv_text, refuse_overwrite, try_lock
from gaitbench.study.entries import Entry, real_path
from gaitbench.study.store import REPORTS_FOLDER, WORK_FOLDER, Store, hashes_of, place_hash

FORMAT = 2  # of study.json. Format 1 had the folder's whole path.
METHODS_FILE = "study.json"
STRIDES_FILE = "strides.csv"
FILES = ("days.csv", "bouts.csv", "people.csv", "problems.csv", "notes.csv", METHODS_FILE, "index.html")


def is_output_folder(folder: Path) -> bool:
    """Whether a study has written into this folder."""
    return (folder / WORK_FOLDER).is_dir() or _methods_in(folder) is not None


def is_result(path: Path) -> bool:
    """Whether a path in an output folder is what a study writes, or is that saved in another format."""
    return path.name == REPORTS_FOLDER or path.stem in {Path(name).stem for name in (*FILES, STRIDES_FILE)}


def refuse_inputs_in(out: Path, folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output folder that holds any of the study's `inputs`. It may hold the studied `folder` as a whole."""
    remedy = "Choose another folder for the results, such as a new one"
    if folder == out:
        raise InputError(f"{out}: holds the recordings. {remedy}.")
    written = [out / name for name in (*FILES, STRIDES_FILE, REPORTS_FOLDER, WORK_FOLDER)]
    closed = written if folder.is_relative_to(out) else [out, *written]
    closed += [real_path(path) for path in closed]
    for path in inputs:
        # A link can be harmed both where it lies and where it leads.
        for place in (real_path(path.parent) / path.name, real_path(path)):
            if any(place.is_relative_to(other) for other in closed):
                raise InputError(f"{out}: holds {path}, which the study reads. {remedy}, or move that file.")
            if out.is_relative_to(place):
                raise InputError(f"{out}: lies in the recording {path}. {remedy}.")


def refuse_others_results(out: Path, folder: Path, entries: Sequence[Entry], *, strides: bool) -> None:
    """A study replaces its own results, also after its folder has moved, but no others."""
    earlier = _methods_in(out)
    if earlier and not _is_same_study(earlier, folder, entries):
        raise InputError(
            f"{out}: holds the study of other recordings, from {earlier['folder']}. Choose another folder, or pass "
            "--overwrite."
        )
    was_begun = (out / WORK_FOLDER).is_dir() and not (out / METHODS_FILE).exists()
    if not earlier and not was_begun:
        for name in FILES:
            refuse_overwrite(out / name, overwrite=False)
    if strides and not has_own_strides(out):
        refuse_overwrite(out / STRIDES_FILE, overwrite=False)


def has_own_strides(out: Path) -> bool:
    """Whether the last study here wrote strides.csv. If not, a file of that name is the user's."""
    earlier = _methods_in(out)
    return bool(earlier and earlier["options"].get("strides"))


@contextmanager
def taken(out: Path) -> Iterator[Store]:
    """Hold the output folder while the block runs, and yield its store."""
    store = Store(out)
    with try_lock(store.work_folder / "lock") as is_ours:
        if not is_ours:
            raise InputError(f"{out}: another study is writing there. Wait for it, or choose another folder.")
        yield store


def write_together(out: Path, contents: Mapping[str, Iterable[str]]) -> None:
    """Write each file from its parts. None takes its place until all are whole, so a kill leaves the earlier set."""
    with ExitStack() as stack:
        for name, parts in contents.items():
            temporary = stack.enter_context(atomic(out / name))
            with temporary.open("w", encoding="utf-8", newline="\n") as file:
                file.writelines(parts)


def csv_parts(tables: Iterable[pd.DataFrame]) -> Iterator[str]:
    """Yield tables of the same columns as one CSV text, so that they need never be in memory together."""
    for number, table in enumerate(tables):
        text = csv_text(table)
        yield text.partition("\n")[2] if number else text


def _methods_in(out: Path) -> dict[str, Any] | None:
    """The content of a folder's study.json, if a study wrote it."""
    try:
        methods = json.loads((out / METHODS_FILE).read_text(encoding="utf-8"))
        is_ours = methods["format"] <= FORMAT and "gaitbench" in methods["versions"] and "recordings" in methods
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return methods if is_ours else None


def _is_same_study(earlier: Mapping[str, Any], folder: Path, entries: Sequence[Entry]) -> bool:
    """In the same folder, one of its people or files must be left. In another, all its files must be, unchanged."""
    recordings = earlier["recordings"]
    files = {file for entry in entries for file in entry.files}
    earlier_files = {file for recording in recordings for file in recording["options"]}
    if earlier.get("folder_sha256", place_hash(Path(earlier["folder"]))) == place_hash(folder):
        subjects = {entry.subject for entry in entries}
        return bool(files & earlier_files) or any(recording["subject"] in subjects for recording in recordings)
    if not earlier_files <= files:
        return False
    hashes: dict[str, str] = {}
    for entry in entries:
        if earlier_files.intersection(entry.files) and all(os.access(each.path, os.R_OK) for each in entry.sensors):
            hashes |= hashes_of(entry)
    return all(recording["sha256"].items() <= hashes.items() for recording in recordings)
