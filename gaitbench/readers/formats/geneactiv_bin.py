"""GENEActiv's .bin files.

Despite its name, such a file is text. It has a header of `key:value` lines, and then packets that GENEActiv calls
pages. A page has a title, eight `key:value` lines, and one line of 300 samples in hexadecimal digits.
"""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.clocks.timestamps import zone_in
from gaitbench.readers.formats.actfast_decoding import EXCERPT_BYTES, Excerpt, Findings, open_with_actfast
from gaitbench.readers.formats.archives import InputFile, Members

_SIGNATURE = b"Device Identity"
_PAGE_TITLE = b"Recorded Data"
_PAGE_SAMPLES = 300
# What follows the title of an intact page: eight short lines, and twelve digits for each sample.
_INTACT_PAGE = re.compile(rb"(?:\r?\n[ -~]{1,80}){8}\r?\n([0-9A-Fa-f]{3600})\s*")
# The header and a page each take a few kilobytes, so this many bytes hold either with room to spare.
_MAX_SECTION_BYTES = 2**14
# Text takes more room than the other loggers' packed samples, so more of it goes into an excerpt.
_EXCERPT_TEXT_BYTES = 4 * EXCERPT_BYTES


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
        intact_pages = [page for page in pages if _INTACT_PAGE.fullmatch(page)]
        findings.n_damaged += len(pages) - len(intact_pages)
        if intact_pages:
            yield _excerpt_of(header, intact_pages)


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
