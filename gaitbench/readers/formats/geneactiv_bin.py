"""GENEActiv's .bin files.

Despite its name, such a file is text. It has a header of `key:value` lines, and then packets that GENEActiv calls
pages. A page has a title, eight `key:value` lines, and one line of 300 samples in hexadecimal digits.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import IO

import numpy as np

from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.formats.actfast_decoding import Excerpt, open_with_actfast
from gaitbench.readers.formats.archives import InputFile, Members
from gaitbench.readers.formats.logger_packets import BATCH_BYTES, Findings, Packets, well_timed
from gaitbench.readers.time_zones import zone_in

_SIGNATURE = b"Device Identity"
_PAGE_TITLE = b"Recorded Data"
_PAGE_SAMPLES = 300
# What follows the title of an intact page: eight short lines, and twelve digits for each sample.
_INTACT_PAGE = re.compile(rb"(?:\r?\n[ -~]{1,80}){8}\r?\n([0-9A-Fa-f]{3600})\s*")
_PAGE_TIME = re.compile(rb"Page Time:(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)")
# The header and a page each take a few kilobytes, so this many bytes hold either with room to spare.
_MAX_SECTION_BYTES = 2**14
# Text takes more room than the other loggers' packed samples, so more of it goes into an excerpt.
_EXCERPT_TEXT_BYTES = 4 * BATCH_BYTES


def is_geneactiv(file: InputFile, members: Members) -> bool:
    """Whether a file begins as GENEActiv's does. One that has `members` is a zip or a folder, and is none."""
    return members is None and file.starts_with(_SIGNATURE)


def open_geneactiv(file: InputFile, members: Members) -> ChannelGroup:
    """Open a GENEActiv .bin, and return its accelerometer."""
    return open_with_actfast("geneactiv_bin", file, _make_excerpts)


def _make_excerpts(content: IO[bytes], findings: Findings) -> Iterator[Excerpt]:
    header, _, unfinished_page = content.read(_MAX_SECTION_BYTES).partition(_PAGE_TITLE)
    stated_zone = re.search(rb"Time Zone:([ -~]*)", header)
    if stated_zone:
        findings.zone = zone_in(stated_zone[1].decode())
    header = _without_wearer(header)
    for pages in well_timed(_intact_pages(unfinished_page, content, findings), findings):
        yield _excerpt_of(header, pages.contents.tolist())


def _intact_pages(unfinished_page: bytes, content: IO[bytes], findings: Findings) -> Iterator[Packets]:
    """`unfinished_page` is what has already been read beyond the first page's title."""
    while unfinished_page:
        data = content.read(_EXCERPT_TEXT_BYTES)
        pages = (unfinished_page + data).split(_PAGE_TITLE)
        if data:
            # The last page goes on in the next read. Only its end is kept, so that a damaged one cannot grow without
            # limit. If the data stop just after its title, a space stands in for it to keep this loop going.
            unfinished_page = pages.pop()[-_MAX_SECTION_BYTES:] or b" "
        else:
            unfinished_page = b""
            if not _INTACT_PAGE.fullmatch(pages[-1]):
                findings.cut_short = True
                pages.pop()
        times_s = np.array([_time_s(page) for page in pages])
        intact = np.isfinite(times_s)
        findings.n_damaged += int((~intact).sum())
        yield Packets(times_s, np.array(pages, object)).part(intact)


def _time_s(page: bytes) -> float:
    """A page's whole seconds since 1970, or NaN if it is damaged."""
    stated = _PAGE_TIME.search(page)
    if stated and _INTACT_PAGE.fullmatch(page):
        year, month, day, hour, minute, second = map(int, stated.groups())
        with suppress(ValueError):  # There is no such date.
            return datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
    return np.nan


def _without_wearer(header: bytes) -> bytes:
    """Blank every value from "Trial Info" up to "Calibration Data": those describe the study and the wearer."""

    def blank_values(sections: re.Match[bytes]) -> bytes:
        return re.sub(rb":[^\r\n]*", b":", sections[0])

    return re.sub(rb"(?s)(?<=Trial Info).*(?=Calibration Data)", blank_values, header)


def _excerpt_of(header: bytes, pages: list[bytes]) -> Excerpt:
    """A file of just these pages, with a header that gives their true number."""
    header = re.sub(rb"(?<=Number of Pages:)[^\r\n]*", b"%d" % len(pages), header)
    body = b"".join(_PAGE_TITLE + page.rstrip() + b"\r\n" for page in pages)
    return Excerpt(header + body, packet_sizes=np.full(len(pages), _PAGE_SAMPLES))
