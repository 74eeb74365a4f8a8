"""The lanes of a plant's orders: one for each that is late, and one for all that are on time."""

from collections import defaultdict
from math import fsum

from relot.sim import DAYS_PER_YEAR as YEAR
from relot.sim.charts.lanes.plant.scope import MOMENT, Scope
from relot.sim.charts.measure import one_line
from relot.sim.charts.shapes import Band, Bar, Label, Mark, Subject, Timeline, Tone, first_fit
from relot.sim.charts.wording import amount, length
from relot.sim.plant import Order
from relot.sim.plant.wording import count_of

_PITCH, _FEW, _MOST_ROWS = 17.0, 8, 6
_VERBS = {"delivery": "delivered", "cancel": "cancelled", "expire": "expired"}


def add_orders(timeline: Timeline, scope: Scope) -> None:
    """By due time. If the orders are few, each keeps its own lane whether it is late or not."""
    orders = [row for row in map(scope.rows.get, scope.chosen) if isinstance(row, Order)]
    orders.sort(key=lambda order: order.due)
    rest = []
    for order in orders:
        if len(orders) <= _FEW or order.id in scope.late or order.id in scope.touched:
            name = f"{order.id} · {order.customer}" if order.customer else str(order.id)
            tone: Tone = "alert" if order.id in scope.worse else "plain"
            _add_order(timeline, scope, order, timeline.add_lane(name, _PITCH, tone, "Orders"), "")
        else:
            rest.append(order)
    if rest:
        extents = [(order.due * YEAR, order.due * YEAR, False) for order in rest]
        rows = [row % _MOST_ROWS for row in first_fit(extents, 2 * timeline.pace, 0)]
        lane = timeline.add_lane("On time", 4 + 12 * (max(rows) + 1), section="Orders")
        for order, row in zip(rest, rows, strict=True):
            top = lane.top + 2 + 12 * row
            _add_order(timeline, scope, order, Band(top, top + 12), one_line(order.id))


def _add_order(timeline: Timeline, scope: Scope, order: Order, lane: Band, label: str) -> None:
    name, band = str(order.id), lane.scaled(0.66)
    due, what = order.due * YEAR, count_of(order.quantity, one_line(order.item))
    facts = [f"Order {name}: {what}" + f" for {order.customer}" * bool(order.customer)]
    facts.append(f"Due {_deadline(timeline, due)}")
    since = end = max(due, 0.0)
    steps: dict[tuple[float, str], float] = defaultdict(float)
    for _, time, _, kind, _, units, _ in scope.records.get(order.id, ()):
        if kind in _VERBS:
            steps[max(since, time * YEAR), kind] += units
    usual, owed, notes = max(since, scope.usual[order.id][1]), order.quantity, []
    for (end, kind), units in sorted(steps.items()):
        # The bar is as thick as the share still owed, and pale while it would be late anyway.
        thickness = band.scaled(max(0.25, owed / order.quantity))
        turn = min(end, max(since, usual)) if scope.touched else since
        timeline.add(Bar("anyway", 0, since, turn, thickness, (), name))
        timeline.add(Bar("overdue", 0, turn, end, thickness, (), name))
        owed, since = owed - units, end
        if len(facts) < 8 and order.id in scope.late:
            facts.append(f"{amount(units)} {_VERBS[kind]} {_deadline(timeline, end)}")
    late = {day: n for (day, kind), n in steps.items() if kind == "delivery" and day > due + MOMENT}
    if len(late) == 2:
        (one, some), (other, more) = sorted(late.items())
        notes.append(
            f"{amount(some)} late by {length(one - due)}, {amount(more)} by {length(other - due)}"
        )
    elif late:
        part = fsum(late.values()) < order.quantity * (1 - 1e-9)
        units_late = f"{amount(fsum(late.values()))} of them " * part
        notes.append(f"{units_late}{'up to ' * (len(late) > 1)}{length(max(late) - due)} late")
    for kind in ("cancel", "expire"):
        if lost := {day: units for (day, each), units in steps.items() if each == kind}:
            notes.append(f"{amount(fsum(lost.values()))} {_VERBS[kind]}")
            timeline.add(Mark(kind, 0, max(lost), band.middle, (), name))
    if usual > due + MOMENT and scope.touched:
        facts.append(f"{length(usual - due)} late even without the disruption")
        timeline.add(Bar("undisrupted", 0, max(due, 0), usual, lane.scaled(0.86), (), name))
    timeline.add(Mark("deadline" if notes else "met", 0, max(due, 0.0), band.middle, (), name))
    outcome = ", ".join(notes) or "on time"
    facts.insert(2, outcome[0].upper() + outcome[1:])
    texts = [label] if label else [f"{what}: {outcome}", outcome]
    if late and not label:
        texts.append(f"+{length(max(late) - due)}")
    tone: Tone = "alert" if notes and (order.id in scope.worse or not scope.touched) else "muted"
    timeline.add(Label(texts, max(due, 0.0), end, band, "beside", 1, tone, subject=name))
    sentence = scope.roots.sentence(order.id) if notes else None
    cause = [str(row) for row in scope.cause(order.id)]
    notable = bool(notes) or order.id in scope.touched
    said = f"{sentence}." if sentence else f"{name}{':' if notes else ' is'} {outcome}."
    timeline.subjects[name] = Subject(tuple(facts), notable, None, cause, said)


def _deadline(timeline: Timeline, day: float) -> str:
    """Midnight is the end of the day before, as a bare due date is."""
    when = timeline.calendar.full
    if when(day).endswith(" 00:00"):
        return f"by the end of {when(day - 1).removesuffix(' 00:00')}"
    return when(day)
