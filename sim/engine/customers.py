"""The customers' orders: they fall due, are served, and are cancelled or given up."""

from collections import deque
from collections.abc import Callable, Mapping

from relot.sim.engine.clock import DUE, EXPIRY, Alarm, Clock
from relot.sim.engine.planner import Planner
from relot.sim.engine.stock import Claim, Stock
from relot.sim.model.log import Log
from relot.sim.model.network import Network
from relot.sim.model.plan import Id, Order
from relot.sim.model.policy import PlantNews


class OpenOrder(Claim):
    """An order with units that are neither delivered nor cancelled."""

    __slots__ = ("is_due", "order", "unfilled")

    order: Order
    unfilled: float
    is_due: bool


class Customers:
    """Hands each order the units that are dealt to it, as they come but not before it is due."""

    def __init__(
        self,
        clock: Clock,
        log: Log,
        network: Network,
        stocks: Mapping[str, Stock],
        planner: Planner,
        more: Callable[[], None] | None,
    ) -> None:
        self.clock, self.log, self.network, self.stocks = clock, log, network, stocks
        self.planner, self._more = planner, more
        self.open: dict[Id, OpenOrder] = {}
        self.cancelled: dict[Id, float] = {}
        self._early: dict[Stock, deque[OpenOrder]] = {}  # not yet due, but opening sooner
        self._not_due = 0

    def take(self, order: Order, unfilled: float) -> OpenOrder:
        """Enter an order. It gets no stock until it is queued."""
        stock = self.stocks[self.network.stock(order.item, order.site)]
        claim = OpenOrder(order.id, stock, 1.0, self._serve_due)
        claim.order, claim.unfilled, claim.is_due = order, unfilled, False
        if order.cancelled:
            self.cancelled[order.id] = order.cancelled
        if unfilled > 0:
            self.open[order.id] = claim
        if order.opens is not None:
            if stock not in self._early:
                self._early[stock], stock.refilled = deque(), self._serve_early
            self._early[stock].append(claim)
        self._not_due += 1
        self.clock.at(order.due, DUE, self._fall_due, claim)
        return claim

    def queue(self, order: Order) -> None:
        """Cancel what a new plan cancels of an order, and queue it for the rest."""
        if (claim := self.open.get(order.id)) is None:
            return
        claim.held = 0.0
        if (units := order.cancelled - self.cancelled.get(order.id, 0.0)) > 0:
            self._drop(claim, units, "cancel")
        claim.stock.join(claim, claim.unfilled)
        self._serve_due(claim)

    def _fall_due(self, alarm: Alarm) -> None:
        claim: OpenOrder = alarm.about
        order, claim.is_due = claim.order, True
        opens = order.due
        if order.opens is not None:
            opens = order.opens
            self._early[claim.stock].remove(claim)
        self.log((opens, order.due, claim.stock.key, "order", order.id, order.quantity, ""))
        if claim.held:
            self._serve(claim)
        if claim.unfilled and order.patience is not None:
            deadline = max(order.due, 0.0) + order.patience
            self.clock.at(deadline, EXPIRY, self._give_up, claim)
        self._not_due -= 1
        if not self._not_due and self._more:
            self._more()

    def _give_up(self, alarm: Alarm) -> None:
        claim: OpenOrder = alarm.about
        if (units := claim.unfilled) > 0:
            claim.lack = 0.0
            self._drop(claim, units, "expire")
            self.planner.tell(PlantNews("expired", claim.id, units))

    def _serve_due(self, claim: OpenOrder) -> None:
        if claim.is_due and claim.held:
            self._serve(claim)

    def _serve_early(self, stock: Stock) -> None:
        now = self.clock.time + self.clock.instant
        for claim in self._early[stock]:
            if claim.order.opens > now:  # type: ignore[operator]
                break
            if claim.held:
                self._serve(claim)

    def _serve(self, claim: OpenOrder) -> None:
        units = claim.held if claim.lack else claim.unfilled
        claim.stock.take(claim, units)
        claim.held = 0.0
        self._settle(claim, units, claim.unfilled - units, "delivery")

    def _drop(self, claim: OpenOrder, units: float, kind: str) -> None:
        self.cancelled[claim.id] = self.cancelled.get(claim.id, 0.0) + units
        rest = claim.unfilled - units
        self._settle(claim, units, rest if rest > claim.stock.slack / 2 else 0.0, kind)

    def _settle(self, claim: OpenOrder, units: float, rest: float, kind: str) -> None:
        """Log units that leave an order. The record spans the time for which they were owed."""
        now, due = self.clock.time, claim.order.due
        owed = due if now - due > self.clock.instant else now
        self.log((owed, now, claim.stock.key, kind, claim.id, units, claim.giver))
        claim.unfilled = rest
        if not rest:
            del self.open[claim.id]
