"""The table of devices' binary formats.

To add a format, write one module beside this one with the two functions that `BinaryFormat` describes, and give it an
entry in `BINARY_FORMATS`. `axivity_cwa` is the shortest example. A format need not use actfast: any `ChannelGroup`
will do, and the rest of the reader sees to units, gaps and resampling.
"""

from collections.abc import Callable
from typing import NamedTuple

from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.formats import actigraph_gt3x, axivity_cwa, geneactiv_bin
from gaitbench.readers.formats.archives import InputFile, Members


class BinaryFormat(NamedTuple):
    """The two functions of a format. Each is given the file, and its members if it is a zip or a folder.

    Attributes:
        recognises: Tells from the contents, not from the name, whether the file is in this format.
        open: Returns the channels of a file that was recognised.
    """

    recognises: Callable[[InputFile, Members], bool]
    open: Callable[[InputFile, Members], ChannelGroup]


BINARY_FORMATS = (
    BinaryFormat(actigraph_gt3x.is_gt3x, actigraph_gt3x.open_gt3x),
    BinaryFormat(axivity_cwa.is_cwa, axivity_cwa.open_cwa),
    BinaryFormat(geneactiv_bin.is_geneactiv, geneactiv_bin.open_geneactiv),
)


def open_binary_file(file: InputFile, members: Members) -> ChannelGroup | None:
    """Open a file in the first format that recognises it.

    Returns:
        Its channels, or None if it is in none of the binary formats.
    """
    for binary_format in BINARY_FORMATS:
        if binary_format.recognises(file, members):
            return binary_format.open(file, members)
    return None
