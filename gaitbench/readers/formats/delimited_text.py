"""Text files such as CSV and TSV, as rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TextIO

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.formats.archives import InputFile, ShareRead
from gaitbench.readers.formats.encoding import STRAY_BYTES_HANDLER

# The end of a date, and the space between it and a time of day.
DATE_THEN_TIME = re.compile(r"(\d[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:\d)")


@dataclass(frozen=True)
class Dialect:
    """How the lines of a text file split into cells.

    Attributes:
        separator: The character between one cell and the next.
        aligned: A run of spaces and tabs is one separator, so no cell can be empty.
        vectors: A cell may hold three values as `x,y,z`, as in OpenSense's files. They become three cells.
        spaced_dates: A space separates the cells, but also stands between a date and its time, which are one cell.

    >>> dialect = Dialect(" ", aligned=True)
    >>> list(dialect.split([dialect.tidy("  0.01    9.81")]))
    [['0.01', '9.81']]
    """

    separator: str
    aligned: bool = False
    vectors: bool = False
    spaced_dates: bool = False

    def tidy(self, text: str) -> str:
        """Rewrite whole lines so that exactly one separator stands between each cell and the next."""
        if self.spaced_dates:
            text = DATE_THEN_TIME.sub(r"\1T", text)
        if self.aligned:
            text = _with_single_spaces(text)
        if self.vectors:
            text = text.replace(",", self.separator)
        return text

    def split(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """Split tidied lines into rows of cells, heeding quotation marks."""
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=self.separator != " ")

    def read_rows(self, content: TextIO) -> Iterator[list[str]]:
        """Yield the rows of an open file. The file is read no further than the row that was last given."""

        def tidied_lines() -> Iterator[str]:
            while line := read_line(content):
                yield self.tidy(line)

        return self.split(tidied_lines())


@dataclass(frozen=True)
class TextFile:
    """A text file, with the encoding and the dialect that it is read in."""

    file: InputFile
    encoding: str
    dialect: Dialect

    @contextmanager
    def open(self) -> Iterator[tuple[TextIO, ShareRead]]:
        """Give the text as an open file, and a function that tells the share of it read so far."""
        with self.file.open() as (content, share_read):
            yield io.TextIOWrapper(content, self.encoding, errors=STRAY_BYTES_HANDLER), share_read

    def rows(self) -> Iterator[list[str]]:
        """Yield every row from the top, as cells of text."""
        with self.open() as (content, _):
            yield from self.dialect.read_rows(content)


def read_line(content: TextIO) -> str:
    """Read up to the end of the present line, and refuse a line that is too long. The file's end gives ""."""
    line = content.readline(limits.LINE_CHARACTERS)
    if len(line) == limits.LINE_CHARACTERS:
        raise InputError(f"has a line of over {limits.LINE_CHARACTERS:,} characters. Export a row per sample.")
    return line


def _with_single_spaces(text: str) -> str:
    """Shrink each run of spaces and tabs to one space, and drop those at either end of a line.

    Every byte of a long file passes through here, so it uses `str.replace` in place of a regular expression.
    """
    text = text.replace("\t", " ")
    while "  " in text:
        text = text.replace("    ", " ").replace("  ", " ")
    return text.replace("\n ", "\n").replace(" \n", "\n").strip(" ")
