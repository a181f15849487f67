"""The most that emscore takes. The largest cities log about two million calls a year."""

from emscore.model.errors import InputError

MEGABYTE = 2**20
MOST_FILE_MB = 1024
MOST_UNPACKED_MB = 2048
MOST_ROWS = 10_000_000
"""Of one table, and of a log's files together."""
MOST_COLUMNS = 16_384
MOST_CELLS = 300_000_000
MOST_SHEET_CELLS = 50_000_000
"""A spreadsheet's cells, the empty ones among them, each take far more memory than a CSV's."""
MOST_ZONES = 10_000
MOST_SITES = 2_000
"""Of bases with the candidate sites, and again of hospitals."""
MOST_DISTRICTS = 10_000
MOST_PRIORITIES = 24
MOST_UNITS = 5_000
MOST_LEVELS = 1_000
"""Of a move-up table that is read from a file."""
MOST_UNIT_TYPES = 12
MOST_DRAWN_CALLS = 4_000_000
"""Of all the plans in one run together. Each takes about 500 bytes."""


def check_limit(owner: str, count: float, most: int, things: str, fix: str) -> None:
    if count > most:
        raise InputError(f"{owner} has {count:,.0f} {things}, and the limit is {most:,}. {fix}.")
