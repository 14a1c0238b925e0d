"""The output folder of a study: taking it for one run, and writing the tables and the page into it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from gaitbench.errors import InputError
from gaitbench.files import atomic, csv_text, refuse_overwrite
from gaitbench.study.store import Store, is_output_folder

METHODS_FILE = "study.json"
FILES = ("days.csv", "bouts.csv", "people.csv", "problems.csv", "notes.csv", METHODS_FILE, "index.html")


@contextmanager
def taken(out: Path, folder: Path, *, overwrite: bool) -> Iterator[Store]:
    """Hold the output folder while the block runs, and yield its store. `folder` is the one that is studied."""
    if folder == out:
        raise InputError(f"{out}: holds the recordings. Choose another folder for the results, such as a new one.")
    if not overwrite:
        _refuse_others_results(out, folder)
    store = Store(out)
    lock = FileLock(store.work_folder / "lock", timeout=0)
    try:
        store.work_folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{out}: another study is writing there. Wait for it, or choose another folder.") from None
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}). Choose another folder.") from error
    try:
        yield store
    finally:
        lock.release()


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


def _refuse_others_results(out: Path, folder: Path) -> None:
    """A study replaces its own results, also after its folder has moved, but no others."""
    earlier_folder = None
    with suppress(OSError, ValueError, KeyError, TypeError):
        earlier_folder = Path(json.loads((out / METHODS_FILE).read_text(encoding="utf-8"))["folder"])
    if earlier_folder and earlier_folder != folder and earlier_folder.is_dir():
        raise InputError(f"{out}: holds the study of {earlier_folder}. Choose another folder, or pass --overwrite.")
    if not earlier_folder and not is_output_folder(out):
        for name in FILES:
            refuse_overwrite(out / name, overwrite=False)
