"""Sizes past which a file is refused.

They leave room for the longest real recordings: a week of six channels at 100 Hz is 60 million rows and about 5 GB.
"""

# The size of a file, both as it lies on the disk and unpacked. It is about six such weeks of text.
FILE_BYTES = 32 * 2**30
# The rows of a file, or the samples of a recording. It is about eight such weeks.
SAMPLES = 500_000_000

# How many times its own size a packed file may unpack to. Signals pack to a fifth or so, and a sleeping logger's to
# a hundredth. A file that unpacks much further is no recording, and could fill the memory.
UNPACKED_RATIO = 500
# Up to this many bytes do no harm, so a small file may unpack to any ratio.
UNPACKED_FREELY = 64 * 2**20

# A workbook is held in memory whole, so it has tighter limits than text: its unpacked size, and the cells of a sheet.
WORKBOOK_BYTES = 2 * 2**30
WORKBOOK_CELLS = 100_000_000

# A table with more columns, or a longer line, most likely has a column per sample in place of a row per sample.
COLUMNS = 2000
LINE_CHARACTERS = 2**20

# A table's layout is worked out from this many first rows, so the header must come within them.
HEAD_ROWS = 1000

# The lowest and the highest sampling rate. Below the first, a step has only two or three samples. A rate outside
# the two usually comes from a clock that was read in the wrong unit.
RATE_HZ = (5.0, 10_000.0)
