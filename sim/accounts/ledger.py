"""The ledger: every cost, derived from the log alone."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from relot.sim.accounts.costs import Deliveries
from relot.sim.model.log import Record
from relot.sim.model.network import Network
from relot.sim.model.plan import Id, Order

LedgerLine = tuple[str, str]
"""A kind of cost and the stock that bears it."""

_FREE = frozenset(("idle", "order", "starved", "replan", "disruption", "loss", "spoilage"))


class Periods(NamedTuple):
    """Equal periods from time 0, of which ``number`` are priced from period ``first`` on."""

    length: float
    first: int = 1
    number: int = 1


class Ledger:
    """``lines`` holds each kind of cost on each stock, with one entry a period.

    Nothing accrues before ``since``, and no holding after ``until``. ``orders`` may have rates of
    their own. With ``periods`` a row's id is its period: its costs count there, and a stock's in
    the period in which the time passes. Otherwise there is one period, from 0 to ``until``.
    """

    def __init__(
        self,
        network: Network,
        records: Iterable[Record],
        *,
        since: float = -math.inf,
        until: float = math.inf,
        periods: Periods | None = None,
        orders: Mapping[Id, Order] | None = None,
        deliveries: Deliveries | None = None,
    ) -> None:
        self.network, self._orders, self._numbered = network, orders, periods is not None
        self._since, self._until, self._periods = since, until, periods or Periods(until)
        zeros = [0.0] * self._periods.number
        self.lines: dict[LedgerLine, list[float]] = defaultdict(zeros.copy)
        self.deliveries = deliveries or Deliveries()
        self._stocks = {
            key: _Area(self.lines["holding", key], item.holding_cost, self._periods)
            for key, item in network.items.items()
            if item.holding_cost
        }
        self._read(records)
        for area in self._stocks.values():
            area.close()

    def _read(self, records: Iterable[Record]) -> None:
        network, lines, stocks, until = self.network, self.lines, self._stocks, self._until
        numbered, (length, first, _), index, origin = self._numbered, self._periods, 0, 0.0
        for record in records:
            if record[3] in _FREE:
                continue
            start, end, actor, kind, row, quantity, _ = record
            if numbered:
                index, origin = row - first, (row - 1) * length
            if kind == "run" or kind == "begun":
                if end > until:
                    start = end = _mean_time(start, end, until)
                # Each unit is held from when it is made. Its run's end closes the account.
                if area := stocks.get(network.makes[actor]):
                    area.costs[index] += area.price * quantity * (origin - (start + end) / 2)
                for key, per_unit in network.needs[actor] if kind == "run" else ():
                    if area := stocks.get(key):
                        area.flow(start, end, -per_unit * quantity)
            elif kind == "finish":
                if area := stocks.get(network.makes[actor]):
                    end = end if end < until else until
                    area.costs[index] += area.price * quantity * (end - origin)
                    area.step(end, quantity)
            elif kind == "setup":
                lines["setup", network.makes[actor]][index] += network.recipes[actor].setup_cost
            elif kind == "delivery" or kind == "cancel" or kind == "expire":
                if kind == "delivery":
                    self.deliveries.units += quantity
                    if area := stocks.get(actor):
                        area.step(end if end < until else until, -quantity)
                if start < end or kind != "delivery":
                    self._charge_order(start, end, actor, kind, row, quantity, index)
            elif kind == "arrival" or kind == "opening":
                if area := stocks.get(network.brings[actor] if kind == "arrival" else actor):
                    area.step(end if end < until else until, quantity)
            elif kind == "dispatch":
                self._charge_shipment(end, actor, quantity, index)
            elif start < end and kind != "closure":
                self._charge_journey(start, end, actor, kind, quantity, index)

    def _charge_shipment(self, time: float, name: str, quantity: float, index: int) -> None:
        network, source = self.network, self.network.sources[name]
        if source.order_cost:
            self.lines["setup", network.brings[name]][index] += source.order_cost
        if source.premium:
            self.lines["premium", network.brings[name]][index] += source.premium * quantity
        if time >= self._since:
            for key, per_unit in network.draws[name]:
                if area := self._stocks.get(key):
                    area.step(time if time < self._until else self._until, -per_unit * quantity)

    def _charge_journey(
        self, start: float, end: float, name: str, kind: str, quantity: float, index: int
    ) -> None:
        network = self.network
        held = quantity * max(0.0, min(end, self._until) - max(start, self._since))
        if kind == "held":
            for key, per_unit in network.draws[name]:
                if area := self._stocks.get(key):
                    area.costs[index] += area.price * per_unit * held
        elif price := network.sources[name].holding_cost:
            self.lines["transit", network.brings[name]][index] += price * held

    def _charge_order(
        self, due: float, now: float, key: str, kind: str, row: Id, quantity: float, index: int
    ) -> None:
        rates = self._orders[row] if self._orders else self.network.items[key]
        wait, deliveries = max(0.0, now - max(due, self._since)), self.deliveries
        self.lines["backorder", key][index] += (rates.backorder_cost or 0.0) * quantity * wait
        if kind != "delivery":
            self.lines["lost_sales", key][index] += (rates.lost_sale_cost or 0.0) * quantity
        else:
            deliveries.late += quantity
            deliveries.waited += quantity * wait
            deliveries.longest = max(deliveries.longest, wait)


def _mean_time(start: float, end: float, until: float) -> float:
    """The mean time of a steady flow that ends after ``until``, if later times count as that."""
    if start >= until:
        return until
    return until - (until - start) ** 2 / (2 * (end - start))


class _Area:
    """Charges the area under a stock to the periods in which the time passes."""

    def __init__(self, costs: list[float], price: float, periods: Periods) -> None:
        self.costs, self.price = costs, price
        self._periods = periods.length, periods.first - 1, periods.number - 1
        self._changes = [0.0] * len(costs)

    def step(self, time: float, quantity: float) -> None:
        length, before, last = self._periods
        index = last and int(time / length) - before
        if index < 0 or index > last:
            index = 0 if index < 0 else last
        self.costs[index] += self.price * quantity * ((index + before + 1) * length - time)
        self._changes[index] += quantity

    def flow(self, start: float, end: float, quantity: float) -> None:
        """A steady flow has, within one period, the area of a step at its midpoint."""
        length, _, last = self._periods
        if last:
            for boundary in range(int(start / length) + 1, int(end / length) + 1):
                if start < (time := boundary * length) < end:
                    part = quantity * (time - start) / (end - start)
                    self.step((start + time) / 2, part)
                    start, quantity = time, quantity - part
        self.step((start + end) / 2, quantity)

    def close(self) -> None:
        level, length = 0.0, self._periods[0]
        for index, change in enumerate(self._changes):
            self.costs[index] += self.price * level * length
            level += change
