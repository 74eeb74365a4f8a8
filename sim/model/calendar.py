"""Working time: weekly shifts, less holidays, outages and closures."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from relot.sim.errors import bad_value
from relot.sim.limits import DAYS_PER_YEAR

Span = tuple[float, float]

_HOUR = 1 / (24 * DAYS_PER_YEAR)
_WEEK = 168 * _HOUR


@dataclass(frozen=True)
class Calendar:
    """``hours`` lists the shifts of each weekday from Monday on, as hours such as (8, 16).

    A shift across midnight ends after hour 24. A holiday drops the shifts that begin on it.
    """

    name: str
    hours: Sequence[Sequence[Span]]
    holidays: Sequence[date] = ()

    def __post_init__(self) -> None:
        shifts = [shift for day in self.hours for shift in day]
        if len(self.hours) != 7 or not shifts or not all(0 <= a < b <= a + 24 for a, b in shifts):
            cure = "give seven lists of shifts such as (8, 16), with at least one shift in all"
            raise bad_value(f"calendar {self.name!r}: hours", self.hours, cure)

    @property
    def working_day(self) -> float:
        """The working time of an average working day, in years."""
        days = [sum(end - start for start, end in merged(day)) for day in self.hours if day]
        return sum(days) / len(days) * _HOUR

    def shifts(self, start: date) -> list[Span]:
        """The shifts of the seven days from ``start``, in years."""
        spans = []
        for day, shifts in enumerate(self.hours):
            midnight = (day - start.weekday()) % 7 * 24
            for first, last in shifts:
                for week in (0, 168):  # The last night's shift reaches into the first day.
                    spans.append(
                        (max(0, midnight + first - week), min(168, midnight + last - week))
                    )
        return [(first * _HOUR, last * _HOUR) for first, last in merged(spans)]

    def days_off(self, start: date) -> Iterator[Span]:
        """The shifts that holidays drop, in years from ``start``."""
        for day in self.holidays:
            midnight = (day - start).days * 24
            for first, last in self.hours[day.weekday()]:
                yield (midnight + first) * _HOUR, (midnight + last) * _HOUR


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sort spans, join those that touch and drop those of no length."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif end > start:
            joined.append((start, end))
    return joined


class WorkingTime:
    """A clock that runs in weekly ``shifts``, or always if there are none, but not in ``gaps``."""

    def __init__(self, shifts: Sequence[Span], gaps: Iterable[Span], instant: float) -> None:
        self._instant = instant
        self._starts, self._ends = [s for s, _ in shifts], [e for _, e in shifts]
        *self._before, self._weekly = accumulate((e - s for s, e in shifts), initial=0.0)
        # Gaps are kept in shift time, in which the hours between shifts take no time.
        spans = merged((self._shift_time(s), self._shift_time(e)) for s, e in gaps)
        self._gap_starts, self._gap_ends = [s for s, _ in spans], [e for _, e in spans]
        self._lost = list(accumulate((e - s for s, e in spans), initial=0.0))
        self._gap_readings = [
            s - lost for s, lost in zip(self._gap_starts, self._lost, strict=False)
        ]

    def _shift_time(self, time: float) -> float:
        if not self._weekly:
            return time
        weeks, rest = divmod(time, _WEEK)
        if (index := bisect_right(self._starts, rest) - 1) < 0:
            return weeks * self._weekly
        inside = min(rest, self._ends[index]) - self._starts[index]
        return weeks * self._weekly + self._before[index] + inside

    def _real_time(self, shift_time: float, nudge: float) -> float:
        """Between two shifts, the sign of ``nudge`` chooses the end of one or start of the next."""
        if not self._weekly:
            return shift_time
        weeks, rest = divmod(shift_time + nudge, self._weekly)
        index = bisect_right(self._before, rest) - 1
        inside = max(0.0, rest - nudge - self._before[index])
        return weeks * _WEEK + min(self._starts[index] + inside, self._ends[index])

    def reading(self, time: float) -> float:
        """The working time up to ``time``. Only differences of readings mean anything."""
        time = self._shift_time(time)
        if (index := bisect_right(self._gap_starts, time) - 1) < 0:
            return time
        return self._gap_readings[index] + max(0.0, time - self._gap_ends[index])

    def earliest(self, reading: float) -> float:
        """The first time with this reading: when work up to it ends."""
        lost = self._lost[bisect_left(self._gap_readings, reading - self._instant)]
        return self._real_time(reading + lost, -self._instant)

    def latest(self, reading: float) -> float:
        """The last time with this reading: when work from it begins."""
        lost = self._lost[bisect_right(self._gap_readings, reading + self._instant)]
        return self._real_time(reading + lost, self._instant)

    def opens(self, time: float) -> float:
        """The first working moment from ``time`` on."""
        opens = self.latest(self.reading(time))
        return opens if opens > time + self._instant else time

    def after(self, time: float, work: float) -> float:
        """When this much work ends that starts at ``time``."""
        return max(time, self.earliest(self.reading(time) + work))

    def spans(self, start: float, end: float) -> Iterator[Span]:
        """The unbroken stretches of working time between two times."""
        while (start := self.opens(start)) < end - self._instant:
            inside, stop = start + 2 * self._instant, math.inf
            index = bisect_right(self._gap_starts, self._shift_time(inside))
            if index < len(self._gap_starts):
                stop = self._real_time(self._gap_starts[index], -self._instant)
            if self._weekly:
                weeks, rest = divmod(inside, _WEEK)
                shift_end = self._ends[max(0, bisect_right(self._starts, rest) - 1)]
                stop = min(stop, weeks * _WEEK + shift_end)
            yield start, (start := min(max(stop, inside), end))
