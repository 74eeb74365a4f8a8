"""A line's working time, tabulated for the fast model."""

import math
from bisect import bisect_left, bisect_right

from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.calendar import WorkingTime

_MINUTES = 24 * 60 * DAYS_PER_YEAR
MINUTE, HOUR, DAY = 1 / _MINUTES, 60 / _MINUTES, 1 / DAYS_PER_YEAR
INSTANT = 1e-10


def rounded_down(time: float, minutes: int = 60) -> float:
    """The last whole hour, or multiple of so many ``minutes``, up to a time."""
    return math.floor((time + INSTANT) * _MINUTES / minutes) * minutes / _MINUTES


def rounded_up(time: float, minutes: int = 60) -> float:
    """The first whole hour, or multiple of so many ``minutes``, from a time on."""
    return -rounded_down(-time, minutes) + 0.0


class Hours:
    """Work is the working time since ``now``. After ``far`` the line is taken to work always.

    Holding is charged up to ``until``.
    """

    def __init__(self, clock: WorkingTime | None, now: float, until: float, far: float) -> None:
        spans = list(clock.spans(now, far)) if clock else []
        spans.append((clock.opens(far) if clock else now, math.inf))
        self.starts, self.ends = [span[0] for span in spans], [span[1] for span in spans]
        self._until, self._before, self._held = until, [0.0], [0.0]
        for start, end in spans[:-1]:
            self._before.append(self._before[-1] + end - start)
            self._held.append(self._held[-1] + (end - start) * (until - (start + end) / 2))
        self._last = self.work(until)

    def work(self, time: float) -> float:
        """The work that can be done by a time."""
        if (span := bisect_right(self.starts, time) - 1) < 0:
            return 0.0
        end = self.ends[span]
        return self._before[span] + (time if time < end else end) - self.starts[span]

    def ends_at(self, work: float) -> float:
        """When this much work is done."""
        span = bisect_left(self._before, work - INSTANT, 1) - 1
        return self.starts[span] + work - self._before[span]

    def starts_at(self, work: float) -> float:
        """When the work after this much begins."""
        span = bisect_right(self._before, work + INSTANT, 1) - 1
        return self.starts[span] + work - self._before[span]

    def held(self, work: float) -> float:
        """The area under one unit for each year of this work, from when it is made."""
        if work > self._last:
            work = self._last
        span = bisect_right(self._before, work) - 1
        rest = work - self._before[span]
        return self._held[span] + rest * (self._until - self.starts[span] - rest / 2)

    def shift_start(self, time: float) -> float:
        """The start of the shift that a time lies in, or of the day if that is later."""
        span = max(0, bisect_right(self.starts, time + INSTANT) - 1)
        return max(rounded_up(self.starts[span], 1), rounded_down(time, 24 * 60))
