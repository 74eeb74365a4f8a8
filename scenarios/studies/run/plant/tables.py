"""The tables of a plant's answer, rounded for reading."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from relot.scenarios.output.listing import Listing
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import counted, days, money, units
from relot.scenarios.studies.run import costs
from relot.scenarios.studies.run.plant.facts import Facts, LateOrder, Step
from relot.scenarios.studies.run.plant.sentences import (
    MOST_ORDERS,
    MOST_STEPS,
    pressing,
    tagged,
    today,
    why,
    worst_first,
)
from relot.scenarios.studies.run.tables import COST_COLUMNS
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.plant import JobTimes, ShipmentTimes
from relot.sim.plant.wording import count_of, day, due_day

HARM_NOTE = f"{costs.HARM_NOTE} Set-ups include order costs."


def plant_tables(facts: Facts, reasons: Sequence[Table], *, disturbed: bool) -> list[Table]:
    """In the order of the answer. Of a disturbed plan, only the rows that are touched."""
    changes = pressing(facts)
    moved = facts.changes[len(changes) :]
    urgent = [step for step in facts.proposals if step.today]
    tables = [
        _late("Late even with no disruption", facts.late_before, facts),
        _late("Late orders", facts.late_orders, facts),
        _steps("Changes", changes if changes[MOST_STEPS:] else (), facts, MOST_STEPS),
        _steps("Changes to later proposals", moved, facts, len(moved)),
        _calls(facts),
        _costs(facts, disturbed=disturbed),
        *reasons,
        _steps(
            "Proposed",
            facts.proposals if not disturbed else urgent if urgent[MOST_STEPS:] else (),
            facts,
            min(len(urgent), MOST_STEPS),
        ),
        _jobs(facts, disturbed=disturbed),
        _shipments(facts, disturbed=disturbed),
    ]
    return [table for table in tables if table.rows]


def _late(title: str, orders: Sequence[LateOrder], facts: Facts) -> Table:
    rows = []
    for order in worst_first(orders) if len(orders) > MOST_ORDERS else ():
        late = [days(order.late_by)] if order.late_by else []
        if order.late_by_before and order.late_by_before != order.late_by:
            late.append(f"(was {days(order.late_by_before)})")
        if order.cancelled:
            late.append(f"{units(order.cancelled)} cancelled")
        name = facts.name(order.id) + f"\n{order.customer}" * bool(order.customer)
        rows.append((name, due_day(order.due, facts.start), "\n".join(late), why(order)))
    columns = "Order", "Due", "Late by", "Why"
    return Listing(title, columns, rows, said=MOST_ORDERS, names=["Order"])


def _steps(title: str, steps: Sequence[Step], facts: Facts, said: int) -> Table:
    now = "today" if title == "Proposed" else today(facts).removeprefix("on ")
    rows = [
        (now if step.today else f"by {day(step.act_by, facts.start)}", tagged(step, facts))
        for step in steps
    ]
    return Listing(title, ("When", "What to do"), rows, said=said, names=["When"])


def _calls(facts: Facts) -> Table:
    rows = []
    for call in facts.calls:
        more = [f"and {len(call.say) - 3:,} more"] * (len(call.say) > 4)
        rows.append((call.name, call.kind, "\n".join([*call.say[: 4 - len(more)], *more])))
    columns = "Who", "Is a", "About"
    return Listing("Whom to call", columns, rows, said=len(rows), names=columns)


def _costs(facts: Facts, *, disturbed: bool) -> Table:
    rows = [(name, *map(money, row)) for name, *row in facts.cost_rows() if any(row)]
    if disturbed:
        return Table("Costs", COST_COLUMNS, rows, HARM_NOTE)
    return Table("Costs", COST_COLUMNS[:2], [row[:2] for row in rows])


class _Row(NamedTuple):
    """A row's cells, and by how much its end has moved: for ever if it is new or resized."""

    cells: list[str]
    moved: float


def _touched(
    noun: str, columns: Sequence[str], rows: list[_Row], count: int, *, disturbed: bool
) -> Table:
    cells, names = [row.cells for row in rows], ("Job", "Makes", "Line", "Shipment", "Brings")
    if not disturbed:
        return Listing(f"{noun.title()}s", columns[:-1], [row[:-1] for row in cells], names=names)
    note = f"Untouched: {counted(count - len(rows), noun)}." * (count > len(rows))
    minor = {at for at, row in enumerate(rows) if row.moved * DAYS_PER_YEAR < 1}
    title = f"{noun.title()}s that move or change"
    return Listing(title, columns, cells, note, minor=minor, names=names)


def _row(
    cells: list[str], now: tuple[float, float], usual: tuple[float, float] | None, facts: Facts
) -> _Row:
    """``now`` and ``usual`` are a quantity and the time at which it is there."""
    if usual is None:
        return _Row([*cells, "new"], inf)
    shift, resized = now[1] - usual[1], units(now[0]) != units(usual[0])
    words = f"{days(abs(shift))} {'later' if shift > 0 else 'sooner'}"
    moved = words if abs(shift) > facts.network.instant else "-"
    return _Row([*cells, moved], inf if resized else abs(shift))


def _same(now: JobTimes | ShipmentTimes, usual: tuple[object, ...] | None, facts: Facts) -> bool:
    return usual is not None and all(
        abs(a - b) <= facts.network.instant
        if isinstance(a, float) and isinstance(b, float)
        else a == b
        for a, b in zip(now, usual, strict=True)
    )


def _jobs(facts: Facts, *, disturbed: bool) -> Table:
    result, start, rows = facts.result, facts.start, []
    before = {job.id: job for job in result.undisrupted.jobs}
    for job in sorted(result.jobs, key=lambda job: job.start):
        usual = before.get(job.id)
        if not (disturbed and _same(job, usual, facts)):
            recipe = facts.network.recipes[job.recipe]
            what = count_of(job.quantity, recipe.item), recipe.line
            times = day(job.start, start, clock=True), due_day(job.finish, start)
            was = (usual.quantity, usual.finish) if usual else None
            rows.append(_row([job.id, *what, *times], (job.quantity, job.finish), was, facts))
    columns = ("Job", "Makes", "Line", "Starts", "Ends", "Its end is")
    return _touched("job", columns, rows, len(result.jobs), disturbed=disturbed)


def _shipments(facts: Facts, *, disturbed: bool) -> Table:
    result, start, rows = facts.result, facts.start, []
    before = {shipment.id: shipment for shipment in result.undisrupted.shipments}
    for each in sorted(result.shipments, key=lambda shipment: shipment.arrival):
        usual = before.get(each.id)
        if not (disturbed and _same(each, usual, facts)):
            what = count_of(each.quantity, facts.network.sources[each.source].item)
            if units(each.received) != units(each.quantity):
                what = f"{units(each.received)} of {what}"
            times = day(each.departure, start), day(each.arrival, start)
            was = (usual.received, usual.arrival) if usual else None
            rows.append(_row([each.id, what, *times], (each.received, each.arrival), was, facts))
    columns = ("Shipment", "Brings", "Leaves", "Arrives", "It is")
    return _touched("shipment", columns, rows, len(result.shipments), disturbed=disturbed)
