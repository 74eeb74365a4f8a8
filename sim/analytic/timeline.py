"""The timeline's rules for one disruption, as a recursion over cycles.

There is no clock and no queue of events here, and nothing from the engine: the simulator is
validated against this file, which would prove nothing if they shared their timing.
"""

from bisect import bisect_left
from collections import deque
from dataclasses import dataclass
from math import fsum, inf
from typing import NamedTuple

from relot.sim.analytic.arrays import checked_array, checked_lots
from relot.sim.chain import Chain
from relot.sim.chain.plan import Plan
from relot.sim.errors import InputError, LimitError, bad_value, checked_count
from relot.sim.limits import MAX_CYCLES, MAX_RECOVERY_CYCLES
from relot.sim.model.trouble import Disruption


class TimedCycle(NamedTuple):
    """One cycle's lots and times. A skipped lot has no ``arrival``, or no ``start`` and ``finish``.

    ``pause`` is how long the run stood starved between its start and its finish.
    """

    supplier_quantity: float
    quantity: float
    cancelled: float
    arrival: float | None
    start: float | None
    finish: float | None
    pause: float
    supplier_set_up: bool
    manufacturer_set_up: bool


@dataclass(frozen=True)
class Timeline:
    """A plan's cycles from cycle 1, and what they cost.

    ``run_holding`` is Eqs. 11 and 13, ``waiting_holding`` is for output that waits in a paused run
    or in the finished stock, and ``material_holding`` for material in transit or in the store.
    """

    cycles: tuple[TimedCycle, ...]
    setup: float
    run_holding: float
    waiting_holding: float
    material_holding: float
    backorder: float
    lost_sales: float

    @property
    def total(self) -> float:
        """The cost of all the cycles."""
        holding = self.run_holding + self.waiting_holding + self.material_holding
        return self.setup + holding + self.backorder + self.lost_sales


def closed_form_timeline(
    chain: Chain, disruption: Disruption, plan: Plan, *, cycles: int = 1
) -> Timeline:
    """Time and price a plan for one disruption, without simulating.

    The plan takes effect when the news comes, and cycles that it leaves out have the ideal lots.
    The timeline lasts until the chain is back on its calendar, and at least ``cycles`` cycles.
    """
    return unrolled(chain, disruption, plan, checked_count("cycles", cycles, most=MAX_CYCLES))


def news_time(chain: Chain, disruption: Disruption) -> float:
    """When a disruption becomes known."""
    planned: float = (disruption.shipment - 1) * chain.ideal.cycle
    if disruption.known is not None:
        earliest = planned - chain.link.lead_time
        return min(max(disruption.known, earliest), planned + disruption.delay)
    shift = {"departure": -chain.link.lead_time, "due": 0.0, "arrival": disruption.delay}
    return planned + shift[chain.link.notice]


def unrolled(
    chain: Chain, disruption: Disruption, plan: Plan, cycles: int, *, punctual: bool = False
) -> Timeline:
    """`closed_form_timeline`. If ``punctual``, the supplier ships no lot late."""
    for name in ("material_safety_stock", "finished_safety_stock"):
        if stock := getattr(chain.manufacturer, name):
            cure = "the closed form has no safety stock; simulate this chain instead"
            raise bad_value(f"manufacturer.{name}", stock, cure)
    rows = _rows(chain, plan, max(cycles, disruption.shipment))
    flow = _Flow(chain, disruption, punctual)
    # A run may use the material of a later shipment, so the plan's shipments come first.
    shipments = [flow.ship(cycle, row[0]) for cycle, row in enumerate(rows, 1)]
    timed = [
        flow.make(cycle, row, *shipment)
        for cycle, (row, shipment) in enumerate(zip(rows, shipments, strict=True), 1)
    ]
    ideal = (chain.ideal.supplier_lot_size, chain.ideal.lot_size, 0.0)
    while flow.disturbs(cycle := len(timed) + 1):
        if cycle > len(rows) + MAX_RECOVERY_CYCLES:
            raise LimitError(
                f"the chain is still off its calendar {MAX_RECOVERY_CYCLES:,} cycles after the "
                "plan, which is the limit; shorten the delay or cancel orders"
            )
        timed.append(flow.make(cycle, ideal, *flow.ship(cycle, ideal[0])))
    return _priced(chain, flow, tuple(timed))


_Row = tuple[float, float, float]


def _rows(chain: Chain, plan: Plan, cycles: int) -> list[_Row]:
    """The supplier's lot, the manufacturer's lot and the cancelled units, from cycle 1."""
    first = checked_count("first_cycle", plan.first_cycle, most=MAX_CYCLES)
    supplied, made = checked_lots(plan.supplier_quantities, plan.quantities)
    lot = chain.ideal.lot_size
    cancelled = checked_array("cancelled", plan.cancelled, most=lot + chain.unit_tolerance)
    if made.ndim != 1 or cancelled.shape != made.shape:
        raise bad_value("cancelled", plan.cancelled, "give one number for each lot of one plan")
    if abs(gap := fsum(lot - made - cancelled)) > 2 * chain.unit_tolerance:
        raise InputError(
            f"the plan does not balance: output is {abs(gap):,.6g} units "
            f"{'short of' if gap > 0 else 'above'} the orders; change the lots or the cancellations"
        )
    ideal = (chain.ideal.supplier_lot_size, lot, 0.0)
    rows = [ideal] * (first - 1)
    rows += zip(supplied.tolist(), made.tolist(), cancelled.tolist(), strict=True)
    return rows + [ideal] * (cycles - len(rows))


class _Stock:
    """Units in the order in which they come, each with the time from which it is there."""

    def __init__(self, crumb: float) -> None:
        self.batches: deque[tuple[float, float]] = deque()
        self._crumb = crumb

    def add(self, time: float, units: float) -> None:
        self.batches.append((time, units))

    def take(self, units: float) -> list[tuple[float, float]]:
        """The oldest ``units``, as (time, units). Rounding never reaches into a later batch."""
        taken: list[tuple[float, float]] = []
        while units > 0 and self.batches:
            time, there = self.batches.popleft()
            if there <= self._crumb < units - there and self.batches:
                # What rounding left of a batch starts no run: it goes with the next batch.
                self.batches[0] = (self.batches[0][0], self.batches[0][1] + there)
                continue
            part = units if units <= there + self._crumb else there
            if there > part:
                self.batches.appendleft((time, there - part))
            if part > 0:
                taken.append((time, part))
            units -= part
        if units > self._crumb:
            raise InputError(
                f"the plan does not balance: a run lacks the material for {units:,.6g} units; "
                "raise the supplier's lots or make less"
            )
        return taken


class _Flow:
    """The recursion's state: when each stage is free, the store, and the areas under stocks."""

    def __init__(self, chain: Chain, disruption: Disruption, punctual: bool) -> None:
        self.chain, self.disruption, self.punctual = chain, disruption, punctual
        self.news = news_time(chain, disruption)
        self.supplier_free = self.last_arrival = self.maker_free = -inf
        self.store = _Stock(2 * chain.unit_tolerance)  # in units of product
        self.transit_area = self.store_area = self.pause_area = 0.0

    def _begun(self, start: float, setup_time: float) -> bool:
        """Whether a set-up is under way when the news comes. One of no length counts as begun."""
        tolerance = self.chain.time_tolerance
        return start < self.news - tolerance if setup_time else start <= self.news + tolerance

    def ship(self, cycle: int, lot: float) -> tuple[float | None, bool]:
        """A shipment's arrival, and whether the supplier set up for it."""
        chain, stage, link = self.chain, self.chain.supplier, self.chain.link
        departure = (cycle - 1) * chain.ideal.cycle - link.lead_time
        start = departure - chain.ideal.supplier_lot_size / stage.rate - stage.setup_time
        if not (begun := self._begun(start, stage.setup_time)):
            if lot == 0:
                return None, False
            start = departure - lot / stage.rate - stage.setup_time
            start = max(start, self.supplier_free, self.news)
        self.supplier_free = end = start + stage.setup_time + lot / stage.rate
        if lot == 0:
            return None, begun
        hit = self.disruption if cycle == self.disruption.shipment else None
        sent = min(end, departure) if self.punctual else end
        arrival = max(sent + link.lead_time + (hit.delay if hit else 0.0), self.last_arrival)
        good = lot * (1 - (hit.loss if hit else 0.0))
        good *= link.unspoiled(arrival - end - link.lead_time)
        self.transit_area += lot * (arrival - sent)
        self.store.add(arrival, good / chain.manufacturer.material_per_unit)
        self.last_arrival = arrival
        return arrival, True

    def make(self, cycle: int, row: _Row, arrival: float | None, supplied: bool) -> TimedCycle:
        """A run: each part of it waits for the part before, and for its own material."""
        stage, lot = self.chain.manufacturer, row[1]
        setup = (cycle - 1) * self.chain.ideal.cycle - stage.setup_time
        begun = cycle <= self.disruption.shipment and self._begun(setup, stage.setup_time)
        if not begun:
            setup = max(setup, self.maker_free, self.news)
        now = setup + stage.setup_time
        if lot == 0:
            self.maker_free = max(now, self.news) if begun else self.maker_free
            return TimedCycle(*row, arrival, None, None, 0.0, supplied, begun)
        parts = self.store.take(lot)
        now = start = max(now, parts[0][0]) if parts else now
        made = pause = 0.0
        for there, units in parts:
            if there > now:
                self.pause_area += made * (there - now)
                now, pause = there, pause + there - now
            self.store_area += units * (now - there + units / (2 * stage.rate))
            now, made = now + units / stage.rate, made + units
        self.maker_free = now
        return TimedCycle(*row, arrival, start, now, pause, supplied, True)

    def disturbs(self, cycle: int) -> bool:
        """Whether what went before keeps an ideal cycle from running to the calendar."""
        chain, supplier = self.chain, self.chain.supplier
        supply = supplier.setup_time + chain.ideal.supplier_lot_size / supplier.rate
        earliest = max(
            self.supplier_free + supply + chain.link.lead_time,
            self.last_arrival,
            self.maker_free + chain.manufacturer.setup_time,
        )
        return earliest > (cycle - 1) * chain.ideal.cycle + chain.time_tolerance


def _priced(chain: Chain, flow: _Flow, cycles: tuple[TimedCycle, ...]) -> Timeline:
    supplier, maker, demand = chain.supplier, chain.manufacturer, chain.demand
    backlog_area, finished_area = _serve(chain, cycles, flow.news)
    end = len(cycles) * chain.ideal.cycle
    store_area = flow.store_area + fsum(units * (end - time) for time, units in flow.store.batches)
    return Timeline(
        cycles,
        setup=supplier.setup_cost * sum(cycle.supplier_set_up for cycle in cycles)
        + maker.setup_cost * sum(cycle.manufacturer_set_up for cycle in cycles),
        run_holding=fsum(
            supplier.run_holding(cycle.supplier_quantity) + maker.run_holding(cycle.quantity)
            for cycle in cycles
        ),
        waiting_holding=maker.holding_cost * (flow.pause_area + finished_area),
        material_holding=chain.link.holding_cost * flow.transit_area
        + maker.material_holding_cost * maker.material_per_unit * store_area,
        backorder=demand.backorder_cost * backlog_area,
        lost_sales=demand.lost_sale_cost * fsum(cycle.cancelled for cycle in cycles),
    )


def _serve(chain: Chain, cycles: tuple[TimedCycle, ...], news: float) -> tuple[float, float]:
    """The areas under the backlog and finished stock. The k-th unit made is the k-th owed."""
    lot, tolerance = chain.ideal.lot_size, chain.time_tolerance
    stock = _Stock(2 * chain.unit_tolerance)
    for cycle in cycles:
        if cycle.finish is not None:
            stock.add(cycle.finish, cycle.quantity)
    finishes = [time for time, _ in stock.batches] + [inf]
    backlog = held = 0.0
    for index, cycle in enumerate(cycles):
        opens = index * chain.ideal.cycle
        due = opens + lot / chain.manufacturer.rate
        first_chance = min(due, finishes[bisect_left(finishes, opens - tolerance)])
        if news > due + tolerance:
            backlog += cycle.cancelled * (news - due)
        for finish, units in stock.take(lot - cycle.cancelled):
            held += units * max(0.0, first_chance - finish)
            if finish > due + tolerance:
                backlog += units * (finish - due)
    return backlog, held
