"""The log and the ledger read cycle by cycle, and their totals over a run."""

import math
from collections.abc import Sequence
from math import fsum

from relot.sim.accounts.costs import Costs, Deliveries, Service, extra_cost, harm_of
from relot.sim.accounts.ledger import Ledger, Periods
from relot.sim.chain.network import DOCK, FINISHED, MANUFACTURER, STORE, as_network
from relot.sim.chain.parts import Chain
from relot.sim.limits import TOLERANCE
from relot.sim.model.log import Record

StageCost = tuple[str, str]

LINES = {
    "supplier_setup": (("setup", DOCK), ("supplier", "setup")),
    "supplier_holding": (("holding", DOCK), ("supplier", "holding")),
    "transit_holding": (("transit", STORE), ("link", "holding")),
    "manufacturer_setup": (("setup", FINISHED), ("manufacturer", "setup")),
    "manufacturer_holding": (("holding", FINISHED), ("manufacturer", "holding")),
    "material_holding": (("holding", STORE), ("manufacturer", "holding")),
    "backorder": (("backorder", FINISHED), ("customers", "backorder")),
    "lost_sales": (("lost_sales", FINISHED), ("customers", "lost_sales")),
}
"""The chain's name for each line of the ledger, and the stage and kind that it counts as."""

_SILENT = frozenset(("idle", "run", "dispatch", "transit", "order"))  # on how a cycle went


class Totals:
    """Adds up simulated cycles, and those at rest between them."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.network, self.deliveries = chain, as_network(chain), Deliveries()
        self.cycles = self.cycles_off_calendar = 0
        self.stage_costs = dict.fromkeys((line for _, line in LINES.values()), 0.0)
        self._rises = dict(self.stage_costs)
        self._per_cycle, self._undisrupted = ideal_costs(chain), 0.0
        self._extra = 0.0

    def add(
        self, records: Sequence[Record], first: int, last: int, since: float = -math.inf
    ) -> dict[str, list[float]]:
        """Price the log of these cycles, and return each line of the ledger by cycle."""
        periods = Periods(self.chain.ideal.cycle, first, count := last - first + 1)
        ledger = Ledger(
            self.network, records, since=since, periods=periods, deliveries=self.deliveries
        )
        lines, rises = {}, dict.fromkeys(self.stage_costs, 0.0)
        for name, (line, stage_cost) in LINES.items():
            lines[name] = ledger.lines[line]
            rises[stage_cost] += fsum(lines[name])
        if since == -math.inf:
            usual = {line: count * cost for line, cost in self._per_cycle.items()}
        else:
            usual = ideal_costs_from(self.chain, since, last)
        for line, cost in rises.items():
            self.stage_costs[line] += cost
            self._rises[line] += cost - usual.get(line, 0.0)
        self._undisrupted += (undisrupted := fsum(usual.values()))
        self._extra += extra_cost(fsum(rises.values()), undisrupted)
        self.cycles += count
        return lines

    def add_rest(self, cycles: int, material: float) -> None:
        """Count cycles on the calendar, between which the store holds ``material``."""
        for line, cost in self._per_cycle.items():
            self.stage_costs[line] += cycles * cost
        self.add_spare(cycles, material - self.chain.manufacturer.material_safety_stock)
        self._undisrupted += cycles * self.chain.ideal.cycle_cost
        self.deliveries.units += cycles * self.chain.ideal.lot_size
        self.cycles += cycles

    def add_spare(self, cycles: int, material: float) -> None:
        """Charge material beyond the safety stock for so many cycles."""
        ideal, price = self.chain.ideal, self.chain.manufacturer.material_holding_cost
        usual = ideal.cycle_cost
        cost = cycles * extra_cost(usual + price * material * ideal.cycle, usual)
        self.stage_costs["manufacturer", "holding"] += cost
        self._rises["manufacturer", "holding"] += cost
        self._extra += cost

    @property
    def costs(self) -> Costs:
        """The costs so far."""
        kinds = dict.fromkeys(("setup", "holding", "backorder", "lost_sales"), 0.0)
        for (_, kind), cost in self.stage_costs.items():
            kinds[kind] += cost
        harm = harm_of(((kind, x) for (_, kind), x in self._rises.items()), self._undisrupted)
        return Costs(**kinds, total=fsum(kinds.values()), extra=self._extra, harm=harm)

    @property
    def service(self) -> Service:
        """The service so far."""
        ideal = self.chain.ideal
        ordered, off = self.cycles * ideal.lot_size, self.cycles_off_calendar * ideal.cycle
        return self.deliveries.service(ordered, off)


def ideal_costs(chain: Chain) -> dict[StageCost, float]:
    """What one undisrupted cycle costs."""
    ideal, link = chain.ideal, chain.link
    costs = {
        ("supplier", "setup"): chain.supplier.setup_cost,
        ("supplier", "holding"): chain.supplier.run_holding(ideal.supplier_lot_size),
        ("link", "holding"): link.holding_cost * ideal.supplier_lot_size * link.lead_time,
        ("manufacturer", "setup"): chain.manufacturer.setup_cost,
    }
    return {**costs, ("manufacturer", "holding"): ideal.cycle_cost - fsum(costs.values())}


def ideal_costs_from(chain: Chain, now: float, last: int) -> dict[StageCost, float]:
    """What the ideal plan costs from ``now`` to the end of cycle ``last``."""
    maker, ideal, link = chain.manufacturer, chain.ideal, chain.link
    material, costs = ideal.supplier_lot_size, dict.fromkeys(ideal_costs(chain), 0.0)
    costs["manufacturer", "holding"] = (chain.cycle_start(last + 1) - max(now, 0.0)) * (
        maker.holding_cost * maker.finished_safety_stock
        + maker.material_holding_cost * maker.material_safety_stock
    )
    for cycle in range(max(1, chain.cycle_at(now)), last + 1):
        for stage, lot, to_end in (
            (chain.supplier, material, chain.departure(cycle) - now),
            (maker, ideal.lot_size, chain.due(cycle) - now),
        ):
            to_make = min(lot, max(0.0, to_end * stage.rate))
            # A set-up that begins now comes after the news, unless it takes no time.
            margin = -chain.time_tolerance if stage.setup_time else chain.time_tolerance
            costs[stage.section, "setup"] += stage.setup_cost * (
                to_end - stage.busy_time(lot) > margin
            )
            costs[stage.section, "holding"] += stage.run_holding(lot) - stage.run_holding(
                lot - to_make
            )
        stored = maker.material_per_unit * to_make**2 / (2 * maker.rate)
        costs["manufacturer", "holding"] += maker.material_holding_cost * stored
        to_arrival = min(link.lead_time, max(0.0, chain.cycle_start(cycle) - now))
        costs["link", "holding"] += link.holding_cost * material * to_arrival
    return costs


class Cycles:
    """What happened in each cycle, as lists that start at cycle ``first``."""

    def __init__(self, chain: Chain, records: Sequence[Record], first: int, last: int) -> None:
        self.chain, count = chain, last - first + 1
        self.supplied, self.received = [0.0] * count, [0.0] * count
        self.made, self.cancelled = [0.0] * count, [0.0] * count
        self.finish: list[float | None] = [None] * count
        self.arrival: list[float | None] = [None] * count
        self._late = late = [False] * count
        self.backorder_by_lot = 0.0
        length, instant = chain.ideal.cycle, chain.time_tolerance
        run_time = chain.ideal.lot_size / chain.manufacturer.rate
        for record in records:
            if record[3] in _SILENT:
                continue
            start, end, actor, kind, cycle, quantity, _ = record
            if kind == "finish":
                if actor != MANUFACTURER:
                    self.supplied[cycle - first] = quantity
                elif quantity:
                    self.made[cycle - first], self.finish[cycle - first] = quantity, end
                    if (wait := end - (cycle - 1) * length - run_time) > instant:
                        self.backorder_by_lot += chain.demand.backorder_cost * quantity * wait
                        late[cycle - first] = True
            elif kind == "setup":
                if actor == MANUFACTURER and end > (cycle - 1) * length + instant:
                    late[cycle - first] = True
            elif kind == "arrival":
                self.received[cycle - first], self.arrival[cycle - first] = quantity, end
                late[cycle - first] |= abs(end - (cycle - 1) * length) > instant
            elif actor == FINISHED:
                late[cycle - first] |= start < end
                if kind == "cancel" or kind == "expire":
                    self.cancelled[cycle - first] += quantity

    def off_calendar(self) -> list[bool]:
        """Whether a lot, a time or an order of each cycle differs from the ideal plan."""
        lot, material = self.chain.ideal.lot_size, self.chain.ideal.supplier_lot_size
        off = list(self._late)
        for values, usual, scale in (
            (self.supplied, material, material),
            (self.received, material, material),
            (self.made, lot, lot),
            (self.cancelled, 0.0, lot),
        ):
            for index, value in enumerate(values):
                if value != usual and abs(value - usual) > TOLERANCE * scale:
                    off[index] = True
        return off
