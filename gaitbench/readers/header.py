"""Finding a signal table's preamble, header, unit row and first data row."""

import re
from dataclasses import dataclass, replace

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.columns import XYZ, Column, describe_all, listing
from gaitbench.readers.numbers import MISSING, is_clock_text, is_number
from gaitbench.readers.units import unit_of
from gaitbench.readers.vendors import AXIVITY, TABLE, Vendor, recognise

Rows = list[list[str]]


@dataclass(frozen=True)
class Header:
    columns: list[Column]
    first_row: int  # of the data, from 0
    preamble: str  # everything above the data
    vendor: Vendor
    headed: bool


def find_header(head: Rows) -> Header:
    first = _first_data_row(head)
    above = [row for row in head[:first] if any(row)]
    preamble = "\n".join(" ".join(filter(None, row))[:2000] for row in above)
    vendor = recognise(preamble)
    if vendor.refusal and re.search(vendor.refusal[0], preamble, re.IGNORECASE):
        raise InputError(vendor.refusal[1])
    width = max((i + 1 for row in head[first:] for i, cell in enumerate(row) if cell), default=0)
    # Up to three rows of units, rates or the like may stand between the headings and the data.
    for at in range(len(above) - 1, max(len(above) - 5, -1), -1):
        if columns := _sensor_columns(above, at):
            return Header(_with_stated_units(columns, above[:at]), first, preamble, vendor, True)
    headings = [row for row in above[-3:] if sum(map(bool, row)) >= max(width * 0.6, 3)]
    if headings:
        units = headings[-1] if len(headings) > 1 else ()
        return Header(describe_all(headings[0], units), first, preamble, vendor, True)
    stamp = head[first][0]
    stamped = width in (4, 7) and (is_clock_text(stamp) or re.fullmatch(r"\d{10}[.,]\d+", stamp))
    columns = [Column(i, str(i + 1)) for i in range(width)]
    return Header(columns, first, preamble, AXIVITY if stamped and vendor is TABLE else vendor, False)


def by_position(header: Header) -> list[Column]:
    """With no headings: an optional time, then the accelerometer, then an optional gyroscope."""
    columns = header.columns
    if header.headed:
        raise InputError(f"has no accelerometer columns. If it does, name them with --columns. {listing(columns)}")
    if len(columns) not in (3, 4, 6, 7):
        raise InputError(
            f"has no header and {len(columns)} columns. Pass their places with --columns, such as --columns 2,3,4."
        )
    timed = len(columns) % 3
    kinds = [("time", "")] * timed + [(kind, axis) for kind in ("acc", "gyr") for axis in XYZ]
    return [replace(column, kind=kind, axis=axis) for column, (kind, axis) in zip(columns, kinds, strict=False)]


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.casefold() not in MISSING]
    count = sum(map(is_number, filled))
    return count >= 2 and count + any(map(is_clock_text, filled[:2])) >= min(3, len(row)) and 2 * count >= len(filled)


def _first_data_row(head: Rows) -> int:
    flags = [_is_data(row) for row in head]
    if not any(flags):
        raise InputError(f"has no rows of numbers in its first {limits.HEAD_ROWS:,} lines. Export a row per sample.")
    first = flags.index(True)
    # Numbers in a preamble, such as a calibration, are followed by the real header.
    for at in range(first, min(first + 60, len(head) - 1)):
        repeated = head[at] in head[:first]
        if not flags[at] and not repeated and any(c.axis for c in describe_all(head[at])) and any(flags[at:]):
            return flags.index(True, at)
    # Rows of missing values under the header are samples too.
    while first > 1 and any(head[first - 1]) and all(is_number(c) or c.casefold() in MISSING for c in head[first - 1]):
        first -= 1
    return first


def _sensor_columns(above: Rows, at: int) -> list[Column]:
    """The columns of row `at`, joined with the group row over it where that tells them apart."""
    below = above[at + 1 :]
    units = max(below, key=lambda row: sum(bool(unit_of(cell, "acc")) for cell in row), default=[])
    names = [cell.lstrip("#%/ ") for cell in above[at]]
    if names and not names[0] and above[at][0]:  # a comment sign that stood alone
        names = names[1:]
    columns = describe_all(names, units)
    if at and (any("#" in c.sensor for c in columns) or {cell.casefold() for cell in names} >= set(XYZ)):
        over = above[at - 1] + [""] * len(names)
        groups = [""]
        for cell in over:
            groups.append(cell or groups[-1])
        joined = describe_all([f"{group} {name}" for group, name in zip(groups[1:], names, strict=False)], units)
        if any(c.axis for c in joined) and not any("#" in c.sensor for c in joined):
            columns = [both if both.axis else own for own, both in zip(columns, joined, strict=True)]
    return columns if any(c.axis for c in columns) else []


def _with_stated_units(columns: list[Column], preamble: Rows) -> list[Column]:
    """Delsys gives each channel's unit on a `Label:` line."""
    lines = (
        re.match(r"Label: (.{1,200}?) Sampling frequency.{0,200}? Unit: (\S+)", " ".join(r), re.I) for r in preamble
    )
    stated = {line[1].casefold(): line[2] for line in lines if line}
    return [
        replace(c, unit=unit_of(stated.get(c.name.casefold(), ""), c.kind)) if c.axis and not c.unit else c
        for c in columns
    ]
