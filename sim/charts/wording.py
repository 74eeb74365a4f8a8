"""Quantities, lengths of time and dates, as short as a chart needs them."""

import datetime as dt
import math

from relot.sim.errors import bad_value
from relot.sim.model.words import units

amount = units


def brief_amount(units: float) -> str:
    """About three digits: 10.3k."""
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(units) >= size * 0.9995:
            return f"{units / size:.3g}{suffix}"
    return amount(units)


def share(part: float) -> str:
    """A percentage that is 0% or 100% only if it really is."""
    if 0 < part < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= part < 1 - 1e-9 else f"{part:.0%}"


def length(days: float) -> str:
    """A length of time in a unit that never rounds it to nothing."""
    if days >= 0.95:
        return f"{days:,.0f} d" if days >= 100 else f"{days:.1f}".removesuffix(".0") + " d"
    return f"{days * 24:.2g} h" if days >= 1 / 24 else f"{days * 1440:.2g} min"


class Calendar:
    """Names the days since time 0: by date if time 0 has one, and else by number."""

    def __init__(self, start: dt.date | None, span: tuple[float, float], pace: float) -> None:
        if start is not None and not isinstance(start, dt.date):
            raise bad_value("start", start, "give a datetime.date, or None for an axis in days")
        self.origin: dt.datetime | None = None
        # Dates end with the years 1 and 9999, and an axis needs some room beyond its span.
        if start and start.toordinal() + span[0] > 800 and start.toordinal() + span[1] < 3_650_000:
            clock = start.time() if isinstance(start, dt.datetime) else dt.time()
            self.origin = dt.datetime.combine(start, clock)
        self._digits = max(1, 1 - math.floor(math.log10(pace)))
        self._hourly = pace < 2

    def moment(self, day: float) -> dt.datetime:
        """The date and time of a day, to the second, so that rounding never changes the date."""
        assert self.origin is not None
        return self.origin + dt.timedelta(seconds=round(day * 86_400))

    def day(self, moment: dt.datetime) -> float:
        """The reverse of `moment`."""
        assert self.origin is not None
        return (moment - self.origin) / dt.timedelta(days=1)

    def brief(self, day: float) -> str:
        """For a label: "day 15.7" or "17 Mar"."""
        if self.origin is None:
            number = f"{round(day, self._digits) + 0.0:,.{self._digits}f}".rstrip("0").rstrip(".")
            return "day " + number.replace("-", "−")
        moment = self.moment(day)
        return f"{moment.day} {moment:%b}" + (f" {moment:%H:%M}" if self._hourly else "")

    def full(self, day: float) -> str:
        """For a tooltip: "day 15.7" or "17 Mar 2026 16:58"."""
        if self.origin is None:
            return self.brief(day)
        moment = self.moment(day)
        return f"{moment.day} {moment:%b %Y %H:%M}"

    def period(self, start: float, end: float) -> str:
        """For a tooltip: from when to when, and how long."""
        return f"From {self.full(start)} to {self.full(end)} ({length(end - start)})"
