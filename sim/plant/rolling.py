"""Years of a plant, planned a few months at a time, so that a replan costs the same in any year.

The engine is exact on a plan that is cut short: no row waits for one that is later in the queue.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from relot.sim.engine.clock import START
from relot.sim.engine.disruptions import Trouble
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.log import Record
from relot.sim.model.network import Network, Source
from relot.sim.model.plan import Id, Job, Order, PlantPlan, Row, Shipment
from relot.sim.model.policy import Adviser, PlantNews
from relot.sim.model.position import Owed
from relot.sim.plant.levels import inputs, levels
from relot.sim.plant.lookahead import still_to_do
from relot.sim.plant.result import PlantResult
from relot.sim.plant.rules import check_ids, check_plan, ordered
from relot.sim.plant.simulation import Plant, _Run
from relot.sim.plant.state import PlantPolicyLike, PlantState

HORIZON = 91 / DAYS_PER_YEAR
"""How far past the end of all known trouble a policy may change the plan."""

_SECTIONS = {"jobs": Job, "shipments": Shipment, "orders": Order}


def simulate_rolling(plant: Plant, policy: PlantPolicyLike, trouble: Trouble) -> PlantResult:
    """As `Plant.simulate`, with the trouble that `Plant.trouble` gives."""
    return _RollingRun(plant.opening, Adviser(policy), trouble).play(review=False)


def years_in_view(network: Network) -> float:
    """About how much of the plan each replan takes in, unless trouble lasts long."""
    return HORIZON + 2 * _longest_lead(network)


@dataclass(frozen=True, kw_only=True, repr=False)
class _View(PlantState):
    taken: set[Id]

    def ids(self, plan: PlantPlan) -> set[Id]:
        """Those of the rows that are out of view, too."""
        return self.taken | super().ids(plan)


class _RollingRun(_Run):
    """A simulation whose ``plan`` holds only the rows that are in view.

    The policy may change those up to the `HORIZON`. It sees those of one longest lead time more as
    firm, and what the rest of the plan needs of each stock as an order that costs nothing to delay.
    """

    def __init__(self, opening: PlantState, adviser: Adviser, trouble: Trouble) -> None:
        assert opening.undisrupted is not None
        super().__init__(
            replace(opening, position=opening.position._replace(owed=())), adviser, trouble
        )
        self._whole, self._later = opening.undisrupted, _Later(opening)
        self._lead, self._free_until = _longest_lead(opening.network), 0.0
        self._ids = opening.ids(opening.plan)
        self._usual_log: dict[Id, list[Record]] = defaultdict(list)
        for record in self._whole.records:
            self._usual_log[record[4]].append(record)
        self.plan = self._planned = PlantPlan()
        # What has gone out of view: its rows, its log, and what it left of each stock.
        self._done: list[Row] = []
        self._log: list[Record] = []
        self._logged = 0
        self._left = {key: item.stock for key, item in opening.network.items.items()}
        self._usual_left = dict(self._left)
        self._bought: dict[str, float] = defaultdict(float)
        hit = {each.shipment for each in trouble.listed}
        known = [row.leaves for row in opening.plan.shipments if row.id in hit]
        known += [job.start for job in opening.plan.jobs if job.made is not None]
        self._extend(max([0.0, *known]) + HORIZON)

    def play(self, review: bool) -> PlantResult:
        self._remind()
        last, whole = super().play(review), self._whole
        place = {row.id: n for part in _SECTIONS for n, row in enumerate(getattr(whole.plan, part))}
        rows = sorted([*self._done, *_rows(last.plan)], key=lambda r: place.get(r.id, math.inf))
        check_ids(plan := _instead(last.plan, rows))
        records = [*self._log, *last.records[self._logged :]]
        return PlantResult(last.network, plan, records, whole, last.policy, last.replans)

    def _extend(self, until: float) -> None:
        """Bring the rows up to this time into view."""
        rows = self._later.take(until)
        self.plan, self._planned = _with(self.plan, rows), _with(self._planned, rows)
        for row in rows:
            if isinstance(row, Order) and row.quantity > 0:
                self.world.customers.take(row, row.quantity)

    def _remind(self) -> None:
        """With no news, the next rows must still come into view before their time."""
        if self._later.rows:
            self.world.clock.at(self._later.cut - HORIZON / 2, START).callbacks.append(self._roll)

    def _roll(self, _: object) -> None:
        world = self.world
        if self._later.cut < world.clock.time + HORIZON:
            self._forget()
            self._extend(world.clock.time + 2 * HORIZON)
            world.adopt(still_to_do(self.plan, self._over()))
        self._remind()

    def _over(self) -> set[Id]:
        return {r[4] for r in self.world.records if r[3] in ("finish", "dispatch") and r[5]}

    def _forget(self) -> None:
        """Put aside the rows that are past, both as it has gone and as it was to go."""
        world, network, now = self.world, self.opening.network, self.world.clock.time
        records = world.records
        self._log += records[self._logged :]
        kept = {row[0] for row in (*self.plan.jobs, *self.plan.shipments)} - self._over()
        kept |= {journey.id for journey in world.shipping.on_the_way} | world.customers.open.keys()
        kept |= {order.id for order in self.plan.orders if order.due >= now - network.instant}
        kept |= {row.id for row in _rows(self._planned) if self._usual_end(row) >= now}
        gone = [row for row in _rows(self.plan) if row.id not in kept]
        self._done += gone
        for way, units in ordered(_with(PlantPlan(), gone)).items():
            self._bought[way] += units
        _settle(network, self._left, (r for r in records if r[4] not in kept))
        usual = (self._usual_log[row.id] for row in _rows(self._planned) if row.id not in kept)
        _settle(network, self._usual_left, (record for own in usual for record in own))
        self.plan, self._planned = _only(self.plan, kept), _only(self._planned, kept)
        records[:] = [record for record in records if record[4] in kept]
        self._logged = len(records)

    def _usual_end(self, row: Row) -> float:
        return max((record[1] for record in self._usual_log[row.id]), default=0.0)

    def _replan(self, news: list[PlantNews]) -> None:
        world, now = self.world, self.world.clock.time
        timetable = world.disruptions.timetable()
        ends = [goods.arrival for goods in world.shipping.expected(timetable)]
        ends += [each.end for each in timetable.closures] + [each.end for each in timetable.outages]
        self._free_until = max(self._free_until, max([now, *ends]) + HORIZON)
        self._forget()
        self._extend(self._free_until + self._lead)
        state, self._asking = self._state(news), True
        _, plan = self.adviser.ask(self._in_view(state), self._checked)
        self.plan, self._asking = plan, False
        world.records.append((now, now, "planner", "replan", "", 0.0, plan.note))
        self.replans.append((state, self.plan))
        world.adopt(still_to_do(self.plan, state.over))

    def _in_view(self, state: PlantState) -> PlantState:
        """The state as a plant of its own, with an undisrupted result to compare with."""
        network, usual, now = state.network, self._planned, state.time
        end = max(map(self._usual_end, _rows(usual)), default=now)
        rest = self._later.needs(end)
        log = [record for row in _rows(usual) for record in self._usual_log[row.id]]
        log += [(end, end, key, "delivery", o.id, o.quantity, "") for key, o in rest.items()]

        def opened(left: dict[str, float]) -> list[Record]:
            return [(now, now, key, "opening", "", units, "") for key, units in left.items()]

        def shown(plan: PlantPlan) -> PlantPlan:
            last = self._free_until if self._later.rows else math.inf
            rows: list[Any] = [*plan.jobs, *plan.shipments]
            far = [row._replace(firm=True) for row in rows if row[3] > last]
            return plan.with_rows(*far, *rest.values())

        owed = [*state.position.owed, *(Owed(order, order.quantity) for order in rest.values())]
        elsewhere = {way: self._bought[way] + self._later.bought[way] for way in network.sources}
        seen = replace(
            state,
            plan=shown(state.plan),
            position=state.position._replace(owed=owed),
            past=[*opened(self._left), *state.past],
            listed={
                name: state.listed.get(name, 0.0) - elsewhere[name] for name in network.sources
            },
            undisrupted=PlantResult(network, shown(usual), [*opened(self._usual_left), *log]),
        )
        parts = {field.name: getattr(seen, field.name) for field in fields(seen)}
        return _View(**parts, taken=self._ids)

    def _checked(self, seen: PlantState, plan: PlantPlan) -> PlantPlan:
        """The policy's plan, without what was put in only for it to see."""
        plan, old = check_plan(seen, plan), {row.id: row for row in _rows(self.plan)}
        self._ids |= {row.id for row in _rows(plan)}
        rows = [old[r.id] if r.firm else r for r in _rows(plan) if not isinstance(r, Order)]
        return _instead(plan, [*rows, *(order for order in plan.orders if order.id in old)])


class _Later:
    """The rows that are not yet in view. Those before them balance without them."""

    def __init__(self, opening: PlantState) -> None:
        self.opening, self.cut = opening, 0.0
        self.rows = deque(sorted(_rows(opening.plan), key=lambda row: row[3]))
        self.bought = defaultdict(float, ordered(opening.plan))
        self._spare = {k: x - opening.safety_stock(k) for k, x in opening.position.stocks.items()}
        for goods in opening.position.in_transit:
            self._spare[opening.network.brings[goods.source]] += goods.quantity
        self._claimed: dict[str, float] = defaultdict(float)
        for row in opening.queue(opening.plan):
            for key, units in opening.claims(row):
                self._claimed[key] += units

    def take(self, until: float) -> list[Row]:
        """The next rows up to this time, and as many more as it takes to cover them."""
        opening, taken = self.opening, []
        while self.rows and (
            self.rows[0][3] <= max(until, self.cut + opening.network.instant)
            or any(units < -opening.crumb(key) for key, units in self._spare.items())
        ):
            taken.append(row := self.rows.popleft())
            self.cut = row[3]
            if isinstance(row, Shipment):
                self.bought[row.source] -= row.quantity
            if row.id in opening.over or not row.quantity:
                continue
            for key, units in opening.claims(row):
                self._spare[key] -= units
                self._claimed[key] -= units
            if not isinstance(row, Order):
                key, units = opening.gives(row)
                self._spare[key] += units
        self.cut = max(self.cut, until)
        return taken

    def needs(self, due: float) -> dict[str, Order]:
        """For each stock, an order for what the rows in view leave to these."""
        orders = {}
        for key, item in self.opening.network.items.items() if self.rows else ():
            if (units := min(self._spare[key], self._claimed[key])) > self.opening.crumb(key):
                name = f"later needs of {key}"
                orders[key] = Order(name, item.name, units, due, site=item.site, backorder_cost=0.0)
        return orders


def _longest_lead(network: Network) -> float:
    """The longest sum of lead times from any stock's source to an order."""
    stocks, ways = levels(network)
    lead = dict.fromkeys(network.items, 0.0)
    for key in (key for level in reversed(stocks) for key in level):
        for way in ways[key]:
            before = max((lead[used] for used, _ in inputs(network, way)), default=0.0)
            lead[key] = max(lead[key], before + (way.lead_time if isinstance(way, Source) else 0))
    return max(lead.values())


def _settle(network: Network, stocks: dict[str, float], records: Iterable[Record]) -> None:
    """Add to each stock what these records bring, and take off what they use."""
    for _, end, actor, kind, _, units, _ in records:
        if kind in ("finish", "arrival"):
            stocks[(network.makes if kind == "finish" else network.brings)[actor]] += units
        elif kind == "delivery":
            stocks[actor] -= units
        elif kind == "run" or (kind == "dispatch" and end >= 0):
            for key, per_unit in (network.needs if kind == "run" else network.draws)[actor]:
                stocks[key] -= per_unit * units


def _rows(plan: PlantPlan) -> list[Any]:
    return [*plan.jobs, *plan.shipments, *plan.orders]


def _instead(plan: PlantPlan, rows: Sequence[Row]) -> PlantPlan:
    """A plan's note, with other rows."""
    parts: dict[str, Any] = {
        part: tuple(row for row in rows if isinstance(row, kind))
        for part, kind in _SECTIONS.items()
    }
    return replace(plan, **parts)


def _with(plan: PlantPlan, rows: Sequence[Row]) -> PlantPlan:
    return _instead(plan, [*_rows(plan), *rows])


def _only(plan: PlantPlan, ids: set[Id]) -> PlantPlan:
    return _instead(plan, [row for row in _rows(plan) if row.id in ids])
