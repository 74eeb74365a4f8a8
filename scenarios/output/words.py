"""Numbers and times in the words that planners use."""

import math
import re
import shlex
import sys
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from itertools import groupby

from relot.sim.limits import DAYS_PER_YEAR

_UNFIT = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069"  # these steer a terminal
    "\ud800-\udfff\ufdd0-\ufdef"  # and these are no characters, which XML or HTML forbids
    + "".join(chr(plane << 16 | last) for plane in range(17) for last in (0xFFFE, 0xFFFF))
    + "]"
)


def printable(text: object) -> str:
    """Text that is fit for a terminal, a workbook or a page: what is not, is spelt out."""
    return _UNFIT.sub(lambda match: ascii(match[0])[1:-1], str(text))


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}"


def money(amount: float) -> str:
    """An amount of money to one decimal, or to three figures if it is small."""
    return _fixed(amount, 1) if abs(amount) >= 10 or abs(amount) < 1e-6 else f"{amount:.3g}"


def units(quantity: float) -> str:
    """A quantity in whole units, or to three figures if it is small."""
    return _fixed(quantity, 0) if abs(quantity) >= 10 or abs(quantity) < 1e-6 else f"{quantity:.3g}"


def days(years: float) -> str:
    """A length of time in days, or in hours if it is short."""
    count = years * DAYS_PER_YEAR
    if math.isinf(count):
        return "unlimited"
    if 1e-6 < abs(count) < 0.95:
        return f"{count * 24:.2g} h"
    text = _fixed(count, 1).removesuffix(".0")
    return f"{text} day" if text == "1" else f"{text} days"


def percent(share: float) -> str:
    """A share as a percentage. Only none is 0%, and only all is 100%."""
    text = _fixed(100 * share, 1).removesuffix(".0")
    if text in ("0", "100") and abs(100 * share - float(text)) > 1e-7:
        return f"{100 * share:.2g}%" if text == "0" else ">99.9%" if share < 1 else "100.0%"
    return f"{text}%"


def instant(years: float, start: date) -> datetime | None:
    """The date and time, to the second, that lies ``years`` after ``start``; None past 9999."""
    try:
        seconds = round(years * DAYS_PER_YEAR * 86_400)
        return datetime.combine(start, time()) + timedelta(seconds=seconds)
    except OverflowError:
        return None


def moment(years: float, start: date | None = None) -> str:
    """A point in time: "day 14.6", or "16 Mar 2026" if the date of time 0 is known."""
    when = None if start is None else instant(years, start)
    if when is None:
        return f"day {_fixed(years * DAYS_PER_YEAR, 1)}"
    return f"{when.day} {when:%b %Y}"


def ranges(numbers: Iterable[int], most: int = 8) -> str:
    """Whole numbers in short: "1-3, 7 and 9"."""
    parts = []
    for _, group in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in group]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else [str(number) for number in run]
    return listed(parts if len(parts) <= most else [*parts[: most - 1], "others"])


def listed(parts: Iterable[str]) -> str:
    """Words joined as in a sentence: "a, b and c"."""
    *others, last = list(parts) or [""]
    return f"{', '.join(others)} and {last}" if others else last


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
