"""A state restated for the search: quantities in ideal lots, and times in cycles."""

import math
from copy import copy
from typing import Literal, NamedTuple

from relot.sim import DAYS_PER_YEAR, CycleState, Draft, Plan, State, check_plan

EPS = 1e-9
"""Quantities and times this close are equal. The engine allows a run twice as much."""

Goal = Literal["harm", "cost"]

RECEIPTS, RUNS = range(2)
"""The two stages, as columns of `Lots`."""

_CRUMB = EPS / 50
_LEAST_YIELD = 1e-3


class Lots(NamedTuple):
    """A candidate plan, with one entry a cycle and material counted as the product it makes.

    ``receipts`` reach the store, ``runs`` reach the finished stock and ``orders`` are kept.
    What is past counts as 0.
    """

    receipts: list[float]
    runs: list[float]
    orders: list[float]


def frozen_lots(state: State, frozen: float) -> tuple[int, int]:
    """How many of each stage's lots, from the state's first, are planned to start in this time."""
    chain, counts = state.chain, [0, 0]
    if frozen:
        end = state.time + frozen - EPS * chain.ideal.cycle
        last = max(state.last_cycle, int((end + chain.link.lead_time) / chain.ideal.cycle) + 2)
        for count, number in enumerate(range(state.first_cycle, last + 1), 1):
            cycle = state.cycle(number)
            supply = chain.departure(number) - cycle.supplier.quantity / chain.supplier.rate
            runs = (cycle.supplier, supply), (cycle.manufacturer, chain.cycle_start(number))
            for stage, (run, start) in enumerate(runs):
                if start < end or run.status != "planned":
                    counts[stage] = count
    return counts[RECEIPTS], counts[RUNS]


class Problem:
    """The ``size`` cycles from the state's first, after which the chain must be on its calendar.

    Cycle i starts at time i. Stocks, receipts, runs and orders add up along one axis, so a run
    has its material once the receipts so far reach the runs so far. ``frozen`` counts each
    stage's lots that must stay as they are, and ``first_open`` has its first that may change.
    """

    def __init__(
        self, state: State, size: int, goal: Goal = "harm", frozen: tuple[int, int] = (0, 0)
    ) -> None:
        self.state, self.size, self.goal = state, size, goal
        self.change_cost = 0.0
        chain = state.chain
        self._lot, self._material = chain.ideal.lot_size, chain.ideal.supplier_lot_size
        self._origin = chain.cycle_start(state.first_cycle)
        self._read_chain()
        self._read_supplier()
        self._read_manufacturer()
        self.first_open = (
            max(self.first_supply, frozen[RECEIPTS]),
            max(self.first_run, frozen[RUNS]),
        )
        # Cost would fall for ever as safety stock is used up, so a missing unit is charged twice
        # the holding that it saves. Harm needs no such guard.
        self.shortfall = 2.0 if goal == "cost" else 0.0
        self.material_floor = self.material_safety if self.store_cost and self.shortfall else 0.0
        cycles = [state.cycle(state.first_cycle + index) for index in range(size)]
        supplies = [cycle.supplier.quantity for cycle in cycles]
        self.usual_supplies = [units / self._material for units in supplies]
        receipts = state.receipts(supplies + [0.0] * (len(state.cycles) - size))[:size]
        self.in_force = (
            [units / self._material for units in receipts],
            [
                c.manufacturer.quantity / self._lot * (c.manufacturer.status != "done")
                for c in cycles
            ],
        )
        self.settled = self._settled_holding(cycles)

    def sparing(self, change_cost: float) -> "Problem":
        """The same problem with a price on each changed lot. Descents then change no new ones."""
        problem = copy(self)
        problem.change_cost = change_cost
        return problem

    def changed(self, stage: int, index: int, lot: float) -> bool:
        """Whether a lot differs from that of the plan in force."""
        return abs(lot - self.in_force[stage][index]) > EPS

    def _settled_holding(self, cycles: list[CycleState]) -> tuple[float, float, float]:
        """The holding of supplier, link and manufacturer that no plan changes, less the ideal.

        The state tells no history, so what has happened is taken to have happened on time. Thus a
        run that has only been put off adds nothing, however late the news comes.
        """
        state, now, rest = self.state, self.now, self.size - self.now
        supplier, link = -self.size * self.supply_time / 2, -self.size * self.lead_time
        store = (state.material / self._material - self.material_safety) * rest
        stock = -self.finished_safety * rest
        shipments = {shipment.cycle: shipment for shipment in state.incoming}
        for index, cycle in enumerate(cycles):
            sent, made = (
                cycle.supplier.quantity / self._material,
                cycle.manufacturer.made / self._lot,
            )
            if index < self.first_supply:
                supplier += self.supply_time * sent**2 / 2
            if shipment := shipments.get(cycle.cycle):
                left, (arrival, units) = self._time(shipment.departure), self.incoming[index]
                supplier += sent * max(0.0, left + self.lead_time - index)
                link += sent * (arrival - left)
                store += units * (self.size - arrival) + index - now
            elif index < self.first_supply and index < now:
                link += sent * self.lead_time
            else:
                store += index - now
            unmade = (1 - made) * (index - now) + self.run_time * (1 - made**2) / 2
            unserved = (cycle.unfilled + cycle.cancelled) / self._lot
            stock += unmade - unserved * (index + self.run_time - now)
            store -= unmade
        maker = self.stock_cost * stock + self.store_cost * store
        return self.supplier_stock_cost * supplier, self.transit_cost * link, maker

    def _time(self, time: float) -> float:
        return (time - self._origin) / self.state.chain.ideal.cycle

    def _read_chain(self) -> None:
        chain, lot, material = self.state.chain, self._lot, self._material
        supplier, maker, link, length = (
            chain.supplier,
            chain.manufacturer,
            chain.link,
            chain.ideal.cycle,
        )
        self.supply_time, self.run_time = (
            material / supplier.rate / length,
            lot / maker.rate / length,
        )
        self.supplier_setup_time = supplier.setup_time / length
        self.setup_time = maker.setup_time / length
        self.lead_time = link.lead_time / length
        self.decay = -math.log1p(-link.spoilage) * DAYS_PER_YEAR * length
        patience = chain.demand.patience
        self.patience = None if patience is None else patience / length
        self.finished_safety = maker.finished_safety_stock / lot
        self.material_safety = maker.material_safety_stock / material
        self.supplier_setup_cost, self.setup_cost = supplier.setup_cost, maker.setup_cost
        self.supplier_stock_cost = supplier.holding_cost * material * length
        self.transit_cost = link.holding_cost * material * length
        self.store_cost = maker.material_holding_cost * material * length
        self.stock_cost = maker.holding_cost * lot * length
        self.backorder_cost = chain.demand.backorder_cost * lot * length
        self.cycle_cost = chain.ideal.cycle_cost
        self.lost_sale_cost = chain.demand.lost_sale_cost * lot

    def _read_supplier(self) -> None:
        state, first = self.state, self.state.first_cycle
        self.now = self._time(state.time)
        self.opens, self.clears = self._time(state.link_opens), self._time(state.link_clears)
        self.incoming = {
            s.cycle - first: (self._time(s.arrival), s.quantity / self._material)
            for s in state.incoming
        }
        runs = [cycle.supplier for cycle in state.cycles]
        self.first_supply = sum(run.status == "done" for run in runs)
        run = state.cycle(first + self.first_supply).supplier
        self.begun_supply = -1 if run.status == "planned" else self.first_supply
        self.supplied = run.made / self._material
        self.supplier_free = self.now
        if run.ready is not None:
            self.supplier_free = max(self.now, self._time(run.ready))
        self.last_end = self.size - self.lead_time - self.supply_time - self.supplier_setup_time
        self.least_receipt = self.supplied * self.unspoiled(self.supplier_free)

    def _read_manufacturer(self) -> None:
        state, first = self.state, self.state.first_cycle
        self.first_run = sum(cycle.manufacturer.status == "done" for cycle in state.cycles)
        run = state.cycle(first + self.first_run).manufacturer
        self.begun_run = -1 if run.status == "planned" else self.first_run
        self.made = run.made / self._lot
        self.maker_free = self.now if run.ready is None else max(self.now, self._time(run.ready))
        self.finished = state.finished / self._lot
        self.on_hand = self.finished + self.made + state.material / self._material
        # A run that ends just as the next order opens would hand it the safety stock.
        self.last_finish = self.size - max(self.setup_time, 1e-6 if self.finished_safety else 0.0)
        self.unfilled = [state.cycle(first + k).unfilled / self._lot for k in range(self.size)]

    def unspoiled(self, end: float) -> float:
        """The share that arrives of a lot that the supplier ends at this time."""
        return math.exp(-self.decay * max(0.0, self.clears - self.lead_time - end))

    def stored_from(self, index: int, arrival: float) -> float:
        """When a shipment's holding starts. Lateness that eats the safety stock earns nothing."""
        return min(index, arrival) if self.material_floor else arrival

    def finished_rate(self, surplus: float) -> float:
        """What a cycle costs with output this far ahead of the open orders."""
        stock = surplus if surplus > 0 else 0.0
        if stock < self.finished_safety:
            stock += self.shortfall * (self.finished_safety - stock)
        return self.stock_cost * stock

    def can_supply(self, index: int) -> bool:
        """Whether the supplier's lot is open to change, and enough of it would arrive."""
        if index < self.first_open[RECEIPTS]:
            return False
        end = max(self.supplier_free, index - self.lead_time)
        return not self.decay or self.unspoiled(end) > _LEAST_YIELD

    def lots(self, plan: Plan) -> Lots:
        """A plan's lots, cut or padded to size and balanced."""
        state, plan = self.state, check_plan(self.state, plan)
        padding = [1.0] * (self.size - len(plan.quantities))
        receipts = [units / self._material for units in state.receipts(plan.supplier_quantities)]
        runs = [units / self._lot for units in plan.quantities]
        orders = []
        for cycle, cancelled in enumerate(plan.cancelled, state.first_cycle):
            order = state.cycle(cycle)
            orders.append((order.unfilled + order.cancelled - cancelled) / self._lot)
        return self.balanced(Lots(*((x + padding)[: self.size] for x in (receipts, runs, orders))))

    def balanced(self, lots: Lots) -> Lots:
        """Put every quantity within its bounds, and settle any imbalance in the last cycles."""
        receipts, runs = (list(map(_snapped, lots[s], self.in_force[s])) for s in (RECEIPTS, RUNS))
        orders = [
            most if x > most - _CRUMB else x if x > _CRUMB else 0.0
            for x, most in zip(lots.orders, self.unfilled, strict=True)
        ]
        for index in range(self.size if self.decay else 0):
            if not self.can_supply(index):
                receipts[index] = 0.0
        for column, usual, first in zip(
            (receipts, runs), self.in_force, self.first_open, strict=True
        ):
            column[:first] = usual[:first]
        if 0 <= self.begun_supply < self.size:
            receipts[self.begun_supply] = max(receipts[self.begun_supply], self.least_receipt)
        if 0 <= self.begun_run < self.size:
            runs[self.begun_run] = max(runs[self.begun_run], self.made)
        self._settle(receipts, runs, orders)
        return Lots(receipts, runs, orders)

    def _settle(self, receipts: list[float], runs: list[float], orders: list[float]) -> None:
        last = self.size - 1
        gap = sum(orders) + self.finished_safety - self.finished - sum(runs)
        if gap > _CRUMB and self.first_open[RUNS] <= last:
            runs[self._takers(RUNS, runs)[0]] += gap
        elif gap < -_CRUMB:
            gap = self._cut_runs(runs, -gap)
            for index in range(last, -1, -1):
                restored = min(gap, self.unfilled[index] - orders[index])
                orders[index], gap = orders[index] + restored, gap - restored
        gap = self.finished + sum(runs) + self.material_safety - self.on_hand - sum(receipts)
        if gap > _CRUMB and self.can_supply(last):
            index = self._takers(RECEIPTS, receipts)[0]
            receipts[index if self.can_supply(index) else last] += gap
        elif gap > _CRUMB:
            gap -= self._cut_runs(runs, gap)
            for index in range(self.size):
                dropped = min(gap, orders[index])
                orders[index], gap = orders[index] - dropped, gap - dropped
        elif gap < -_CRUMB:
            for index in filter(self.can_supply, self._takers(RECEIPTS, receipts)):
                least = self.least_receipt if index == self.begun_supply else 0.0
                cut = min(-gap, receipts[index] - least)
                receipts[index], gap = receipts[index] - cut, gap + cut

    def _takers(self, stage: int, lots: list[float]) -> list[int]:
        """The open lots, last first. Those in use lead, and of them those that cost no change."""
        indices = range(self.size - 1, self.first_open[stage] - 1, -1)
        dear = bool(self.change_cost)
        return sorted(
            indices, key=lambda i: (not lots[i], dear and not self.changed(stage, i, lots[i]))
        )

    def _cut_runs(self, runs: list[float], units: float) -> float:
        """Take units off the last runs, and return what they cannot give."""
        for index in self._takers(RUNS, runs):
            cut = min(units, runs[index] - (self.made if index == self.begun_run else 0.0))
            runs[index], units = runs[index] - cut, units - cut
        return units

    def plan(self, lots: Lots, supplies: list[float]) -> Plan:
        """The plan for these lots, for which the supplier makes ``supplies``."""
        state, draft = self.state, Draft(self.state)
        for index in range(max(self.size, len(state.cycles))):
            cycle, inside = state.cycle(state.first_cycle + index), index < self.size
            draft.index(cycle.cycle)
            if index >= self.first_open[RECEIPTS]:
                supply = (supplies[index] if inside else 1.0) * self._material
                draft.supplier_quantities[index] = max(supply, cycle.supplier.made)
            if index >= self.first_open[RUNS]:
                run = (lots.runs[index] if inside else 1.0) * self._lot
                draft.quantities[index] = max(run, cycle.manufacturer.made)
            if inside:
                draft.cancelled[index] += (self.unfilled[index] - lots.orders[index]) * self._lot
        return draft.plan()


def _snapped(lot: float, usual: float) -> float:
    return 0.0 if lot < 10 * EPS else usual if -_CRUMB < lot - usual < _CRUMB else lot
