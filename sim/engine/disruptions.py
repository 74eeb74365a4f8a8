"""Lets trouble strike, and lets the news of it out when it is time."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from relot.sim.engine.clock import NEWS, Clock, Steps
from relot.sim.engine.planner import Planner
from relot.sim.model.log import Log
from relot.sim.model.network import Source
from relot.sim.model.plan import Id, Shipment
from relot.sim.model.policy import PlantNews
from relot.sim.model.timetable import Timetable
from relot.sim.model.trouble import Closure, Disruption, Outage, effect


@dataclass
class Trouble:
    """All that will go wrong, whether it is known or not.

    Lines and shipments follow the ``timetable``. Its ``closures`` that are still to begin and its
    ``outages`` make news, as do the ``listed`` disruptions, each of which says when it is known.
    ``draw`` gives further disruptions for each shipment as it is sent.
    """

    timetable: Timetable
    listed: Sequence[Disruption] = ()
    draw: Callable[[Shipment], Sequence[Disruption]] | None = None
    closures: deque[Closure] = field(default_factory=deque)
    outages: Sequence[Outage] = ()


@dataclass(slots=True, eq=False)
class Journey:
    """The truth about goods on the way. Policies see only the disruptions that are ``told``."""

    id: Id
    source: Source
    sent: float
    ready: float
    departure: float
    arrival: float
    loss: float = 0.0
    good: float = 1.0  # the share of the rest that does not spoil
    hits: Sequence[Disruption] = ()
    told: Sequence[Disruption] = ()
    watched: bool = False


class Disruptions:
    """Keeps apart what is true and what is known."""

    def __init__(self, clock: Clock, log: Log, trouble: Trouble, planner: Planner) -> None:
        self.clock, self.log, self.trouble, self.planner = clock, log, trouble, planner
        self.network = trouble.timetable.network
        self.on_the_way: dict[Journey, None] = {}  # in the order in which they were sent
        self.told: dict[int, Disruption] = {}  # the listed ones, by identity
        self.known_closures: list[Closure] = []
        self.known_outages: list[Outage] = []
        self._unannounced: list[Closure] = []
        self._listed: dict[Id, list[Disruption]] = {}
        for hit in trouble.listed:
            self._listed.setdefault(hit.shipment, []).append(hit)
            self._when(hit.known or 0.0, partial(self._tell_listed, hit))
        for outage in trouble.outages:
            self._when(outage.known, partial(self._tell_outage, outage))
        if trouble.closures:
            self._when(trouble.closures[0].start, self._close)
        for closure in trouble.closures:
            if closure.known is None:
                break  # One run has them all by notice, or all by date.
            self._when(closure.known, partial(self._tell_closures, [closure]))

    def _when(self, time: float, action: Callable[[], None]) -> None:
        self.clock.at(time, NEWS, lambda _: action())

    def strike(self, shipment: Shipment) -> Sequence[Disruption]:
        """The disruptions of a shipment that is being sent."""
        listed, draw = self._listed.get(shipment.id, ()), self.trouble.draw
        drawn = draw(shipment) if draw else ()
        return [*listed, *drawn] if listed else drawn

    def _tell_listed(self, hit: Disruption) -> None:
        if id(hit) not in self.told:
            self.told[id(hit)] = hit
            self.planner.tell(PlantNews("disruption", hit.shipment))

    def _tell_outage(self, outage: Outage) -> None:
        self.known_outages.append(outage)
        self.planner.tell(PlantNews("outage", outage.line or outage.supplier or outage.site))

    def known(self, journey: Journey) -> list[Disruption]:
        """The disruptions of these goods that the planner has heard of."""
        return [*journey.told, *(hit for hit in journey.hits if id(hit) in self.told)]

    def watch(self, journey: Journey) -> None:
        """See to the news of goods that will not arrive as planned."""
        listed, by_notice = self._listed.get(journey.id, ()), []
        if journey.good < 1 and journey.source.lane not in self.network.ordered_lanes:
            # Goods that leave later than planned may spoil in a closure that was known to all.
            source, delay = journey.source, effect(self.known(journey))[0]
            _, arrival = self.timetable().route(source, journey.ready, delay, left=True)
            if arrival > journey.ready + source.lead_time + delay + self.clock.instant:
                self.planner.tell(PlantNews("disruption", journey.id))
        for hit in journey.hits:
            if any(hit is each for each in listed):
                self._when(journey.arrival, partial(self._tell_listed, hit))
            elif hit.known is None:
                by_notice.append(hit)
            else:
                self._when(min(hit.known, journey.arrival), partial(self._reveal, journey, [hit]))
        if journey.hits and not by_notice:
            return
        if journey.source.notice == "departure" and journey.departure <= journey.ready:
            self._reveal(journey, by_notice)
        else:
            self.clock.process(self._report(journey, by_notice))

    def _report(self, journey: Journey, hits: list[Disruption]) -> Steps:
        clock, notice = self.clock, journey.source.notice
        planned = journey.ready + journey.source.lead_time
        yield clock.at(journey.departure if notice == "departure" else planned, NEWS)
        if notice == "arrival" and journey.arrival > clock.time + clock.instant:
            self.planner.tell(PlantNews("overdue", journey.id))
            yield clock.at(journey.arrival, NEWS)
        self._reveal(journey, hits)

    def _reveal(self, journey: Journey, hits: list[Disruption]) -> None:
        source = journey.source
        journey.watched, journey.told = True, [*journey.told, *hits]
        if source.notice == "arrival" or any(hit.delay or hit.loss for hit in hits):
            self.planner.tell(PlantNews("disruption", journey.id))
        if source.notice == "due":
            self._announce()

    def _close(self) -> None:
        closures = self.trouble.closures
        closure = closures.popleft()
        self.log((closure.start, closure.end, closure.lane, "closure", 0, 0.0, ""))
        if closure.known is None:
            self._unannounced.append(closure)
            notices = {s.notice for s in self.network.sources.values() if s.lane == closure.lane}
            watched = any(journey.watched for journey in self.on_the_way)
            if "departure" in notices or ("due" in notices and watched):
                self._announce()
        if closures:
            self._when(closures[0].start, self._close)

    def _announce(self) -> None:
        """Tell of the closures that have begun, unless they are over and stopped nothing."""
        if self._unannounced:
            oldest = min((journey.ready for journey in self.on_the_way), default=self.clock.time)
            news, self._unannounced = [c for c in self._unannounced if c.end > oldest], []
            if news:
                self.known_closures = [c for c in self.known_closures if c.end > oldest]
                self._tell_closures(news)

    def _tell_closures(self, closures: list[Closure]) -> None:
        self.known_closures += closures
        self.planner.tell(PlantNews("closure", closures[0].lane))

    def timetable(self) -> Timetable:
        """The timetable as far as it is known."""
        return Timetable(self.network, self.known_closures, self.known_outages)
