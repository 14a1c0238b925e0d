"""Text files such as CSV and TSV: what separates their cells, how they split into rows, and stray quotation marks."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TextIO

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.columns import normalise_heading
from gaitbench.readers.formats.archives import InputFile, ShareRead
from gaitbench.readers.formats.encoding import STRAY_BYTES_HANDLER
from gaitbench.readers.numbers import is_number

# The end of a date, and the space between it and a time of day.
DATE_THEN_TIME = re.compile(r"(\d[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:\d)")

# Of two that fit equally well, the earlier wins.
SEPARATORS = ("\t", ";", ",", "|", " ")

# Excel's way to state the separator: a first line such as `sep=;`.
_DECLARATION = re.compile(r'\W*sep=([\t;,| ])"?[\t;,]*$', re.IGNORECASE)
# Three numbers with commas between them.
_VECTOR = re.compile(r"(?:[-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|nan)(?:,|$)){3}", re.IGNORECASE)

# Numbers are counted in about so many rows, and so many cells of each. That is enough to compare separators by.
_SAMPLED_ROWS = 100
_SAMPLED_CELLS = 100
# Splitting at white space finds all the numbers that tabs do, and any stray number in the preamble too. So its count
# is marked down, and it wins only where it finds clearly more.
_WHITE_SPACE_WEIGHT = 0.8

# The header of a file with spaces for separators is looked for in so many first lines.
_HEADER_LINES = 200
# A header has a heading for each of three axes, at the least.
_MIN_HEADINGS = 3

# To a CSV parser, a quotation mark that nothing closes makes one cell of all the rows up to the next.
# A quoted remark may run over a few lines. A cell with more line ends than this has swallowed the rows below it.
MOST_LINE_ENDS_IN_CELL = 20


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


class _Fit(NamedTuple):
    """How well a dialect splits some lines. Fits compare as tuples, so each field only breaks ties in those before."""

    heading_score: int
    n_numbers: int
    is_declared: bool


def detect_dialect(text: str, expected_headings: Collection[str] = ()) -> Dialect:
    r"""Find the dialect that splits the start of a file into the most expected headings, or else the most numbers.

    Args:
        text: The start of the file. Its last line may be cut short.
        expected_headings: Normalised headings that the caller expects the file to have, if any.

    >>> detect_dialect("time;acc_x\n0,00;9,81\n0,01;9,79\n").separator
    ';'
    """
    lines = re.split(r"\r\n|\r|\n", text)[: limits.HEAD_ROWS]
    declared_separator = None
    if declaration := _DECLARATION.match(lines[0]):
        declared_separator = declaration[1]
        lines = lines[1:]

    # The last lines are the likeliest to be data. The very last is left out, as it may be cut short.
    filled_lines = [line for line in lines if line.strip()]
    data_lines = filled_lines[-3:-1]
    if data_lines and all(_holds_vectors(line) for line in data_lines):
        return Dialect("\t", vectors=True)

    candidates = [Dialect(separator, aligned=separator == " ") for separator in SEPARATORS]
    best = max(candidates, key=lambda dialect: _fit_of(dialect, lines, expected_headings, declared_separator))
    if best.aligned and data_lines:
        return _dialect_of_spaces(lines, data_lines[-1])
    return best


def _holds_vectors(line: str) -> bool:
    """Whether a tab is followed by a cell of `x,y,z`. A decimal point shows that the commas are not decimal marks."""
    later_cells = line.split("\t")[1:]
    return "." in line and any(_VECTOR.fullmatch(cell) for cell in later_cells)


def _fit_of(
    dialect: Dialect, lines: list[str], expected_headings: Collection[str], declared_separator: str | None
) -> _Fit:
    try:
        rows = list(dialect.split(map(dialect.tidy, lines)))
    except csv.Error:
        return _Fit(heading_score=-1, n_numbers=0, is_declared=False)

    n_headings = _most_expected_headings(rows, expected_headings)
    heading_score = 2 * n_headings
    if dialect.aligned and n_headings > 0:
        heading_score -= 1  # White space ranks just below any other separator that finds as many headings.

    n_numbers = 0
    for row in rows[:: len(rows) // _SAMPLED_ROWS + 1]:
        n_numbers += sum(map(is_number, row[:_SAMPLED_CELLS]))
    if dialect.aligned:
        n_numbers = round(n_numbers * _WHITE_SPACE_WEIGHT)

    return _Fit(heading_score, n_numbers, is_declared=dialect.separator == declared_separator)


def _most_expected_headings(rows: list[list[str]], expected_headings: Collection[str]) -> int:
    """The largest number of expected headings that stand in any one row."""
    if not expected_headings:
        return 0
    most = 0
    for row in rows:
        most = max(most, sum(normalise_heading(cell) in expected_headings for cell in row))
    return most


def _dialect_of_spaces(lines: list[str], data_line: str) -> Dialect:
    """Settle what the spaces in a row mean, from the rule that a row of data has as many cells as the header."""
    header_widths = _header_widths(lines)
    if len(data_line.split()) in header_widths:
        return Dialect(" ", aligned=True)

    # Perhaps each space is a separator, and two in a row enclose an empty cell. The line may end in one.
    widths_with_empty_cells = {len(data_line.split(" ")), len(data_line.removesuffix(" ").split(" "))}
    if "  " in data_line and widths_with_empty_cells & header_widths:
        return Dialect(" ", aligned=False)

    return Dialect(" ", aligned=True, spaced_dates=bool(DATE_THEN_TIME.search(data_line)))


def _header_widths(lines: list[str]) -> set[int]:
    """How many words stand in each of the last two lines without numbers: the headings, and perhaps their units."""
    widths = []
    for line in lines[:_HEADER_LINES]:
        words = line.lstrip("#%/ ").split()  # A header may be written as a comment.
        if len(words) >= _MIN_HEADINGS and not any(map(is_number, words)):
            widths.append(len(words))
    return set(widths[-2:])


def without_stray_quotes(text: str, is_sample: Callable[[str], bool]) -> str:
    r"""Remove the quotation marks of each line that leaves one open, if both it and the next line are samples.

    A remark that really runs over two lines leaves one of them without its numbers.

    >>> without_stray_quotes('1,"turn\n2,\n3,"two\nlines"\n', lambda line: line[0].isdigit())
    '1,turn\n2,\n3,"two\nlines"\n'
    """
    lines = text.split("\n")
    filled = [number for number, line in enumerate(lines) if line.strip()]
    in_remark = False
    for number, next_number in zip(filled, [*filled[1:], filled[-1]], strict=True):
        line = lines[number]
        if line.count('"') % 2 == 0:
            continue
        if not in_remark and is_sample(line) and is_sample(lines[next_number]):
            lines[number] = line.replace('"', "")
        else:
            in_remark = not in_remark
    return "\n".join(lines)


def refuse_swallowed_rows(rows: Sequence[Sequence[str]], lines: Sequence[int], separator: str, width: int) -> None:
    """Raise an InputError if a cell holds what look like further rows of `width` cells. `lines` number the rows."""
    for line, row in zip(lines, rows, strict=True):
        if "\n" not in "".join(row):
            continue
        for cell in row:
            later_lines = cell.split("\n")[1:]
            has_whole_row = separator != " " and any(text.count(separator) >= width - 1 > 0 for text in later_lines)
            if has_whole_row or len(later_lines) > MOST_LINE_ENDS_IN_CELL:
                raise InputError(f"row {line} opens a quotation mark that nothing closes. Delete it.")
