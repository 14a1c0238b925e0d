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

# A format's signature is the bytes that every file in it begins with.
ZIP_SIGNATURE = b"PK\x03\x04"
_MAX_SIGNATURE_BYTES = 8
_MACOS_FOLDER = "__MACOSX"  # macOS adds it to the zips that it makes.

# A function that gives the share of a file that has been read so far, from 0 to 1.
ShareRead = Callable[[], float]


def _open_zstd(packed: Any) -> Any:
    import pyarrow  # It is slow to import, and most files do not need it.

    return pyarrow.CompressedInputStream(packed, "zstd")


# By signature, the function that opens a compressed file. bzip2's signature ends in its level of compression.
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": _open_zstd,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}


@dataclass(frozen=True)
class InputFile:
    """A file on the disk or inside a zip. Either may be compressed with gzip, bzip2, xz or zstd.

    Attributes:
        path: The file, or the zip that holds it.
        member: Its path inside the zip, or None if it is in none.

    >>> InputFile(Path("export.zip"), "monday/walk.csv").name
    'walk.csv'
    """

    path: Path
    member: str | None = None

    @property
    def name(self) -> str:
        """The file's name, without any folder."""
        return PurePosixPath(self.member).name if self.member else self.path.name

    @contextmanager
    def open(self) -> Iterator[tuple[io.BufferedReader, ShareRead]]:
        """Give the unpacked bytes as an open file, and a function that tells the share of them read so far."""
        disk_bytes = _checked_size(self.path)
        with ExitStack() as stack:
            stored: Any = stack.enter_context(self.path.open("rb"))
            stored_bytes = disk_bytes
            if self.member:
                archive = stack.enter_context(zipfile.ZipFile(stored))
                stored = stack.enter_context(archive.open(self.member))
                stored_bytes = archive.getinfo(self.member).file_size

            content = stored
            decompress = _decompressor_for(stored.peek(_MAX_SIGNATURE_BYTES))
            if decompress:
                content = stack.enter_context(decompress(stored))
            if decompress or self.member:
                content = io.BufferedReader(_LimitedUnpacking(content, disk_bytes))

            def share_read() -> float:
                return min(stored.tell() / max(stored_bytes, 1), 1.0)

            yield content, share_read

    def first_bytes(self, count: int) -> bytes:
        """Return the first `count` unpacked bytes, or all of them if there are fewer."""
        with self.open() as (content, _):
            return content.read(count)

    def starts_with(self, signature: bytes) -> bool:
        """Whether the unpacked bytes begin with `signature`."""
        return self.first_bytes(len(signature)) == signature


# The files inside a zip or a folder. None stands for a path that is neither.
Members = list[InputFile] | None


def members_of(path: Path) -> Members:
    """List the files in a folder or a zip, without hidden files and what macOS adds.

    Any other path gives None. So does an .xlsx workbook, although it is a zip inside.
    """
    if path.is_dir():
        return [InputFile(inner) for inner in _contents_of(path) if inner.is_file()]
    _checked_size(path)
    with path.open("rb") as file:
        if file.read(len(ZIP_SIGNATURE)) != ZIP_SIGNATURE:
            return None
    return _members_of_zip(path)


def subfolders_of(path: Path) -> list[Path]:
    """List the folders that lie beside a folder's `members_of`. Any other path has none."""
    return [inner for inner in _contents_of(path) if inner.is_dir()] if path.is_dir() else []


def visible_in(folder: Path) -> list[Path]:
    """List a folder's files and folders by name, without hidden ones and what macOS adds."""
    return [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", _MACOS_FOLDER))]


def _contents_of(folder: Path) -> list[Path]:
    paths = visible_in(folder)
    # Unpacking a zip often leaves one folder inside another.
    if len(paths) == 1 and paths[0].is_dir() and not paths[0].is_symlink():
        return _contents_of(paths[0])
    return paths


def _members_of_zip(path: Path) -> Members:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except zipfile.BadZipFile as error:
        raise InputError("is a zip archive that is cut short or damaged. Copy or export it again.") from error
    is_workbook = any(name.startswith("xl/") for name in names)
    if is_workbook:
        return None
    files = [InputFile(path, name) for name in names if not name.endswith("/") and not name.startswith(_MACOS_FOLDER)]
    return [file for file in files if not file.name.startswith(".")]


def _checked_size(path: Path) -> int:
    """The size of a file in bytes. Refuses a path that is no regular file, or is too large."""
    if path.is_symlink() and not path.exists():
        raise InputError("is a link that leads to no file, or back to itself. Mend the link, or name the file itself.")
    if not path.is_file():
        problem = "is not a regular file" if path.exists() else "no such file"
        raise InputError(f"{problem}. Check the path.")
    size = path.stat().st_size
    if size > limits.FILE_BYTES:
        raise InputError(f"is {size / 2**30:.0f} GB, over the limit of {limits.FILE_BYTES // 2**30} GB. Split it.")
    return size


def _decompressor_for(first_bytes: bytes) -> Callable[[Any], Any] | None:
    for signature, decompress in _DECOMPRESSORS.items():
        if first_bytes.startswith(signature):
            return decompress
    return None


class _LimitedUnpacking(io.RawIOBase):
    """Passes unpacked bytes on. It stops once there are too many, and turns damage into an InputError."""

    def __init__(self, unpacked: Any, packed_bytes: int) -> None:
        self.unpacked = unpacked
        self.bytes_read = 0
        allowed_bytes = max(limits.UNPACKED_RATIO * packed_bytes, limits.UNPACKED_FREELY)
        self.max_bytes = min(allowed_bytes, limits.FILE_BYTES)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self.unpacked.read(len(buffer))
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            raise InputError(f"is cut short or damaged ({first_line(error)}). Copy or export it again.") from error
        self.bytes_read += len(data)
        if self.bytes_read > self.max_bytes:
            raise InputError(
                f"unpacks to over {self.max_bytes / 2**20:,.0f} MB. "
                f"The limit is {limits.UNPACKED_RATIO} times its size, and {limits.FILE_BYTES // 2**30} GB. "
                "Unpack it yourself if you trust it."
            )
        buffer[: len(data)] = data
        return len(data)
