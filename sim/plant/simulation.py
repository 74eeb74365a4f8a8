"""A plant with its undisrupted plan, and its simulation under a policy."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from relot.sim.engine.disruptions import Trouble
from relot.sim.engine.line import LineProcess
from relot.sim.engine.world import World
from relot.sim.errors import LimitError, PlanError, bad_value, checked_number, suggestion
from relot.sim.limits import DAYS_PER_YEAR, MAX_REPLACEMENTS, MAX_YEARS
from relot.sim.model.log import Record
from relot.sim.model.network import Item, Network
from relot.sim.model.plan import Order, PlantPlan, Shipment
from relot.sim.model.policy import Adviser, PlantNews
from relot.sim.model.position import InTransit, Owed, Position, Underway
from relot.sim.model.timetable import Timetable
from relot.sim.model.trouble import Closure, Disruption, Outage
from relot.sim.plant.filling import fill_in
from relot.sim.plant.levels import Way, levels
from relot.sim.plant.lookahead import look_ahead, play_out, still_to_do
from relot.sim.plant.result import PlantResult
from relot.sim.plant.rules import check_ids, check_plan, check_row, ordered
from relot.sim.plant.state import PlantPolicyLike, PlantState

Draw = Callable[[Shipment], Sequence[Disruption]]


class Plant:
    """A network with its listed jobs, shipments and orders.

    ``plan`` is those rows, filled in. ``undisrupted`` is its result if nothing goes wrong, and
    ``opening`` the state at time 0. If no backorder cost is given anywhere, lateness
    ``counts_unit_days``.
    """

    def __init__(self, network: Network, listed: PlantPlan) -> None:
        _check_numbers(network)
        check_ids(listed)
        for row in listed.queue():
            check_row(network, row)
        orders = [_with_defaults(network, order) for order in listed.orders]
        self.counts_unit_days = all(order.backorder_cost is None for order in orders)
        if self.counts_unit_days:
            orders = [order._replace(backorder_cost=DAYS_PER_YEAR) for order in orders]
        jobs = tuple(job for job in listed.jobs if job.quantity > 0)
        shipments = tuple(shipment for shipment in listed.shipments if shipment.quantity > 0)
        state = _scaled(_opening(network, PlantPlan(jobs, shipments, tuple(orders))))
        levels(network)
        self.network, self.plan = network, fill_in(state, state.plan, strict=True)
        state = _scaled(replace(state, plan=self.plan))
        self.undisrupted = look_ahead(state, self.plan, check=False)
        self.opening = replace(state, undisrupted=self.undisrupted)

    def simulate(
        self,
        policy: PlantPolicyLike,
        disruptions: Iterable[Disruption] = (),
        closures: Iterable[Closure] = (),
        outages: Iterable[Outage] = (),
        *,
        draw: Draw | None = None,
        review: bool = False,
    ) -> PlantResult:
        """Simulate event by event, and ask the policy at each piece of news.

        Trouble is known at time 0 unless it says otherwise. ``draw`` gives further disruptions for
        each shipment as it leaves, which become known by their source's notice. With ``review``
        the policy is asked at time 0 even if there is no news.
        """
        trouble = self.trouble(disruptions, closures, outages, draw)
        return _Run(self.opening, Adviser(policy), trouble).play(review)

    def trouble(
        self,
        disruptions: Iterable[Disruption] = (),
        closures: Iterable[Closure] = (),
        outages: Iterable[Outage] = (),
        draw: Draw | None = None,
    ) -> Trouble:
        """The arguments of `simulate`, checked and as the engine takes them for one run."""
        hits, outages = tuple(disruptions), tuple(outages)
        closed = [replace(each, known=each.known or 0.0) for each in closures]
        closed.sort(key=lambda closure: closure.start)
        self._check_trouble(hits, closed, outages)
        timetable = Timetable(self.network, closed, outages)
        return Trouble(timetable, hits, draw, deque(closed), outages)

    def _check_trouble(
        self, hits: Sequence[Disruption], closures: Sequence[Closure], outages: Sequence[Outage]
    ) -> None:
        network, sources = self.network, self.network.sources.values()
        known = {
            "shipment": {shipment.id for shipment in self.plan.shipments},
            "lane": {source.lane for source in sources},
            "supplier": {source.supplier for source in sources},
            "line": set(network.lines),
            "site": {i.site for i in network.items.values()}
            | {x.site for x in network.lines.values()},
        }
        for part in (*hits, *closures, *outages):
            section = type(part).__name__.lower()
            for field, value in vars(part).items():
                if field in known and value != "" and value not in known[field]:
                    cure = suggestion(str(value), sorted(known[field] - {""})[:1000])
                    raise bad_value(f"{section}.{field}", value, cure)
                if field in ("delay", "start", "end", "known") and abs(value or 0) > MAX_YEARS:
                    raise LimitError(
                        f"{section}.{field} = {value:,.6g} years is past the limit of {MAX_YEARS} "
                        "years; check its unit"
                    )


def _check_numbers(network: Network) -> None:
    ways = [way for each in network.ways.values() for way in each]
    parts: list[Item | Way] = [*network.items.values(), *ways]
    for part in parts:
        for field, value in vars(part).items():
            if isinstance(value, int | float) and value != 0 and field != "rate":
                name = f"{type(part).__name__.lower()} {part.name!r}: {field}"
                checked_number(name, value, most=1 - 1e-9 if field == "spoilage" else 1e15)


def _scaled(state: PlantState) -> PlantState:
    """Rounding errors grow with what passes through a stock: allow one part in 1e12 of it."""
    totals = dict(state.position.stocks)
    for row in state.queue(state.plan):
        for key, units in state.claims(row):
            totals[key] += units
    items = state.network.items
    scales = {key: total / 1e3 for key, total in totals.items() if total / 1e3 > items[key].scale}
    return replace(state, position=state.position._replace(scales=scales))


def _with_defaults(network: Network, order: Order) -> Order:
    item = network.items[network.stock(order.item, order.site)]
    names = ("backorder_cost", "lost_sale_cost", "patience")
    order = order._replace(**{n: getattr(item, n) for n in names if getattr(order, n) is None})
    if order.patience is not None and order.lost_sale_cost is None:
        cure = "units that a customer gives up on are lost sales, so give a lost_sale_cost too"
        raise bad_value(f"order {order.id}: patience", order.patience, cure)
    return order._replace(cancelled=0.0, opens=None)


def _opening(network: Network, plan: PlantPlan) -> PlantState:
    """The state at time 0, if nothing goes wrong."""
    stocks = {key: item.stock for key, item in network.items.items()}
    past: list[Record] = [(0.0, 0.0, key, "opening", "", x, "") for key, x in stocks.items() if x]
    underway: dict[str, Underway] = {}
    for job in plan.jobs:
        if job.made is not None:
            line = network.recipes[job.recipe].line
            if not 0 <= job.made <= job.quantity:
                raise bad_value(f"job {job.id}: made", job.made, f"give 0 to {job.quantity:,.10g}")
            if line in underway:
                cure = f"{underway[line].job.id} is under way on {line} already; give it for one"
                raise bad_value(f"job {job.id}: made", job.made, cure)
            underway[line] = Underway(job, job.made, None)
            past.append((0.0, 0.0, job.recipe, "setup", job.id, 0.0, ""))
            past.append((0.0, 0.0, job.recipe, "begun", job.id, job.made, ""))
    in_transit = []
    for row, source, quantity, leaves, *_ in plan.shipments:
        if leaves < -network.instant:
            past.append((leaves, leaves, source, "dispatch", row, quantity, ""))
            arrival = max(0.0, leaves + network.sources[source].lead_time)
            in_transit.append(InTransit(row, source, quantity, quantity, leaves, leaves, arrival))
    owed = [Owed(order, order.quantity) for order in plan.orders if order.quantity > 0]
    return PlantState(
        network=network,
        plan=plan,
        position=Position(0.0, stocks, underway, in_transit, owed),
        timetable=Timetable(network),
        over=frozenset(goods.id for goods in in_transit),
        past=past,
        listed=ordered(plan),
    )


class _Run:
    """One simulation: shows the policy the state at each piece of news, and applies its plan."""

    def __init__(self, opening: PlantState, adviser: Adviser, trouble: Trouble) -> None:
        self.opening, self.adviser, self.plan = opening, adviser, opening.plan
        self.replans: list[tuple[PlantState, PlantPlan]] = []
        self._asking = False
        self._planned_ids = {shipment.id for shipment in opening.plan.shipments}
        self._planned_count = Counter(shipment.source for shipment in opening.plan.shipments)
        self._added_and_hit = Counter[str]()  # by source, as is the count above
        self.world = World(opening.position._replace(in_transit=()), trouble, self._hear)
        self.world.records += opening.past

    def play(self, review: bool) -> PlantResult:
        world, opening, records = self.world, self.opening, self.world.records
        # What left before time 0 meets its trouble as any other shipment does.
        for shipment in sorted(self.plan.shipments, key=lambda shipment: shipment.leaves):
            if shipment.id in opening.over:
                world.shipping.send(shipment, shipment.leaves)
        world.adopt(still_to_do(self.plan, opening.over))
        if review:
            world.planner.tell(PlantNews("review", ""))
        try:
            play_out(world)
        except PlanError as error:
            if self._asking or not self.replans:
                raise
            who = self.adviser.who(self.replans[-1][0].time)
            raise PlanError(f"{who}: plan refused: {error}") from None
        finally:
            world.dismantle()
        usual, name = opening.undisrupted, self.adviser.name
        return PlantResult(opening.network, self.plan, records, usual, name, self.replans)

    def _replan(self, news: list[PlantNews]) -> None:
        state, self._asking = self._state(news), True
        _, self.plan = self.adviser.ask(state, check_plan)
        self._asking = False
        now = state.time
        self.world.records.append((now, now, "planner", "replan", "", 0.0, self.plan.note))
        self.replans.append((state, self.plan))
        if self.plan.queue() != state.plan.queue():
            self.world.adopt(still_to_do(self.plan, state.over))

    def _hear(self, news: list[PlantNews]) -> None:
        """Replan, unless each replacement is lost in turn: that could go on for ever."""
        hit = {each.about for each in news if each.kind == "disruption"} - self._planned_ids
        for goods in self.world.disruptions.on_the_way if hit else ():
            if goods.id in hit and (goods.loss or goods.good < 1):
                self._added_and_hit[name := goods.source.name] += 1
                count = self._added_and_hit[name]
                if count > MAX_REPLACEMENTS + 20 * self._planned_count[name]:
                    raise LimitError(
                        f"the plan would never end: {count:,} shipments that were added from "
                        f"{name!r} lost goods in turn; lower that source's risk of a loss"
                    )
        self._replan(news)

    def _state(self, news: list[PlantNews]) -> PlantState:
        world, cancelled = self.world, self.world.customers.cancelled
        orders = tuple(
            order
            if cancelled.get(order.id, 0.0) <= order.cancelled
            else order._replace(cancelled=cancelled[order.id])
            for order in self.plan.orders
        )
        timetable, open_orders = world.disruptions.timetable(), world.customers.open
        past, underway = self._known_past(), {}
        for name, line in world.lines.items():
            if begun := line.underway():
                underway[name] = _as_expected(begun, line, timetable, past)
                line.log_stretch(past.append, line.stretch_so_far())
        owed = [Owed(o, open_orders[o.id].unfilled) for o in orders if o.id in open_orders]
        in_transit = _joined(world.shipping.expected(timetable))
        position = Position(world.clock.time, world.levels(), underway, in_transit, owed)
        return replace(
            self.opening,
            plan=PlantPlan(self.plan.jobs, self.plan.shipments, orders),
            position=position._replace(scales=self.opening.position.scales),
            timetable=timetable,
            over=frozenset(r[4] for r in past if r[3] in ("finish", "dispatch") and r[5]),
            past=past,
            news=tuple(dict.fromkeys(news)),
            disruptions=tuple(world.disruptions.told.values()),
            earlier_replans=len(self.replans),
        )

    def _known_past(self) -> list[Record]:
        """The log so far, without the trouble of which no news has come."""
        trouble, records = self.world.disruptions, self.world.records
        hit = [journey for journey in trouble.on_the_way if journey.hits]
        hidden = {j.id for j in hit} - {j.id for j in hit if trouble.known(j)}
        closed = {(each.start, each.end, each.lane) for each in trouble.known_closures}
        return [
            record
            for record in records
            if (record[4] not in hidden if record[3] == "disruption" else True)
            and (record[3] != "closure" or record[:3] in closed)
        ]


def _as_expected(
    begun: Underway, line: LineProcess, known: Timetable, past: list[Record]
) -> Underway:
    """Keep an outage that is not yet known out of a set-up's end, here and in ``past``."""
    now, ready, hours = line.clock.time, begun.ready, known.hours(line.name)
    if ready is None or line.hours is None or not line.timetable.is_out(line.name, now, ready):
        return begun
    if (work := line.hours.reading(ready) - line.hours.reading(now)) <= 0:
        return begun
    ready = hours.after(now, work) if hours else now + work
    index = max(n for n, record in enumerate(past) if record[3:5] == ("setup", begun.job.id))
    past[index] = (past[index][0], ready, *past[index][2:])
    return begun._replace(ready=ready)


def _joined(parts: Iterable[InTransit]) -> list[InTransit]:
    """Parts of a shipment are one, unless it is known that they differ."""
    whole: dict[object, InTransit] = {}
    for part in parts:
        if other := whole.get(key := (part.id, part.arrival, part.quantity / part.sent)):
            part = part._replace(
                sent=other.sent + part.sent, quantity=other.quantity + part.quantity
            )
        whole[key] = part
    return list(whole.values())
