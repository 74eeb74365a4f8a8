"""Shipments: they leave when they can, travel, and arrive late, short or as planned."""

import math
from collections.abc import Mapping

from relot.sim.engine.clock import ARRIVAL, DEPARTURE, Alarm, Clock
from relot.sim.engine.disruptions import Disruptions, Journey
from relot.sim.engine.stock import Claim, Stock
from relot.sim.model.log import Log
from relot.sim.model.network import Source, unspoiled
from relot.sim.model.plan import Id, Shipment
from relot.sim.model.position import InTransit
from relot.sim.model.timetable import Timetable
from relot.sim.model.trouble import effect, split


class Shipping:
    """Sends each shipment whole, once its time has come and all that it draws is dealt to it."""

    def __init__(
        self, clock: Clock, log: Log, stocks: Mapping[str, Stock], disruptions: Disruptions
    ) -> None:
        self.clock, self.log, self.stocks, self.disruptions = clock, log, stocks, disruptions
        self.timetable, self.network = disruptions.trouble.timetable, disruptions.network
        self.on_the_way = disruptions.on_the_way
        self.unsent: dict[Id, tuple[Shipment, list[Claim]]] = {}
        self._clear: dict[str, float] = {}  # the last arrival on each ordered lane

    def add(self, shipment: Shipment) -> None:
        """Plan a shipment, and queue it for what it draws."""
        claims, lacks = [], False
        for key, per_unit in self.network.draws[shipment.source]:
            stock = self.stocks[key]
            claim = Claim(shipment.id, stock, per_unit, self._feed)
            claims.append(stock.join(claim, per_unit * shipment.quantity))
            lacks = lacks or claim.lack > 0
        self.unsent[shipment.id] = (shipment, claims)
        if (later := shipment.leaves > self.clock.time + self.clock.instant) or not lacks:
            # One that is to leave at once waits for the news of this instant.
            self.clock.at(shipment.leaves, DEPARTURE if later else ARRIVAL, self._call, shipment.id)

    def _call(self, alarm: Alarm) -> None:
        self._try(alarm.about, "")

    def _feed(self, claim: Claim) -> None:
        self._try(claim.id, claim.giver)

    def _try(self, row: Id, waited_for: Id) -> None:
        if row not in self.unsent:
            return
        (shipment, claims), now = self.unsent[row], self.clock.time
        if shipment.leaves > now + self.clock.instant:
            return
        for claim in claims:
            if claim.lack:
                return
        source = self.network.sources[shipment.source]
        queues = source.lane in self.network.ordered_lanes
        if not queues and (opens := self.timetable.route(source, now)[0]) > now:
            self.log((now, now, source.name, "stopped", row, 0.0, "a closure or an outage"))
            self.clock.at(opens, DEPARTURE, self._call, row)
            return
        del self.unsent[row]
        for claim in claims:
            claim.stock.take(claim, claim.held)
        if now <= shipment.leaves + self.clock.instant:
            waited_for = ""
        self.log((now, now, source.name, "dispatch", row, shipment.quantity, waited_for))
        self.send(shipment, now)

    def send(self, shipment: Shipment, ready: float) -> None:
        """Put goods on the way, and settle when and how they will arrive."""
        source = self.network.sources[shipment.source]
        planned, left = ready + source.lead_time, source.lane not in self.network.ordered_lanes
        hits = self.disruptions.strike(shipment)
        for sent, own in split(shipment.quantity, hits) if hits else ((shipment.quantity, []),):
            delay, loss = effect(own) if own else (0.0, 0.0)
            if delay or loss:
                self.log((ready, ready, source.name, "disruption", shipment.id, sent, ""))
            departure, arrival = self.timetable.route(source, ready, delay, left=left)
            if not left:
                arrival = _behind(self._clear, source, arrival)
            journey = Journey(shipment.id, source, sent, ready, departure, arrival, loss, 1.0, own)
            self._start(journey)
            if source.spoilage:
                journey.good = unspoiled(source.spoilage, arrival - planned)
            if loss or arrival > planned + self.clock.instant:
                self.disruptions.watch(journey)

    def resume(self, goods: InTransit) -> None:
        """Take over goods that are on the way, as they are expected."""
        source, loss = self.network.sources[goods.source], 1 - goods.quantity / goods.sent
        _behind(self._clear, source, goods.arrival)
        self._start(Journey(goods.id, source, goods.sent, *goods[4:7], loss))

    def _start(self, journey: Journey) -> None:
        self.on_the_way[journey] = None
        self.clock.at(journey.arrival, ARRIVAL, self._arrive, journey)

    def _arrive(self, alarm: Alarm) -> None:
        journey: Journey = alarm.about
        del self.on_the_way[journey]
        log, now, row, name = self.log, self.clock.time, journey.id, journey.source.name
        quantity, left = journey.sent, min(journey.departure, now)
        if left > journey.ready:
            log((journey.ready, left, name, "held", row, quantity, ""))
        usual = left + journey.source.lead_time
        late = now > max(usual, 0.0) + self.clock.instant  # What was due before time 0 is here.
        log((left, usual if late else now, name, "transit", row, quantity, ""))
        if late:
            log((usual, now, name, "delayed", row, quantity, ""))
        if journey.loss:
            log((now, now, name, "loss", row, quantity * journey.loss, ""))
            quantity *= 1 - journey.loss
        if journey.good < 1:
            log((now, now, name, "spoilage", row, quantity * (1 - journey.good), ""))
            quantity *= journey.good
        log((now, now, name, "arrival", row, quantity, ""))
        self.stocks[self.network.brings[name]].receive(quantity, row)

    def expected(self, known: Timetable) -> list[InTransit]:
        """The goods on the way, worked out from what has been told and nothing else."""
        now, soon = self.clock.time, self.clock.time + self.clock.instant
        expected = []
        clear: dict[str, float] = {}
        for journey in self.on_the_way:
            source, sent, ready = journey.source, journey.sent, journey.ready
            delay, loss = effect(self.disruptions.known(journey)) if journey.hits else (0.0, 0.0)
            left = source.lane not in self.network.ordered_lanes
            departure, arrival = known.route(source, ready, delay, left=left)
            if (here := journey.arrival <= soon) and journey.watched:
                departure, arrival = journey.departure, journey.arrival
            sooner = min(arrival, 0.0) if here and left else 0.0  # It came before time 0.
            arrival = max(now, arrival)
            if not left:
                arrival = _behind(clear, source, arrival)
            good = unspoiled(source.spoilage, arrival + sooner - (ready + source.lead_time))
            quantity, overdue = sent * (1 - loss) * good, not here and arrival <= soon
            times = (ready, departure, arrival)
            expected.append(InTransit(journey.id, source.name, sent, quantity, *times, overdue))
        return expected


def _behind(clear: dict[str, float], source: Source, arrival: float) -> float:
    """Keep an arrival behind the last one on its lane, and make it the last."""
    if (last := clear.get(source.lane, -math.inf)) > arrival:
        return last
    clear[source.lane] = arrival
    return arrival
