"""What the reader chose, and what became of each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from relot.scenarios.output.words import ranges


@dataclass(frozen=True)
class Skipped:
    """The rows that were skipped for one reason, and what the first of them holds."""

    reason: str
    lines: tuple[int, ...]
    example: str


@dataclass(frozen=True)
class Reading:
    """How a file was read.

    ``implausible`` holds the line and the delay in days, negative if early, of each doubtful row.
    """

    source: str
    sheet: str | None
    header_line: int
    columns: Mapping[str, str]
    notes: Mapping[str, str]
    rows_used: int
    filtered_out: int
    blank: int
    skipped: tuple[Skipped, ...]
    implausible: tuple[tuple[int, float], ...]


def lines_text(lines: Sequence[int]) -> str:
    """Line numbers for a sentence, such as: lines 4-7 and 9."""
    return f"{'line' if len(lines) == 1 else 'lines'} {ranges(lines)}"
