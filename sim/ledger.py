"""The ledger: costs and service, derived from the event log alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import fsum

from relot.sim.chain import Chain
from relot.sim.limits import TOLERANCE
from relot.sim.log import Record

STAGE_COSTS = {
    "supplier_setup": ("supplier", "setup"),
    "supplier_holding": ("supplier", "holding"),
    "transit_holding": ("link", "holding"),
    "manufacturer_setup": ("manufacturer", "setup"),
    "manufacturer_holding": ("manufacturer", "holding"),
    "material_holding": ("manufacturer", "holding"),
    "backorder": ("customers", "backorder"),
    "lost_sales": ("customers", "lost_sales"),
}
"""Each line of the ledger, with the stage that bears it and the kind of cost that it is."""


@dataclass(frozen=True)
class Costs:
    """What the priced cycles cost. ``extra`` is ``total`` less their cost undisrupted.

    ``harm`` counts only the lines of the ledger that rise, so a saving in one hides no other.
    """

    setup: float
    holding: float
    backorder: float
    lost_sales: float
    total: float
    extra: float
    harm: float = 0.0


@dataclass(frozen=True)
class Service:
    """What the customers saw in the priced cycles. Times are in years.

    ``fill_rate`` and ``on_time`` are the shares of ordered units delivered at all and by their
    due time. The waits are those of delivered units, from their due time. ``recovery_time`` is
    the length of all the cycles that were off the calendar.
    """

    fill_rate: float
    on_time: float
    mean_wait: float
    longest_wait: float
    recovery_time: float


class Ledger:
    """Reads the log of whole cycles into lists with one entry a cycle.

    Set-ups and a run's own stock count in the run's cycle, and backorders and lost sales in the
    order's. The finished stock and the store count in the cycle in which the time passes.
    """

    def __init__(
        self, chain: Chain, records: Iterable[Record], first_cycle: int, last_cycle: int
    ) -> None:
        self.chain, self.first_cycle = chain, first_cycle
        self.cycles = count = last_cycle - first_cycle + 1
        self.lines = {name: [0.0] * count for name in STAGE_COSTS}
        self.supplied, self.received = [0.0] * count, [0.0] * count
        self.made, self.cancelled = [0.0] * count, [0.0] * count
        self.start: list[float | None] = [None] * count
        self.finish: list[float | None] = [None] * count
        self.arrival: list[float | None] = [None] * count
        self.wait = [0.0] * count  # the longest of each order
        self.off_calendar = [False] * count
        self.delivered = self.delivered_late = self.waited = self.backorder_by_lot = 0.0
        self._read(records)

    def _read(self, records: Iterable[Record]) -> None:
        chain, first, lines, off = self.chain, self.first_cycle, self.lines, self.off_calendar
        supplier, maker, demand = chain.supplier, chain.manufacturer, chain.demand
        length, tolerance = chain.ideal.cycle, chain.time_tolerance
        run_time = chain.ideal.lot_size / maker.rate
        finished = _Stock(lines["manufacturer_holding"], maker.holding_cost, first, length)
        store = _Stock(lines["material_holding"], maker.material_holding_cost, first, length)
        for start, end, actor, kind, cycle, quantity, _ in records:
            index, origin = cycle - first, (cycle - 1) * length
            if kind == "idle" or kind == "order":
                continue
            if actor == "supplier":
                # Each unit is held from when it is made until its lot leaves.
                held = 0.0
                if kind == "setup":
                    lines["supplier_setup"][index] += supplier.setup_cost
                elif kind == "run":
                    held = origin - (start + end) / 2
                elif kind == "finish":
                    held, self.supplied[index] = end - origin, quantity
                else:
                    held = end - start
                lines["supplier_holding"][index] += supplier.holding_cost * quantity * held
            elif actor == "manufacturer":
                if kind == "setup":
                    lines["manufacturer_setup"][index] += maker.setup_cost
                    off[index] |= end > origin + tolerance
                elif kind == "run":
                    if self.start[index] is None:
                        self.start[index] = start
                    finished.costs[index] += (
                        finished.price * quantity * (origin - (start + end) / 2)
                    )
                    if store.price:
                        store.flow(start, end, -maker.material_per_unit * quantity)
                elif kind == "finish":
                    self.made[index], self.finish[index] = quantity, end
                    finished.costs[index] += finished.price * quantity * (end - origin)
                    finished.step(end, quantity)
                    if (late := end - origin - run_time) > tolerance:
                        self.backorder_by_lot += demand.backorder_cost * quantity * late
                        off[index] = True
                elif kind == "opening_material":
                    store.step(end, quantity)
                elif kind == "opening_finished":
                    finished.step(end, quantity)
            elif actor == "link":
                if kind == "arrival":
                    self.received[index], self.arrival[index] = quantity, end
                    off[index] |= abs(end - origin) > tolerance
                    if store.price:
                        store.step(end, quantity)
                elif kind == "transit" or kind == "delayed":
                    cost = chain.link.holding_cost * quantity * (end - start)
                    lines["transit_holding"][index] += cost
            elif actor == "customers":
                if (late := end - origin - run_time) > tolerance:
                    lines["backorder"][index] += demand.backorder_cost * quantity * late
                    off[index] = True
                if kind == "delivery":
                    finished.step(end, -quantity)
                    self.delivered += quantity
                    if late > tolerance:
                        self.delivered_late += quantity
                        self.waited += quantity * late
                        self.wait[index] = max(self.wait[index], late)
                else:
                    self.cancelled[index] += quantity
                    lines["lost_sales"][index] += demand.lost_sale_cost * quantity
        finished.close()
        store.close()
        self._mark_changed_lots()

    def _mark_changed_lots(self) -> None:
        ideal, off = self.chain.ideal, self.off_calendar
        for values, usual, scale in (
            (self.supplied, ideal.supplier_lot_size, ideal.supplier_lot_size),
            (self.received, ideal.supplier_lot_size, ideal.supplier_lot_size),
            (self.made, ideal.lot_size, ideal.lot_size),
            (self.cancelled, 0.0, ideal.lot_size),
        ):
            for index, value in enumerate(values):
                if value != usual and abs(value - usual) > TOLERANCE * scale:
                    off[index] = True


class _Stock:
    """Charges the area under a stock to the cycles in which the time passes."""

    def __init__(self, costs: list[float], price: float, first_cycle: int, length: float) -> None:
        self.costs, self.price = costs, price
        self._before, self._length = first_cycle - 1, length
        self._changes = [0.0] * len(costs)

    def step(self, time: float, quantity: float) -> None:
        index = int(time / self._length) - self._before
        if not 0 <= index < len(self.costs):
            index = 0 if index < 0 else len(self.costs) - 1
        rest = (index + self._before + 1) * self._length - time
        self.costs[index] += self.price * quantity * rest
        self._changes[index] += quantity

    def flow(self, start: float, end: float, quantity: float) -> None:
        """A steady flow has, within one cycle, the area of a step at its midpoint."""
        for boundary in range(int(start / self._length) + 1, int(end / self._length) + 1):
            if start < (time := boundary * self._length) < end:
                part = quantity * (time - start) / (end - start)
                self.step((start + time) / 2, part)
                start, quantity = time, quantity - part
        self.step((start + end) / 2, quantity)

    def close(self) -> None:
        if self.price:
            level = 0.0
            for index, change in enumerate(self._changes):
                self.costs[index] += self.price * level * self._length
                level += change


class Totals:
    """Adds up ledgers, and the cycles at rest between them."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.cycles = self.cycles_off_calendar = 0
        self.last_off_calendar = 0
        self._kinds = dict.fromkeys(("setup", "holding", "backorder", "lost_sales"), 0.0)
        self._rises = dict.fromkeys(STAGE_COSTS.values(), 0.0)
        self._extra = self._delivered = self._late = self._waited = self._longest = 0.0

    def add(self, ledger: Ledger) -> None:
        """Count simulated cycles."""
        total = 0.0
        for name, line in STAGE_COSTS.items():
            cost = fsum(ledger.lines[name])
            self._kinds[line[1]] += cost
            self._rises[line] += cost
            total += cost
        for line, cost in _ideal_lines(self.chain).items():
            self._rises[line] -= ledger.cycles * cost
        self._extra += extra_cost(total, ledger.cycles * self.chain.ideal.cycle_cost)
        if off := sum(ledger.off_calendar):
            self.cycles_off_calendar += off
            from_end = ledger.off_calendar[::-1].index(True)
            self.last_off_calendar = ledger.first_cycle + ledger.cycles - 1 - from_end
        self.cycles += ledger.cycles
        self._delivered += ledger.delivered
        self._late += ledger.delivered_late
        self._waited += ledger.waited
        self._longest = max(self._longest, *ledger.wait)

    def add_rest(self, cycles: int, material: float) -> None:
        """Count cycles on the calendar, between which the store holds ``material``."""
        chain, maker = self.chain, self.chain.manufacturer
        setup = chain.supplier.setup_cost + maker.setup_cost
        spare = material - maker.material_safety_stock
        extra = extra_cost(
            chain.ideal.cycle_cost + maker.material_holding_cost * spare * chain.ideal.cycle,
            chain.ideal.cycle_cost,
        )
        self._kinds["setup"] += cycles * setup
        self._kinds["holding"] += cycles * (chain.ideal.cycle_cost - setup + extra)
        self._extra += cycles * extra
        self._rises["manufacturer", "holding"] += cycles * extra
        self._delivered += cycles * chain.ideal.lot_size
        self.cycles += cycles

    @property
    def costs(self) -> Costs:
        """The costs so far."""
        total = fsum(self._kinds.values())
        harm = harm_of(self._rises.values(), self.cycles * self.chain.ideal.cycle_cost)
        return Costs(**self._kinds, total=total, extra=self._extra, harm=harm)

    @property
    def service(self) -> Service:
        """The service so far."""
        ordered = self.cycles * self.chain.ideal.lot_size
        return Service(
            fill_rate=_share(self._delivered, ordered),
            on_time=_share(self._delivered - self._late, ordered),
            mean_wait=self._waited / self._delivered if self._delivered else 0.0,
            longest_wait=self._longest,
            recovery_time=self.cycles_off_calendar * self.chain.ideal.cycle,
        )


def _ideal_lines(chain: Chain) -> dict[tuple[str, str], float]:
    """What one undisrupted cycle costs, line by line."""
    ideal, link = chain.ideal, chain.link
    lines = {
        ("supplier", "setup"): chain.supplier.setup_cost,
        ("supplier", "holding"): chain.supplier.run_holding(ideal.supplier_lot_size),
        ("link", "holding"): link.holding_cost * ideal.supplier_lot_size * link.lead_time,
        ("manufacturer", "setup"): chain.manufacturer.setup_cost,
    }
    return {**lines, ("manufacturer", "holding"): ideal.cycle_cost - fsum(lines.values())}


def harm_of(rises: Iterable[float], undisrupted: float) -> float:
    """The sum of the lines that rise by more than rounding."""
    return fsum(rise for rise in rises if rise > TOLERANCE / 10 * undisrupted)


def extra_cost(total: float, undisrupted: float) -> float:
    """The difference, or exactly 0 where it is only rounding."""
    extra = total - undisrupted
    return 0.0 if abs(extra) <= TOLERANCE / 10 * undisrupted else extra


def _share(part: float, whole: float) -> float:
    share = part / whole
    return 1.0 if share >= 1 - TOLERANCE / 10 else max(0.0, share)
