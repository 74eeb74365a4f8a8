"""Limits of size for tables."""

MAX_FILE_BYTES = 512 * 2**20
"""The largest file, and the most that a workbook may unpack to."""

MAX_ROWS = 5_000_000
"""The most lines in a text file."""

MAX_COLUMNS = 16_384
"""The widest table, which is as wide as Excel's sheet."""

MAX_CELLS = 30_000_000
"""The most cells from A1 to a sheet's last value. The reader holds the empty ones too."""

HEADER_ROWS = 100
"""The header is sought in this many rows from the top."""

SAMPLE_ROWS = 400
"""This many rows from the top show what kind of value each column holds."""
