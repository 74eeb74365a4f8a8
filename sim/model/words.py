"""Numbers and times in the words that planners use."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from relot.sim.limits import DAYS_PER_YEAR


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}"


def money(amount: float) -> str:
    """An amount of money to one decimal, or to three figures if it is small."""
    if 1e-6 <= abs(amount) < 10:
        return f"{amount:.3g}"
    # A half always rounds up, so that 71.25 and 30,071.25 end alike.
    return _fixed(amount + math.copysign(1e-7, amount), 1)


def units(quantity: float) -> str:
    """A quantity in whole units, or to three figures if it is small."""
    return _fixed(quantity, 0) if abs(quantity) >= 10 or abs(quantity) < 1e-6 else f"{quantity:.3g}"


def days(years: float) -> str:
    """A length of time in days, or in hours or minutes if it is short."""
    count = years * DAYS_PER_YEAR
    if math.isinf(count):
        return "unlimited"
    if 1e-6 < abs(count) < 0.95:
        return f"{count * 24:.2g} h" if abs(count) * 24 >= 0.95 else f"{count * 1440:.2g} min"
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


def listed(parts: Iterable[str]) -> str:
    """Words joined as in a sentence: "a, b and c"."""
    *others, last = list(parts) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 job", "2 jobs"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
