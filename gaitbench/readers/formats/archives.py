"""The bytes of a file or of a zip's member, unpacked as they are read and within a limit."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from gaitbench.errors import InputError, first_line
from gaitbench.readers import limits

ZIP = b"PK\x03\x04"
Share = Callable[[], float]


def _zstd(file: Any) -> Any:
    import pyarrow

    return pyarrow.CompressedInputStream(file, "zstd")


_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": _zstd,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}


@dataclass(frozen=True)
class Place:
    path: Path
    member: str | None = None

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name if self.member else self.path.name

    @contextmanager
    def open(self) -> Iterator[tuple[io.BufferedReader, Share]]:
        """The unpacked bytes, and a function that gives the share of them read so far."""
        size = checked_size(self.path)
        with ExitStack() as stack:
            file: Any = stack.enter_context(self.path.open("rb"))
            length = size
            if self.member:
                archive = stack.enter_context(zipfile.ZipFile(file))
                file, length = stack.enter_context(archive.open(self.member)), archive.getinfo(self.member).file_size
            start = file.peek(8)
            unpack = next((unpack for mark, unpack in _PACKINGS.items() if start.startswith(mark)), None)
            unpacked = stack.enter_context(unpack(file)) if unpack else file
            limited = io.BufferedReader(_Limited(unpacked, size)) if unpack or self.member else file
            yield limited, lambda: min(file.tell() / max(length, 1), 1.0)

    def start(self, count: int) -> bytes:
        with self.open() as (file, _):
            return file.read(count)


def checked_size(path: Path) -> int:
    if not path.is_file():
        raise InputError(f"{'is not a regular file' if path.exists() else 'no such file'}. Check the path.")
    if (size := path.stat().st_size) > limits.FILE_BYTES:
        raise InputError(f"is {size / 2**30:.0f} GB, over the limit of {limits.FILE_BYTES // 2**30} GB. Split it.")
    return size


def members(path: Path) -> list[Place] | None:
    """The files in a folder or a zip, without what macOS adds. None for anything else, a workbook included."""
    if path.is_dir():
        inside = [p for p in sorted(path.iterdir()) if not p.name.startswith((".", "__MACOSX"))]
        lone_folder = len(inside) == 1 and inside[0].is_dir() and not inside[0].is_symlink()
        return members(inside[0]) if lone_folder else [Place(p) for p in inside if p.is_file()]
    checked_size(path)
    with path.open("rb") as file:
        if file.read(4) != ZIP:
            return None
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except zipfile.BadZipFile as error:
        raise InputError("is a zip archive that is cut short or damaged. Copy or export it again.") from error
    if any(name.startswith("xl/") for name in names):
        return None
    places = [Place(path, name) for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]
    return [place for place in places if not place.name.startswith(".")]


class _Limited(io.RawIOBase):
    def __init__(self, file: Any, packed_bytes: int) -> None:
        self.file, self.count = file, 0
        self.limit = min(limits.FILE_BYTES, max(limits.UNPACKED_RATIO * packed_bytes, limits.UNPACKED_FREELY))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self.file.read(len(buffer))
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            raise InputError(f"is cut short or damaged ({first_line(error)}). Copy or export it again.") from error
        self.count += len(data)
        if self.count > self.limit:
            raise InputError(
                f"unpacks to over {self.limit / 2**20:,.0f} MB. The limit is {limits.UNPACKED_RATIO} times its size, "
                f"and {limits.FILE_BYTES // 2**30} GB. Unpack it yourself if you trust it."
            )
        buffer[: len(data)] = data
        return len(data)
