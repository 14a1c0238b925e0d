"""Finding a signal table's preamble, header, unit row and first data row."""

import re
from dataclasses import dataclass, replace

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.clocks.timestamps import is_clock_text, is_date, is_dated
from gaitbench.readers.columns import XYZ, Column, describe_all
from gaitbench.readers.formats.cells import Table
from gaitbench.readers.numbers import MISSING, is_number
from gaitbench.readers.units.spelling import unit_of
from gaitbench.readers.vendors import AXIVITY, TABLE, Vendor, recognise

Rows = list[list[str]]
_MISSPELT = re.compile(r"(?!.*hz)\(?[-+]?\d+[.,]\d+[-)]?( \S{1,6})?", re.IGNORECASE)  # (0.25), 0.25- or 0.25 g
_RATE = re.compile(r"[(\[]?(\d+(?:[.,]\d+)?) ?hz[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    columns: list[Column]
    first_row: int  # of the data, from 0
    preamble: str  # everything above the data. It may name the wearer, so none of it is ever shown
    vendor: Vendor
    headed: bool


def find_header(table: Table) -> Header:
    head = table.head
    first = _first_data_row(head)
    above = [row for row in head[:first] if any(row)]
    preamble = "\n".join(" ".join(filter(None, row))[:2000] for row in above)
    vendor = recognise(preamble)
    if vendor.refusal and re.search(vendor.refusal[0], preamble, re.IGNORECASE):
        raise InputError(vendor.refusal[1])
    if vendor.headings:
        return Header(describe_all(vendor.headings), first, preamble, vendor, True)
    # A row with a date in it describes the session, and perhaps the wearer. Headings come after it.
    dated = [at for at, row in enumerate(above) if any(is_date(cell) or is_dated(cell) for cell in row[:50])]
    named = above[dated[-1] + 1 :] if dated else above
    width = max((i + 1 for row in head[first:] for i, cell in enumerate(row) if cell), default=0)
    if table.text and table.text.vectors and above and 3 * len(above[-1]) - 2 == width:
        above[-1] = [above[-1][0], *(f"{name} {axis}" for name in above[-1][1:] for axis in XYZ)]
    # Up to three rows of units, rates or the like may stand between the headings and the data.
    rows = [_columns_at(above, at) for at in range(len(above) - 1, max(len(above) - 5, -1), -1)]
    for counts in (lambda c: c.is_signal, lambda c: c.axis and c.index < width):
        for back, columns in enumerate(rows, start=1):
            if sum(map(bool, map(counts, columns))) > (back > 1 or not any(c.is_signal for c in columns)):
                if table.text and table.text.aligned and width < len(columns):
                    raise InputError(
                        f"has {len(columns)} headings over {width} values, with only spaces to tell them apart. "
                        "Export it with commas or tabs."
                    )
                columns = _with_sensor_names(columns, named[:-back], vendor)
                return Header(_with_stated_units(columns, above[:-back]), first, preamble, vendor, True)
    headings = [row for row in named[-3:] if sum(map(bool, row)) >= max(width * 0.6, 3)]
    if headings:
        units = headings[-1] if len(headings) > 1 else ()
        return Header(describe_all(headings[0], units), first, preamble, vendor, True)
    stamp = head[first][0]
    stamped = width in (4, 7) and (is_clock_text(stamp) or re.fullmatch(r"\d{10}[.,]\d+", stamp))
    columns = [Column(i, str(i + 1)) for i in range(width)]
    return Header(columns, first, preamble, AXIVITY if stamped and vendor is TABLE else vendor, False)


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.casefold() not in MISSING]
    count, stamps = sum(map(is_number, filled)), sum(is_clock_text(cell) or is_date(cell) for cell in filled[:3])
    return count >= 2 and count + bool(stamps) >= min(3, len(row)) and 2 * count >= len(filled) - stamps


def _first_data_row(head: Rows) -> int:
    first = next((at for at, row in enumerate(head) if _is_data(row)), None)
    if first is None:
        raise InputError(f"has no rows of numbers in its first {limits.HEAD_ROWS:,} lines. Export a row per sample.")
    # Numbers in a preamble, such as a calibration or a date of birth, are followed by the real header or data.
    flags = [_is_data(row) for row in head[: first + 200]]
    for at in range(first, min(first + 60, len(flags) - 1)):
        repeated = head[at] in head[:first]
        if not flags[at] and not repeated and any(c.is_signal for c in describe_all(head[at])) and any(flags[at:]):
            return flags.index(True, at)
    while sum(flags[first:]) > 10 and not flags[first + 1] and not _is_value(head[first][0]):
        first = flags.index(True, first + 1)
    # Rows of missing or misspelt values under the header are samples too.
    while first > 1 and _continues(head[first - 1], head[first]):
        first -= 1
    return first


def _continues(row: list[str], below: list[str]) -> bool:
    values = [_is_value(cell) or bool(_MISSPELT.fullmatch(cell)) for cell in row]
    return any(row) and any(values) and all(value or cell in below for value, cell in zip(values, row, strict=True))


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.casefold() in MISSING or is_clock_text(cell)


def _columns_at(above: Rows, at: int) -> list[Column]:
    """The columns of row `at`, joined with the group row over it where that tells them apart."""
    below = above[at + 1 :]
    units = max(below, key=lambda row: sum(bool(unit_of(c, "acc") or unit_of(c, "gyr")) for c in row), default=[])
    names = [cell.lstrip("#%/ ") if not re.match(r"%\w+\(", cell) else cell for cell in above[at]]
    if names and not names[0] and above[at][0]:  # a comment sign that stood alone
        names = names[1:]
    columns = describe_all(names, units)
    bare = {cell.casefold() for cell in names} >= set(XYZ)
    if at and bare:
        over = above[at - 1] + [""] * len(names)
        groups = [""]
        for cell in over:
            groups.append(cell or groups[-1])
        joined = describe_all(
            [f"{group} {name}".strip() for group, name in zip(groups[1:], names, strict=False)], units
        )
        if any(c.is_signal for c in joined) and (not over[0] or sum(map(bool, over)) > 1):  # a title is no group
            columns = [
                own if own.kind in ("time", "counter") else both for own, both in zip(columns, joined, strict=True)
            ]
    for row in below:
        rates = {i: float(rate[1].replace(",", ".")) for i, cell in enumerate(row) if (rate := _RATE.fullmatch(cell))}
        columns = [replace(c, rate_hz=rates.get(c.index, c.rate_hz)) for c in columns]
    return columns


def _with_sensor_names(columns: list[Column], over: Rows, vendor: Vendor) -> list[Column]:
    """Sensors with like headings take their names from the nearest row above that tells them apart."""
    sensors = list(dict.fromkeys(c.sensor for c in columns if c.is_signal))
    if not all("#" in name for name in sensors) and not (vendor.names_above and sensors == [""]):
        return columns
    for row in over[::-1][:3]:
        cells = {i: cell for i, cell in enumerate(row) if cell and not re.search("[:=]", cell)}
        names = {}
        for sensor in sensors:
            places = [c.index for c in columns if c.is_signal and c.sensor == sensor]
            start = max((i for i in cells if i <= places[0]), default=places[0])
            own = (cell for i, cell in cells.items() if i == start or (start < i <= places[-1] and i in places))
            names[sensor] = " ".join(dict.fromkeys(own))
        quantities = any(c.is_signal for c in describe_all([f"{name} x" for name in names.values()]))
        if all(names.values()) and len(set(names.values())) == len(sensors) and not (quantities and len(names) == 1):
            return [replace(c, sensor=names[c.sensor]) if c.is_signal else c for c in columns]
    return columns


def _with_stated_units(columns: list[Column], preamble: Rows) -> list[Column]:
    """Delsys gives each channel's unit on a `Label:` line, and others a line such as `Accelerometer unit: g`."""
    lines = [" ".join(filter(None, row))[:500] for row in preamble]
    labels = (re.match(r"Label: (.{1,200}?) Sampling frequency.{0,200}? Unit: (\S+)", line, re.I) for line in lines)
    stated = {label[1].casefold(): label[2] for label in labels if label}
    kinds = (re.search(r"\b(acc|gyr)\w*[ _]units?\W+?\s*([\w°]\S*)\s*$", line, re.IGNORECASE) for line in lines)
    stated |= {kind[1].casefold(): kind[2] for kind in kinds if kind}
    return [
        replace(c, unit=unit_of(stated.get(c.name.casefold(), stated.get(c.kind, "")), c.kind))
        if c.kind in ("acc", "gyr") and not c.unit
        else c
        for c in columns
    ]
