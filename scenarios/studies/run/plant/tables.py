"""The tables of a plant's answer, rounded for reading."""

from collections.abc import Sequence

from relot.scenarios.output.listing import Listing
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import counted, days, money, units
from relot.scenarios.studies.run.plant.facts import Facts, LateOrder, Step
from relot.scenarios.studies.run.plant.sentences import MOST_ORDERS, MOST_STEPS, today
from relot.scenarios.studies.run.tables import COST_COLUMNS
from relot.sim.plant import JobTimes, ShipmentTimes
from relot.sim.plant.wording import day, due_day

HARM_NOTE = (
    "Extra is the cost beyond the undisrupted plan's, as the books show it. Harm counts only the "
    "costs that rise, item by item, so that a saving elsewhere cannot hide them."
)
_PROPOSED = "* Proposed: you did not list this row."


def plant_tables(facts: Facts, reasons: Sequence[Table], *, disturbed: bool) -> list[Table]:
    """In the order of the answer. Of a disturbed plan, only the rows that are touched."""
    changes = facts.changes
    said = len(changes) <= MOST_STEPS and all(step.today for step in changes)
    urgent = [step for step in facts.proposals if step.today]
    unsaid = urgent if len(urgent) > MOST_STEPS else ()
    tables = [
        _late("Late even with no disruption", facts.late_before, facts),
        _late("Orders that are now late or short", facts.late_orders, facts),
        _steps("Changes", () if said else changes, facts),
        _calls(facts),
        _costs(facts, disturbed=disturbed),
        *reasons,
        _steps("Proposed", unsaid if disturbed else facts.proposals, facts),
        _jobs(facts, disturbed=disturbed),
        _shipments(facts, disturbed=disturbed),
    ]
    return [table for table in tables if table.rows]


def _late(title: str, orders: Sequence[LateOrder], facts: Facts) -> Table:
    rows = []
    for order in orders if len(orders) > MOST_ORDERS else ():
        late = [days(order.late_by)] if order.late_by else []
        if order.late_by_before and order.late_by_before != order.late_by:
            late.append(f"(was {days(order.late_by_before)})")
        if order.cancelled:
            late.append(f"{units(order.cancelled)} cancelled")
        done = "-" if order.delivered is None else day(order.delivered, facts.start, end=True)
        name = facts.name(order.id) + f"\n{order.customer}" * bool(order.customer)
        rows.append((name, due_day(order.due, facts.start), done, "\n".join(late), order.cause))
    return Listing(title, ("Order", "Due", "Complete", "Late by", "Why"), rows)


def _steps(title: str, steps: Sequence[Step], facts: Facts) -> Table:
    now = today(facts).removeprefix("on ")
    marked = title != "Proposed" and any(step.proposed for step in steps)
    rows = [
        (
            now if step.today else f"by {day(step.act_by, facts.start)}",
            step.id + "*" * (marked and step.proposed),
            step.text,
        )
        for step in steps
    ]
    return Listing(title, ("When", "Id", "What to do"), rows, _PROPOSED * marked)


def _calls(facts: Facts) -> Table:
    rows = []
    for call in facts.calls:
        more = [f"and {len(call.say) - 3:,} more"] * (len(call.say) > 4)
        rows.append((call.name, call.kind, "\n".join([*call.say[: 4 - len(more)], *more])))
    return Listing("Whom to call", ("Who", "Is a", "About"), rows)


def _costs(facts: Facts, *, disturbed: bool) -> Table:
    rows = [(name, *map(money, row)) for name, *row in facts.cost_rows() if any(row)]
    if disturbed:
        return Table("Costs", COST_COLUMNS, rows, HARM_NOTE)
    return Table("Costs", COST_COLUMNS[:2], [row[:2] for row in rows])


def _shift(now: float, usual: float | None, facts: Facts) -> str:
    if usual is None:
        return "new"
    if abs(now - usual) <= facts.network.instant:
        return "-"
    return f"{days(abs(now - usual))} {'later' if now > usual else 'sooner'}"


def _touched(
    noun: str, columns: Sequence[str], rows: list[list[str]], count: int, *, disturbed: bool
) -> Table:
    notes = [_PROPOSED] * any(row[0].endswith("*") for row in rows)
    if not disturbed:
        return Listing(f"{noun.title()}s", columns[:-1], [row[:-1] for row in rows], "".join(notes))
    if rest := count - len(rows):
        notes.append(f"Untouched: {counted(rest, noun)}.")
    return Listing(f"{noun.title()}s that move or change", columns, rows, " ".join(notes))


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
            what = units(job.quantity), recipe.item, recipe.line
            times = day(job.start, start, clock=True), due_day(job.finish, start)
            shift = _shift(job.finish, usual.finish if usual else None, facts)
            rows.append([job.id + "*" * job.proposed, *what, *times, shift])
    columns = ("Job", "Makes", "Item", "Line", "Starts", "Ends", "Its end is")
    return _touched("job", columns, rows, len(result.jobs), disturbed=disturbed)


def _shipments(facts: Facts, *, disturbed: bool) -> Table:
    result, start, rows = facts.result, facts.start, []
    before = {shipment.id: shipment for shipment in result.undisrupted.shipments}
    for each in sorted(result.shipments, key=lambda shipment: shipment.arrival):
        usual = before.get(each.id)
        if not (disturbed and _same(each, usual, facts)):
            what = units(each.quantity)
            if units(each.received) != what:
                what = f"{units(each.received)} of {what}"
            times = day(each.departure, start), day(each.arrival, start)
            shift = _shift(each.arrival, usual.arrival if usual else None, facts)
            rows.append([each.id + "*" * each.proposed, what, each.source, *times, shift])
    columns = ("Shipment", "Brings", "Source", "Leaves", "Arrives", "It is")
    return _touched("shipment", columns, rows, len(result.shipments), disturbed=disturbed)
