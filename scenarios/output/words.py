"""Words for terminals, files and pages, beside those that the simulation itself uses."""

import re
import shlex
import sys
from collections.abc import Iterable
from itertools import groupby

from relot.sim.model.words import counted, days, instant, listed, moment, money, percent, units

__all__ = [
    "counted",
    "days",
    "instant",
    "listed",
    "moment",
    "money",
    "percent",
    "printable",
    "ranges",
    "shell_command",
    "units",
]

_UNFIT = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069"  # these steer a terminal
    "\ud800-\udfff\ufdd0-\ufdef"  # and these are no characters, which XML or HTML forbids
    + "".join(chr(plane << 16 | last) for plane in range(17) for last in (0xFFFE, 0xFFFF))
    + "]"
)


def printable(text: object) -> str:
    """Text that is fit for a terminal, a workbook or a page: what is not, is spelt out."""
    return _UNFIT.sub(lambda match: ascii(match[0])[1:-1], str(text))


def ranges(numbers: Iterable[int], most: int = 8) -> str:
    """Whole numbers in short: "1-3, 7 and 9"."""
    parts = []
    for _, group in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in group]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else [str(number) for number in run]
    return listed(parts if len(parts) <= most else [*parts[: most - 1], "others"])


def shell_command(words: Iterable[str]) -> str:
    """A command line that can be pasted into this platform's shell."""
    return " ".join(map(_for_windows if sys.platform == "win32" else shlex.quote, words))


def _for_windows(word: str) -> str:
    """Quote a word for both cmd, which knows only double quotes, and PowerShell."""
    if re.fullmatch(r"[\w%=:./\\-]+", word):
        return word
    if re.search("[$`“”„]", word):
        # PowerShell would silently change these between double quotes, so it gets its own form.
        return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"
    # A program takes backslashes in pairs before a quote, and two quotes for one.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
