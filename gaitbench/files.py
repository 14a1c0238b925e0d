"""Writing files so that a crash never leaves half of one, and text in them stays text."""

import json
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitbench.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block has finished, with the user's umask."""
    temporary = path.parent / f".{uuid.uuid4().hex[:12]}{path.suffix}"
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


def follow_umask(path: Path) -> None:
    """Give a file the mode of any new file beside it. safetensors and pooch write theirs for the owner alone."""
    # Python can read the umask only by changing it, for every thread.
    probe = path.parent / f".{uuid.uuid4().hex[:12]}"
    with suppress(OSError):  # some disks have no modes
        probe.touch()
        mode = probe.stat().st_mode
        probe.unlink()
        path.chmod(mode)


def refuse_overwrite(path: Path, *, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise InputError(f"{path}: already exists. Choose another name, or pass --overwrite.")


def write_text(path: Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Any) -> None:
    """Indented JSON with each list of numbers on one line, which keeps result files small."""
    text = json.dumps(content, indent=1, allow_nan=False)
    numbers = re.compile(r"\[\n[\s\d.,eE+\-nul]+\]")
    write_text(path, numbers.sub(lambda found: re.sub(r"\s+", "", found[0]), text) + "\n")


def check_figure_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: a figure is .png, .pdf or .svg. Change the name's ending.")


def save_figure(figure: "Figure", path: Path) -> None:
    check_figure_name(path)
    with atomic(path) as temporary:
        figure.savefig(temporary, dpi=110)


def csv_text(table: "pd.DataFrame", *, float_format: str = "%.6f") -> str:
    """CSV in which no cell can run as a spreadsheet formula: such cells get a leading apostrophe."""
    guarded = table.copy()
    for name in table.columns:
        if table[name].dtype.kind not in "biuf":
            guarded[name] = table[name].map(_guard)
    return guarded.to_csv(index=False, float_format=float_format, lineterminator="\n")


def unguard(cell: str) -> str:
    """Undo the apostrophe that `csv_text` adds."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
