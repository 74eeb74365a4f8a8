"""When each line works and each source can ship, given some closures and outages."""

from collections.abc import Iterable

from relot.sim.model.calendar import Span, WorkingTime
from relot.sim.model.network import Network, Source
from relot.sim.model.trouble import Closure, Outage


class Timetable:
    """The engine follows one with all the trouble. A policy sees one with what is known."""

    def __init__(
        self, network: Network, closures: Iterable[Closure] = (), outages: Iterable[Outage] = ()
    ) -> None:
        self.network, self.closures, self.outages = network, tuple(closures), tuple(outages)
        self._gaps: dict[tuple[str, str], list[Span]] = {}
        for closure in self.closures:
            self._gaps.setdefault(("lane", closure.lane), []).append((closure.start, closure.end))
        for outage in self.outages:
            for kind in ("line", "supplier", "site"):
                if name := getattr(outage, kind):
                    self._gaps.setdefault((kind, name), []).append((outage.start, outage.end))
        self._clocks: dict[object, WorkingTime | None] = {}

    def hours(self, line: str) -> WorkingTime | None:
        """A line's working time, or None if it always works."""
        if line not in self._clocks:
            network, part = self.network, self.network.lines[line]
            shifts, gaps = [], self._gaps_of(("line", line), ("site", part.site))
            if part.calendar and network.start:
                shifts = part.calendar.shifts(network.start)
                gaps += part.calendar.days_off(network.start)
            always = not (shifts or gaps)
            self._clocks[line] = None if always else WorkingTime(shifts, gaps, network.instant)
        return self._clocks[line]

    def is_out(self, line: str, start: float, end: float) -> bool:
        """Whether an outage stops a line at some time between these two."""
        gaps = self._gaps and self._gaps_of(("line", line), ("site", self.network.lines[line].site))
        return any(first < end and start < last for first, last in gaps or ())

    def route(
        self, source: Source, ready: float, delay: float = 0.0, *, left: bool = False
    ) -> tuple[float, float]:
        """When a shipment that is ready then leaves, unless it has ``left``, and arrives."""
        if not self._gaps:
            return ready, ready + source.lead_time + delay
        lane = ("lane", source.lane)
        origin = source.site if source.from_site is None and source.uses else source.from_site
        dock = self._open(lane, ("supplier", source.supplier), ("site", origin or ""))
        if dock and not left:
            ready = dock.opens(ready)
        plain, way = ready + source.lead_time + delay, self._open(lane)
        arrival = way.after(ready, source.lead_time + delay) if way else plain
        # A closure that does not touch the goods must not even change how their arrival rounds.
        return ready, arrival if arrival > plain + self.network.instant else plain

    def _gaps_of(self, *parts: tuple[str, str]) -> list[Span]:
        return [gap for part in parts for gap in self._gaps.get(part, ())]

    def _open(self, *parts: tuple[str, str]) -> WorkingTime | None:
        if parts not in self._clocks:
            gaps = self._gaps_of(*parts)
            self._clocks[parts] = WorkingTime((), gaps, self.network.instant) if gaps else None
        return self._clocks[parts]
