"""What happened in a range of cycles, gathered from the event log. Its times are in days."""

from collections import defaultdict
from collections.abc import Sequence

from relot.sim import DAYS_PER_YEAR as YEAR
from relot.sim import Event, Result
from relot.sim.charts.shapes import Band, Bar, Facts, Mark, Timeline
from relot.sim.charts.wording import length
from relot.sim.errors import LimitError, bad_value, checked_count

USUAL_CYCLES = 60
"""The most cycles that a chart draws unless it is given a range."""

MOST_CYCLES = 500
"""The longest range. Beyond it a cycle is narrower than the lines around it."""

Cycles = tuple[int, int]

_SPAN_NAMES = {
    "setup": "set-up",
    "starved": "starved of material",
    "held": "held at the dock",
    "transit": "in transit",
}


class Story:
    """The events of some cycles, from day ``first`` to ``last``. Cycle 0 has closures and news."""

    def __init__(self, result: Result, cycles: Cycles) -> None:
        self.result, self.chain, chain = result, result.chain, result.chain
        self.cycles = range(cycles[0], cycles[1] + 1)
        self.cycle_days, self.tolerance = chain.ideal.cycle * YEAR, chain.time_tolerance * YEAR
        making = chain.supplier.busy_time(chain.ideal.supplier_lot_size) * YEAR
        self.first, self.last = self.leaves(cycles[0]) - making, self.opens(cycles[1] + 1)
        self._events: dict[int, list[Event]] = defaultdict(list)
        for event in result.log:
            general = event.kind in ("closure", "replan")
            if general or event.cycle in self.cycles:
                event = event._replace(start=event.start * YEAR, end=event.end * YEAR)
                self._events[0 if general else event.cycle].append(event)
                self.last = self.last if general else max(self.last, event.end)
                if event.kind == "setup":
                    self.first = min(self.first, event.start)

    def of(self, cycle: int, *kinds: str, actor: str | None = None) -> list[Event]:
        """The events of these kinds in one cycle, in order of time."""
        return [e for e in self._events[cycle] if e.kind in kinds and actor in (None, e.actor)]

    def leaves(self, cycle: int) -> float:
        return self.chain.departure(cycle) * YEAR

    def opens(self, cycle: int) -> float:
        return self.chain.cycle_start(cycle) * YEAR

    def due(self, cycle: int) -> float:
        return self.chain.due(cycle) * YEAR

    def lateness(self, days: float) -> str:
        if abs(days) <= self.tolerance:
            return "on time"
        return f"{length(abs(days))} {'late' if days > 0 else 'early'}"


def add_span(timeline: Timeline, event: Event, band: Band, name: str, facts: list[str]) -> None:
    """Add an event as a bar."""
    heading = f"{name}: {_SPAN_NAMES.get(event.kind, event.kind)}"
    details = (heading, timeline.calendar.period(event.start, event.end), *facts)
    timeline.add(Bar(event.kind, event.cycle, event.start, event.end, band, details))


def add_marks(timeline: Timeline, events: list[Event], band: Band, facts: Facts) -> None:
    """Add one or two events as marks, one over the other if they coincide."""
    together = len(events) > 1 and events[0].end == events[1].end
    heights = band.scaled(0.6) if together else (band.middle, band.middle)
    for event, y in zip(events, heights, strict=False):
        timeline.add(Mark(event.kind, event.cycle, event.end, y, facts))


def choose_cycles(
    runs: Sequence[Result], cycles: Cycles | None, most: int = USUAL_CYCLES
) -> Cycles:
    """The range asked for, or else all cycles, or ``most`` from just before the first trouble."""
    for result in runs:
        if not isinstance(result, Result):
            raise bad_value("result", type(result).__name__, "pass what simulate() returns")
    total = max(result.cycles for result in runs)
    if cycles is not None:
        return _checked(cycles, total)
    if total <= most:
        return 1, total
    hits = [hit.cycle for run in runs for hit in run.log.select("disruption", "closure")[:1]]
    first = max(1, min(min(filter(None, hits), default=1) - 1, total - most + 1))
    return first, first + most - 1


def _checked(cycles: Cycles, total: int) -> Cycles:
    try:
        first, last = cycles
    except (TypeError, ValueError):
        raise bad_value("cycles", cycles, "give a pair (first, last), such as (1, 10)") from None
    first = checked_count("cycles (first)", first, most=total)
    last = min(total, checked_count("cycles (last)", last, least=first, most=10**9))
    if last - first >= MOST_CYCLES:
        raise LimitError(
            f"cycles = ({first}, {last}): a chart draws at most {MOST_CYCLES} cycles; "
            f"give a shorter range, such as ({first}, {first + USUAL_CYCLES - 1})"
        )
    return first, last
