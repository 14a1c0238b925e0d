"""What a user can say about a sensor file, as flags, as arguments of `read` or in a manifest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Options:
    rate_hz: float | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    time_unit: str | None = None
    columns: str | Sequence[str | int] | None = None
    time_column: str | None = None
    sensor: str | None = None
    axes: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    gyroscope: Path | None = None
    invert_acc: bool | None = None  # None leaves it to the format
    date_order: str | None = None


_COLUMN_OF_FLAG = {f"--{f.name.removesuffix('_hz').replace('_', '-')}": f.name for f in fields(Options)} | {
    "--invert-acc": "invert_acc yes",
    "--no-invert-acc": "invert_acc no",
}
_FLAG = re.compile(rf"(?<![^\s(])({'|'.join(_COLUMN_OF_FLAG)})(?![\w-]|\.\w)")


def in_manifest_words(message: str) -> str:
    """A message about flags, for someone who has columns instead."""
    message = re.sub(r"\b([Pp])ass (?=--)", lambda m: f"{'G' if m[1] == 'P' else 'g'}ive the manifest's ", message)
    message = re.sub(r"ap=[-+]?[xyz],ml=[-+]?[xyz],v=", lambda m: m[0].replace(",", ";"), message)
    return _FLAG.sub(lambda flag: _COLUMN_OF_FLAG[flag[1]], message)
