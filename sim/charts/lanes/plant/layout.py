"""Puts a plant's lanes together, and says what they show and leave out."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from relot.sim import DAYS_PER_YEAR as YEAR
from relot.sim.accounts.costs import Costs
from relot.sim.charts.lanes.plant.orders import add_orders
from relot.sim.charts.lanes.plant.scope import STACKED, STILL, ZOOMABLE, Scope
from relot.sim.charts.lanes.plant.stock import add_stocks, stock_curves, touched_stocks
from relot.sim.charts.lanes.plant.work import add_lines, add_suppliers
from relot.sim.charts.shapes import Label, Mark, Timeline
from relot.sim.charts.wording import Calendar, amount
from relot.sim.errors import bad_value, suggestion
from relot.sim.plant import Job, Order, PlantResult, Shipment

_MOST_NEWS = 200


def plant_timelines(
    results: PlantResult | Sequence[tuple[str, PlantResult]],
    *,
    start: dt.date | None = None,
    zoomable: bool = False,
    focus: Sequence[str] = (),
    stock: bool = True,
) -> list[Timeline]:
    """A timeline for a result, or one for each (name, result), all over the same days.

    A large plant is shown where the disruption touches it, or else around the ids, lines and
    suppliers in ``focus``. A ``zoomable`` timeline, for a page, holds more than a picture.
    """
    named = [("", results)] if isinstance(results, PlantResult) else results
    room = ZOOMABLE if zoomable else STILL if len(named) == 1 else STACKED
    scopes = [Scope(result, room, focus) for _, result in named]
    timelines = []
    for (name, _), scope in zip(named, scopes, strict=True):
        timeline = _blank(scopes, start, str(name))
        _add_news(timeline, scope.result)
        add_suppliers(timeline, scope)
        add_lines(timeline, scope)
        add_orders(timeline, scope)
        if stock:
            add_stocks(timeline, scope)
        if not timeline.lanes:
            timeline.add_lane("Nothing planned", 30, "muted")
        timeline.caption = _outcome(scope) + _left_out(scope, timeline, bool(focus))
        timelines.append(timeline)
    return timelines


def stock_timeline(result: PlantResult, start: dt.date | None, stocks: Sequence[str]) -> Timeline:
    """Only the curves of these stocks, or of those that the disruption touches most."""
    scope, items = Scope(result, STILL), result.network.items
    keys = [stocks] if isinstance(stocks, str) else list(stocks) or touched_stocks(scope)
    for key in keys:
        if key not in items:
            raise bad_value("stocks", key, suggestion(str(key), list(items)[:1000]))
    timeline = _blank([scope], start, "")
    timeline.curves = stock_curves(result, keys, timeline.span)
    timeline.caption = f"Stock less backlog in units · {len(keys):,} of {len(items):,} stocks"
    return timeline


def cost_caption(costs: Costs) -> str:
    """The harm and the extra cost."""
    return f"harm {amount(costs.harm)} · extra cost {amount(costs.extra)}".replace("-", "−")


def _blank(scopes: Sequence[Scope], start: dt.date | None, name: str) -> Timeline:
    """A timeline over the days of all chosen rows, but not those before time 0."""
    extents = [scope.needed(row) for scope in scopes for row in scope.chosen] or [(0.0, 1.0)]
    first, last = min(first for first, _ in extents), max(last for _, last in extents)
    first = first - (last - first) / 10 if first > last / 4 > 0 else 0.0
    days = max(1.0, last - first)
    span, pace = (first - 0.025 * days, first + 1.09 * days), days / 20
    calendar = Calendar(start or scopes[0].network.start, span, pace)
    return Timeline(calendar, span, pace, name, inches=11.5)


def _add_news(timeline: Timeline, result: PlantResult) -> None:
    """A lane for the news, unless all of it is known from the start."""
    days = [(state.time * YEAR, plan.note) for state, plan in result.replans]
    days = [(day, note) for day, note in days if timeline.span[0] <= day <= timeline.span[1]]
    if any(day > 0 for day, _ in days):
        lane = timeline.add_lane("News", 17, "muted")
        for day, note in days[:_MOST_NEWS]:
            when = timeline.calendar.full(day)
            facts = ("News and a new plan", when, *filter(None, [str(note)[:300]]))
            timeline.add(Mark("news", 0, day, lane.middle, facts))
            timeline.add(Label([timeline.calendar.brief(day)], day, day, lane, "beside", 5))


def _outcome(scope: Scope) -> str:
    orders, anyway = scope.result.orders, len(scope.late - scope.worse.keys())
    late = f"{len(scope.late):,} of {len(orders):,} order{'s' * (len(orders) != 1)} late"
    late += " or cut" * any(order.cancelled for order in orders)
    late += f" ({anyway:,} just as late without the disruption)" * bool(anyway and scope.touched)
    return f"{cost_caption(scope.result.costs)} · {late if scope.late else 'no order late'}"


def _left_out(scope: Scope, timeline: Timeline, focused: bool) -> str:
    missing = [row for row in scope.rows.values() if str(row.id) not in timeline.subjects]
    if not missing:
        return ""
    counts = Counter(type(row) for row in missing)
    notable = Counter(type(r) for r in missing if r.id in scope.touched or r.id in scope.late)
    parts = [
        f"{counts[kind]:,} {kind.__name__.lower()}{'s' * (counts[kind] > 1)}"
        + f" ({notable[kind]:,} {'late or changed' if kind is Order else 'affected'})"
        * bool(notable[kind])
        for kind in (Order, Job, Shipment)
        if counts[kind]
    ]
    shown = "what the disruption touches" + " most" * bool(notable)
    shown = "what was asked for" if focused else shown if scope.touched else "what is most urgent"
    return f"\nShows {shown}. Left out: {', '.join(parts)}."
