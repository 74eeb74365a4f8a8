"""What a scenario assumes, in words."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Protocol

from relot.scenarios.output.view import Table
from relot.scenarios.output.words import days, moment, percent, units
from relot.sim import Chain, Closure, Disruption, Manufacturer, Supplier

_NOTICE = {
    "departure": "a disruption is known when the shipment leaves",
    "due": "a disruption is known at the planned arrival",
    "arrival": "delay and loss are known only when the shipment comes",
}
_MOST_ROWS = 20

LOST_MATERIAL = (
    "is assumed to cost nothing in itself, as if insured: only the late orders, lost sales, "
    "set-ups and holding that follow are counted"
)


class _Described(Protocol):
    @property
    def description(self) -> str: ...


class _Scenario(_Described, Protocol):
    """The parts of a scenario that are read here."""

    @property
    def start(self) -> date | None: ...
    @property
    def chain(self) -> Chain: ...
    @property
    def disruptions(self) -> Sequence[Disruption]: ...
    @property
    def closures(self) -> Sequence[Closure]: ...
    @property
    def risks(self) -> Sequence[_Described]: ...
    @property
    def history(self) -> _Described | None: ...


def assumptions_table(scenario: _Scenario) -> Table:
    """One row for each part of the scenario."""
    note = "A year has 365 days, and every day is a working day."
    return Table("Assumptions", ("Part", "Assumed"), list(_rows(scenario)), note)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1e4 else f"{value:,.6g}"


def _stage(stage: Supplier | Manufacturer) -> str:
    return (
        f"makes {_figure(stage.rate)} units a year while running; a set-up takes "
        f"{days(stage.setup_time)} and costs {_figure(stage.setup_cost)}; holding costs "
        f"{_figure(stage.holding_cost)} a unit and year"
    )


def _rows(scenario: _Scenario) -> Iterator[tuple[str, str]]:
    chain, start = scenario.chain, scenario.start
    demand, maker, link, ideal = chain.demand, chain.manufacturer, chain.link, chain.ideal
    if scenario.description:
        yield "About", scenario.description
    if start:
        yield "Start", f"cycle 1 starts on {moment(0, start)}"
    waits = "as long as it takes" if demand.patience is None else f"up to {days(demand.patience)}"
    yield (
        "Demand",
        f"{_figure(demand.rate)} units a year; a backorder costs {_figure(demand.backorder_cost)} "
        f"a unit and year, and a lost sale {_figure(demand.lost_sale_cost)}; "
        f"customers wait {waits}",
    )
    yield "Supplier", _stage(chain.supplier)
    yield (
        "Manufacturer",
        f"{_stage(maker)}; a unit takes {_figure(maker.material_per_unit)} of material",
    )
    kind = "economic" if maker.lot_size is None else "fixed"
    yield "Lot", f"{units(ideal.lot_size)} units ({kind}) every {days(ideal.cycle)}"
    parts = [f"lead time {days(link.lead_time)}", _NOTICE[link.notice]]
    if link.spoilage:
        parts.append(f"each day of delay spoils {percent(link.spoilage)} of what is left")
    if link.holding_cost:
        parts.append(f"holding in transit costs {_figure(link.holding_cost)} a unit and year")
    yield "Link", "; ".join(parts)
    yield "Lost material", LOST_MATERIAL
    yield (
        "Safety stock",
        f"{units(maker.material_safety_stock)} units of material and "
        f"{units(maker.finished_safety_stock)} finished; holding material costs "
        f"{_figure(maker.material_holding_cost)} a unit and year",
    )
    for hit in scenario.disruptions[:_MOST_ROWS]:
        ways = [f"is delayed by {days(hit.delay)}"] * (hit.delay > 0)
        ways += [f"loses {percent(hit.loss)}"] * (hit.loss > 0)
        what = " and ".join(ways) or "is neither delayed nor damaged"
        known = "" if hit.known is None else f"; known on {moment(hit.known, start)}"
        yield "Disruption", f"shipment {hit.shipment:,} {what}{known}"
    for closure in scenario.closures[:_MOST_ROWS]:
        yield "Closure", f"from {moment(closure.start, start)} to {moment(closure.end, start)}"
    for part, items in (("Disruption", scenario.disruptions), ("Closure", scenario.closures)):
        if len(items) > _MOST_ROWS:
            yield part, f"{len(items) - _MOST_ROWS:,} more"
    for risk in scenario.risks:
        yield "Risk", risk.description
    if scenario.history:
        yield "History", scenario.history.description
