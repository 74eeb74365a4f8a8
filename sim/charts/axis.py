"""The time axis. Its unit is always the day; with a start date its ticks are dates."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, FuncFormatter, Locator, MaxNLocator

from relot.sim.charts.style import INK
from relot.sim.charts.wording import Calendar

_TICK_POINTS = 52
_DAY_STEPS = (1 / 1440, 1 / 288, 1 / 96, 1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 12_000, 60_000)


def set_time_axis(ax: Axes, calendar: Calendar, span: tuple[float, float]) -> None:
    """Show these days along the bottom."""
    ax.set_xlim(span)
    ax.xaxis.set_major_locator(_Ticks(ax, calendar))
    if calendar.origin is None:
        ax.xaxis.set_major_formatter(FuncFormatter(_day_number))
        ax.set_xlabel("Day", fontsize=9, color=INK)
    else:
        ax.xaxis.set_major_formatter(_Dates(calendar))


def _day_number(day: float, _: object) -> str:
    return f"{round(day, 12) + 0.0:,.10g}".replace("-", "−")


class _Ticks(Locator):
    """Round numbers, Mondays or firsts of months: as many as the width has room for."""

    def __init__(self, ax: Axes, calendar: Calendar) -> None:
        self._ax, self._calendar = ax, calendar

    def __call__(self) -> Sequence[float]:
        first, last = sorted(self._ax.get_xlim())
        count = max(2, int(self._ax.bbox.width * 72 / self._ax.figure.dpi / _TICK_POINTS))
        if self._calendar.origin is None:
            ticks = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(first, last)
        else:
            ticks = self._dates(first, last, (last - first) / count)
        return [tick for tick in ticks if first <= tick <= last]

    def _dates(self, first: float, last: float, least: float) -> list[float]:
        calendar = self._calendar
        if step := next((step for step in _DAY_STEPS if step >= least), None):
            monday = calendar.day(dt.datetime(2001, 1, 1))
            since, until = (math.floor((day - monday) / step) for day in (first, last))
            return [monday + turn * step for turn in range(since, until + 2)]
        months = next((step for step in _MONTH_STEPS if step * 30 >= least), _MONTH_STEPS[-1])
        since, until = calendar.moment(first).year * 12, calendar.moment(last).year * 12 + 12
        turns = range(math.ceil(since / months) * months, until, months)
        return [calendar.day(dt.datetime(month // 12, month % 12 + 1, 1)) for month in turns]


class _Dates(Formatter):
    """Each tick names what sets it apart, with the year or the date below where that changes."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._calendar.full(x)

    def format_ticks(self, values: Any) -> list[str]:
        moments = [self._calendar.moment(day) for day in values]
        if any(moment.time() != dt.time() for moment in moments):
            parts = [(f"{m:%H:%M}", f"{m.day} {m:%b}") for m in moments]
        elif any(moment.day != 1 for moment in moments):
            parts = [(f"{m.day} {m:%b}", str(m.year)) for m in moments]
        else:
            parts = [(f"{m:%b}", str(m.year)) for m in moments]
        return [
            fine if index and coarse == parts[index - 1][1] else f"{fine}\n{coarse}"
            for index, (fine, coarse) in enumerate(parts)
        ]
