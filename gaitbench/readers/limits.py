"""Sizes past which a file is refused. A week of six channels at 100 Hz is 60 million rows and about 5 GB."""

FILE_BYTES = 32 * 2**30  # unpacked too
# Signals pack to a fifth or so, and a sleeping logger's to a hundredth. Small files may unpack to any ratio.
UNPACKED_RATIO, UNPACKED_FREELY = 500, 64 * 2**20
WORKBOOK_BYTES = 2 * 2**30  # unpacked
WORKBOOK_CELLS = 100_000_000
COLUMNS = 2000
LINE_CHARACTERS = 2**20
HEAD_ROWS = 1000  # the header must come within these
SAMPLES = 500_000_000
RATE_HZ = (5.0, 10_000.0)
