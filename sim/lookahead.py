"""The look-ahead: what a plan will cost from now on, if no more news comes."""

import math
from dataclasses import dataclass

from relot.sim.chain import Chain, Stage
from relot.sim.errors import LimitError
from relot.sim.ledger import Costs, extra_cost, harm_of
from relot.sim.limits import MAX_RECOVERY_CYCLES
from relot.sim.plan import Plan
from relot.sim.rules import check_plan, material_gap
from relot.sim.state import RunState, State

_FINISH, _DUE, _EXPIRY = range(3)


@dataclass(frozen=True)
class Forecast:
    """What a plan leads to. Times are in years, and the tuples start at ``first_cycle``.

    ``costs`` run from now until the chain is at rest. ``arrivals`` and ``finishes`` are those of
    the shipments and the manufacturer's runs, or None where a lot is skipped or past. ``late``
    counts the units that will be delivered after their due time, and ``expired`` those whose
    customers will give up. From cycle ``back_on_calendar`` on, all runs as in the ideal plan.
    """

    first_cycle: int
    costs: Costs
    arrivals: tuple[float | None, ...]
    finishes: tuple[float | None, ...]
    late: float
    expired: float
    back_on_calendar: int

    @property
    def extra(self) -> float:
        """The cost from now on, less that of the undisrupted chain from now on."""
        return self.costs.extra


def look_ahead(state: State, plan: Plan) -> Forecast:
    """Price ``plan`` from ``state``, by the rules of the timeline and from what is known alone.

    At the first news, ``extra`` is the extra cost that the simulation reports if no more news
    comes. Units that expire are priced as lost sales and the lots are kept, whereas a simulation
    would ask the policy again. A plan that the engine would refuse raises the same `PlanError`.
    """
    checked = check_plan(state, plan)
    walk = _Walk(state, checked, int(plan.last_cycle))
    walk.supply()
    walk.make()
    walk.serve()
    return walk.forecast()


class _Walk:
    """Follows a checked plan downstream: the supplier and link, the runs, then the orders."""

    def __init__(self, state: State, plan: Plan, last_asked: int) -> None:
        self.state, self.plan, self.chain = state, plan, state.chain
        self.first, self.now = state.first_cycle, state.time
        self.supplier_setup = self.supplier_holding = self.transit = 0.0
        self.setup = self.holding = self.waited = self.lost = self.late = self.expired = 0.0
        self.shipments: list[tuple[float, float]] = []  # arrival and material, in order
        self.arrivals: dict[int, float] = {}
        self.finishes: dict[int, float] = {}
        self.stretches: list[tuple[float, float]] = []  # the middle and the output of each
        self.last_off = self.first - 1
        ideal = self.chain.ideal
        usual = (ideal.supplier_lot_size, ideal.lot_size, 0.0)
        crumb = self.chain.unit_tolerance
        crumbs = (crumb * self.chain.manufacturer.material_per_unit, crumb, crumb)
        rows = zip(plan.supplier_quantities, plan.quantities, plan.cancelled, strict=True)
        for cycle, row in enumerate(rows, self.first):
            if any(abs(a - b) > c for a, b, c in zip(row, usual, crumbs, strict=True)):
                self.last_off = cycle
        # The last cycle that a simulation would price: the last one planned or affected.
        self.priced = max([last_asked, self.last_off, *(news.cycle for news in state.news)])
        if state.link_opens > self.now:
            self._affect(state.link_clears)

    @property
    def last(self) -> int:
        return max(self.priced, self.plan.last_cycle)

    def _affect(self, time: float) -> None:
        self.priced = max(self.priced, self.chain.last_cycle_before(time))
        if self.priced > self.plan.last_cycle + 2 * MAX_RECOVERY_CYCLES:
            raise LimitError(
                f"this plan leaves the chain off its calendar for more than the limit of "
                f"{MAX_RECOVERY_CYCLES:,} cycles; cancel orders or give the chain more idle time"
            )

    def _hold_up(self, cycle: int, earliest_start: float) -> None:
        if earliest_start > self.chain.cycle_start(cycle):
            self._affect(earliest_start)

    def _off(self, cycle: int) -> None:
        self.last_off = max(self.last_off, cycle)

    def _lot(self, cycle: int) -> float:
        if cycle > self.plan.last_cycle:
            return self.chain.ideal.lot_size
        return self.plan.quantities[cycle - self.first]

    def supply(self) -> None:
        """Bring in what is on the way, and the supplier's lots until it is on the calendar."""
        state, chain = self.state, self.chain
        for shipment in state.incoming:
            self._ship(
                shipment.cycle, shipment.sent, self.now, shipment.departure, shipment.arrival
            )
            self._receive(shipment.cycle, shipment.sent, shipment.quantity, shipment.arrival)
        self._supplier_free, self._supplied_through = self.now, self.first - 1
        while self._supplied_through < max(self.last, chain.last_cycle_before(state.link_clears)):
            self._supply_next()

    def _supply_next(self) -> None:
        state, chain, stage = self.state, self.chain, self.chain.supplier
        cycle = self._supplied_through = self._supplied_through + 1
        run, ideal = state.cycle(cycle).supplier, chain.ideal.supplier_lot_size
        planned = cycle <= self.plan.last_cycle
        lot = self.plan.supplier_quantities[cycle - self.first] if planned else ideal
        if run.status == "done" or (run.status == "planned" and lot == 0):
            return
        if run.status == "planned":
            self.supplier_setup += stage.setup_cost
            end = max(chain.departure(cycle), self._supplier_free + stage.busy_time(lot))
        else:
            end = self._resumes(run) + (lot - run.made) / stage.rate
        self._supplier_free = end
        self._hold_up(cycle + 1, end + chain.link.lead_time + stage.busy_time(ideal))
        if lot > 0:
            self.supplier_holding += stage.run_holding(lot) - stage.run_holding(run.made)
            usual = end + chain.link.lead_time
            arrival = max(usual, state.link_clears)
            self._ship(cycle, lot, end, state.link_opens, arrival)
            self._receive(cycle, lot, lot * chain.link.unspoiled(arrival - usual), arrival)

    def _resumes(self, run: RunState) -> float:
        return self.now if run.ready is None else max(self.now, run.ready)

    def _ship(self, cycle: int, sent: float, ready: float, leaves: float, arrival: float) -> None:
        chain, left = self.chain, max(ready, leaves)
        self.supplier_holding += chain.supplier.holding_cost * sent * (left - ready)
        self.transit += chain.link.holding_cost * sent * (arrival - left)
        self.arrivals[cycle] = arrival

    def _receive(self, cycle: int, sent: float, material: float, arrival: float) -> None:
        chain = self.chain
        self.shipments.append((arrival, material))
        early_or_late = abs(arrival - chain.cycle_start(cycle)) > chain.time_tolerance
        if early_or_late or sent - material > sent * 1e-9:
            self._off(cycle)
            self._affect(arrival)

    def make(self) -> None:
        """Work through the manufacturer's lots until it is on the calendar."""
        chain, stage = self.chain, self.chain.manufacturer
        self._store, self._drawn = self.state.material / stage.material_per_unit, 0
        free, cycle = self.now, self.first - 1
        while (cycle := cycle + 1) <= self.last:
            while self._supplied_through < self.last:
                self._supply_next()
            run, lot = self.state.cycle(cycle).manufacturer, self._lot(cycle)
            if run.status == "done" or (run.status == "planned" and lot == 0):
                continue
            if run.status == "planned":
                self.setup += stage.setup_cost
                ready = max(chain.cycle_start(cycle), free + stage.setup_time)
                if ready > chain.cycle_start(cycle) + chain.time_tolerance:
                    self._off(cycle)
            else:
                ready = self._resumes(run)
            free = self._run(ready, run.made, lot)
            self._hold_up(cycle + 1, free + stage.setup_time)
            if lot > 0:
                self.finishes[cycle] = free
                # A run that ends as the next order opens serves it from the safety stock.
                if stage.finished_safety_stock and chain.cycle_at(free) > cycle:
                    self.priced = max(self.priced, chain.cycle_at(free))
                if free > chain.due(cycle) + chain.time_tolerance:
                    self._off(cycle)

    def _run(self, time: float, made: float, lot: float) -> float:
        """Make the rest of a lot, pausing whenever the store is dry, and return when it ends."""
        stage, slack = self.chain.manufacturer, 2 * self.chain.unit_tolerance
        while lot - made > (slack if made else 0):
            rest = lot - made
            if self._store <= slack < rest - self._store:
                arrival, material = self.shipments[self._drawn]
                self._drawn += 1
                self._store += material / stage.material_per_unit
                self.holding += stage.holding_cost * made * max(0.0, arrival - time)
                time = max(time, arrival)
                continue
            output = rest if rest <= self._store + slack else self._store
            length = output / stage.rate
            self.holding += stage.holding_cost * (made + output / 2) * length
            self.stretches.append((time + length / 2, output))
            self._store -= output
            time, made = time + length, made + output
        return time

    def _events(self) -> list[tuple[float, int, float, int]]:
        """Run ends, due times and expiries, sorted so that near times keep the engine's order."""
        chain, instant, patience = self.chain, self.chain.time_tolerance, self.chain.demand.patience
        events = [(time - instant, _FINISH, time, cycle) for cycle, time in self.finishes.items()]
        for cycle in range(self.first, self.last + 1):
            due = chain.due(cycle)
            if due >= self.now - instant:
                events.append((due, _DUE, due, cycle))
            if patience is not None:
                events.append((due + patience, _EXPIRY, due + patience, cycle))
        return sorted(events)

    def serve(self) -> None:
        """Serve the orders from the finished stock, oldest first."""
        chain, first, slack = self.chain, self.first, 2 * self.chain.unit_tolerance
        owed, end = self._open_orders(), chain.cycle_start(self.last + 1)
        stock, since, area, oldest = self.state.finished, max(self.now, 0.0), 0.0, 0
        for _, kind, time, cycle in self._events():
            if kind == _EXPIRY:
                if (units := owed[cycle - first]) > 0:
                    owed[cycle - first] = 0.0
                    self.expired += units
                    self._settle(cycle, units, time)
                continue
            area, since = area + stock * (time - since), time
            stock += self._lot(cycle) if kind == _FINISH else 0.0
            while oldest < len(owed) and oldest + first <= chain.cycle_at(time):
                whole = owed[oldest] <= stock + slack
                units = owed[oldest] if whole else stock if stock > slack else 0.0
                if units and self._settle(oldest + first, units, time):
                    self.late += units
                owed[oldest], stock = owed[oldest] - units, max(0.0, stock - units)
                if not whole:
                    break
                oldest += 1
        self.holding += chain.manufacturer.holding_cost * (area + stock * (end - since))

    def _open_orders(self) -> list[float]:
        owed = [self.chain.ideal.lot_size] * (self.last - self.first + 1)
        for index, cancelled in enumerate(self.plan.cancelled):
            order = self.state.cycle(self.first + index)
            self.lost += cancelled - order.cancelled
            rest = order.unfilled - (cancelled - order.cancelled)
            owed[index] = rest if rest > self.chain.unit_tolerance else 0.0
        return owed

    def _settle(self, cycle: int, units: float, time: float) -> bool:
        """Charge the wait of units that leave the backlog, and say whether they were late."""
        due = self.chain.due(cycle)
        if late := time - due > self.chain.time_tolerance:
            self.waited += units * (time - max(due, self.now))
            self._off(cycle)
        return late

    def _store_holding(self) -> float:
        maker = self.chain.manufacturer
        if not maker.material_holding_cost:
            return 0.0
        end = self.chain.cycle_start(self.last + 1)
        areas = [self.state.material * (end - max(self.now, 0.0))]
        areas += [material * (end - arrival) for arrival, material in self.shipments]
        areas += [-maker.material_per_unit * units * (end - at) for at, units in self.stretches]
        # Spare material is charged only for the cycles that a simulation prices.
        spare = -material_gap(self.state, self.plan.supplier_quantities, self.plan.quantities)
        areas.append(-spare * (self.last - self.priced) * self.chain.ideal.cycle)
        return maker.material_holding_cost * math.fsum(areas)

    def forecast(self) -> Forecast:
        demand, cycles = self.chain.demand, range(self.first, self.last + 1)
        holding = self.holding + self._store_holding()
        lines = (self.supplier_setup, self.supplier_holding, self.transit, self.setup, holding)
        kinds = (
            self.supplier_setup + self.setup,
            self.supplier_holding + self.transit + holding,
            demand.backorder_cost * self.waited,
            demand.lost_sale_cost * (self.lost + self.expired),
        )
        total = math.fsum(kinds)
        usual = _undisrupted(self.chain, self.now, self.last)
        extra = extra_cost(total, math.fsum(usual))
        rises = [*kinds[2:], *(a - b for a, b in zip(lines, usual, strict=True))]
        return Forecast(
            self.first,
            Costs(*kinds, total, extra, harm_of(rises, math.fsum(usual))),
            tuple(map(self.arrivals.get, cycles)),
            tuple(map(self.finishes.get, cycles)),
            self.late,
            self.expired,
            self.last_off + 1,
        )


def _undisrupted(chain: Chain, now: float, last: int) -> list[float]:
    """What the ideal plan costs from ``now`` to the end of cycle ``last``, line by line."""
    maker, ideal, link = chain.manufacturer, chain.ideal, chain.link
    buffers = (
        maker.holding_cost * maker.finished_safety_stock
        + maker.material_holding_cost * maker.material_safety_stock
    )
    costs = [(0.0, 0.0, 0.0, 0.0, buffers * (chain.cycle_start(last + 1) - max(now, 0.0)))]
    for cycle in range(max(1, chain.cycle_at(now)), last + 1):
        to_arrival, to_due = chain.cycle_start(cycle) - now, chain.due(cycle) - now
        to_make = min(ideal.lot_size, max(0.0, to_due) * maker.rate)
        material = ideal.supplier_lot_size
        supply = _rest_of_run(chain, chain.supplier, material, chain.departure(cycle) - now)
        setup, holding = _rest_of_run(chain, maker, ideal.lot_size, to_due)
        transit = link.holding_cost * material * min(link.lead_time, max(0.0, to_arrival))
        store = maker.material_holding_cost * maker.material_per_unit * to_make**2
        costs.append((*supply, transit, setup, holding + store / (2 * maker.rate)))
    return [math.fsum(line) for line in zip(*costs, strict=True)]


def _rest_of_run(chain: Chain, stage: Stage, lot: float, to_end: float) -> tuple[float, float]:
    made = min(lot, max(0.0, lot - to_end * stage.rate))
    # A set-up that begins now comes after the news, unless it takes no time.
    margin = -chain.time_tolerance if stage.setup_time else chain.time_tolerance
    setup = stage.setup_cost if to_end - stage.busy_time(lot) > margin else 0.0
    return setup, stage.run_holding(lot) - stage.run_holding(made)
