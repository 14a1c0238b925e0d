"""Writing files safely.

A crash never leaves half a file, two processes never write in one folder, and no CSV cell can run as a formula.
"""

import json
import os
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitbench.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
FIGURE_DPI = 110

# A spreadsheet runs a cell that starts with one of these signs. Apostrophes before the sign match too, so that a cell
# which already starts with one gets another, and `unguard` can always take exactly one away.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_TEMPORARY = re.compile(r"\.gaitbench-[0-9a-f]{12}(\.\w+)?")  # what `_hidden_random_name` gives, with any ending
# An indented JSON list that holds nothing but numbers and `null`.
_LIST_OF_NUMBERS = re.compile(r"\[\n[\s\d.,eE+\-nul]+\]")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` once the block has finished.

    Missing folders are made, and the file gets the permissions that the user's umask allows. If the block fails,
    `path` is left as it was.
    """
    temporary = path.parent / f"{_hidden_random_name()}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        follow_umask(temporary)
        os.replace(temporary, path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def try_lock(lock_file: Path, *, remove: bool = False) -> Iterator[bool]:
    """Hold a lock against other processes while the block runs, and yield True. If another holds it, yield False.

    Missing folders are made. With `remove`, the file is not left behind. The system frees a killed process's lock.
    """
    from filelock import FileLock, Timeout  # here, since it loads asyncio, which `predict` does without

    lock = FileLock(lock_file, timeout=0)
    try:
        lock_file.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        pass
    except OSError as error:
        raise InputError(f"{lock_file.parent}: cannot be written ({error.strerror}). Choose another place.") from error
    try:
        yield lock.is_locked
    finally:
        if remove and lock.is_locked:
            with suppress(OSError):
                lock_file.unlink()
        lock.release()


def remove_half_written(folder: Path) -> None:
    """Remove the temporary files that `atomic` left in a folder, as it does when its process is killed."""
    for path in list(folder.glob(".*")):
        if _TEMPORARY.fullmatch(path.name):
            path.unlink(missing_ok=True)


def follow_umask(path: Path) -> None:
    """Give a file the permissions of any new file beside it. safetensors and pooch write theirs for the owner alone."""
    # Python can read the umask only by changing it, for every thread. So an empty file is made to see its effect.
    probe = path.parent / _hidden_random_name()
    with suppress(OSError):  # some disks have no permissions
        probe.touch()
        mode = probe.stat().st_mode
        probe.unlink()
        path.chmod(mode)


def refuse_overwrite(*paths: Path, overwrite: bool, inputs: Sequence[Path] = ()) -> None:
    """Raise an InputError if any of `paths` exists and the user has not asked to overwrite it.

    Even if they have, nothing but a file is replaced, and none that is one of `inputs` or lies in one of them.
    """
    existing = [path for path in paths if os.path.lexists(path)]
    for path in existing:
        if not path.is_file():
            raise InputError(f"{path}: already exists, as a folder, a device or a broken link. Choose another name.")
        places = (path, *path.resolve().parents)
        if any(source.exists() and any(map(source.samefile, places)) for source in inputs):
            raise InputError(f"{path}: is also an input, and is never replaced. Write somewhere else.")
    if existing and not overwrite:
        others = "".join(f", and so does {path}" for path in existing[1:])
        raise InputError(f"{existing[0]}: already exists{others}. Choose another name, or pass --overwrite.")


def write_text(path: Path, text: str) -> None:
    """Write text atomically, as UTF-8 with Unix line ends on every system."""
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Any) -> None:
    """Write indented JSON atomically. Each list of numbers is put on one line, which keeps result files small."""
    indented = json.dumps(content, indent=1, allow_nan=False)
    compact = _LIST_OF_NUMBERS.sub(_without_white_space, indented)
    write_text(path, compact + "\n")


def check_figure_name(path: Path) -> None:
    """Raise an InputError unless the name ends in a format that figures are saved in."""
    if path.suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError(f"{path}: a figure is .png, .pdf or .svg. Change the name's ending.")


def save_figure(figure: "Figure", path: Path) -> None:
    """Save a figure atomically, in the format that the name's ending asks for."""
    check_figure_name(path)
    with atomic(path) as temporary:
        figure.savefig(temporary, dpi=FIGURE_DPI)


def csv_text(table: "pd.DataFrame", *, float_format: str = "%.6f") -> str:
    """Return a table as CSV text, without its index.

    A text cell that a spreadsheet would run as a formula gets a leading apostrophe.

    >>> import pandas as pd
    >>> csv_text(pd.DataFrame({"subject": ["=1+1"], "bias_s": [-0.5]}), float_format="%.2f").splitlines()
    ['subject,bias_s', "'=1+1,-0.50"]
    """
    guarded = table.copy()
    for name in table.columns:
        is_numeric = table[name].dtype.kind in "biuf"  # boolean, integer, unsigned or float
        # A week's events have few different texts, and guarding each cell would make a Python string of it.
        if not is_numeric and any(_guard(cell) != cell for cell in table[name].dropna().unique()):
            guarded[name] = table[name].map(_guard)
    return guarded.to_csv(index=False, float_format=float_format, lineterminator="\n")


def unguard(cell: str) -> str:
    """Remove the apostrophe that `csv_text` adds to a cell.

    >>> unguard("'=1+1")
    '=1+1'
    """
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell


def _guard(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell):
        return f"'{cell}"
    return cell


def _hidden_random_name() -> str:
    return f".gaitbench-{uuid.uuid4().hex[:12]}"


def _without_white_space(match: re.Match[str]) -> str:
    return re.sub(r"\s+", "", match[0])
