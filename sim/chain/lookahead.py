"""The look-ahead: what a plan will cost from now on, if no more news comes."""

from dataclasses import dataclass

from relot.sim.accounts.costs import Costs
from relot.sim.chain import network as rows
from relot.sim.chain.cycles import Cycles, Totals
from relot.sim.chain.episode import Reach
from relot.sim.chain.network import FINISHED, LINK, MANUFACTURER, STORE, SUPPLIER, as_network
from relot.sim.chain.plan import Plan
from relot.sim.chain.rolling import RollingPlan
from relot.sim.chain.rules import check_plan, material_gap
from relot.sim.chain.state import State
from relot.sim.engine.disruptions import Trouble
from relot.sim.model.log import Record
from relot.sim.model.position import InTransit, Owed, Position, Underway
from relot.sim.model.timetable import Timetable
from relot.sim.model.trouble import Closure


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
    chain, first, now = state.chain, state.first_cycle, state.time
    position = _position(state)
    closures = [Closure(now, state.link_opens)] if state.link_opens > now else []
    rolling = RollingPlan(chain, first, position, Trouble(Timetable(as_network(chain), closures)))
    rolling.supplier.passed += sum(each.supplier.status == "done" for each in state.cycles)
    rolling.manufacturer.passed += sum(each.manufacturer.status == "done" for each in state.cycles)
    rolling.adopt(checked, anew=True)
    changed = _last_changed(state, checked)
    # As in a simulation, the last cycle that is planned or affected is the last one priced.
    reach = Reach(rolling, max([int(plan.last_cycle), changed, *(n.cycle for n in state.news)]))
    reach.trouble_in(chain.last_cycle_before(state.link_clears) if closures else 0)
    reach.last_trouble = max(reach.last_trouble, checked.last_cycle)
    reach.play(checked.last_cycle)
    last = max(reach.last_cycle, checked.last_cycle)
    records = _opening(state, position) + [r for r in rolling.world.records if r[4] <= last]
    rolling.world.dismantle()

    totals, cycles = Totals(chain), Cycles(chain, records, first, last)
    totals.add(records, first, last, since=now)
    if reach.last_cycle < last:
        spare = -material_gap(state, checked.supplier_quantities, checked.quantities)
        totals.add_spare(reach.last_cycle - last, spare)
    for index, each in enumerate(state.cycles):  # What is past has left no record.
        if each.supplier.status == "done":
            cycles.supplied[index] = chain.ideal.supplier_lot_size
            if cycles.arrival[index] is None:
                cycles.received[index] = chain.ideal.supplier_lot_size
        if each.manufacturer.status == "done":
            cycles.made[index] = chain.ideal.lot_size
    off = [cycle for cycle, differs in enumerate(cycles.off_calendar(), first) if differs]
    return Forecast(
        first,
        totals.costs,
        tuple(cycles.arrival),
        tuple(cycles.finish),
        totals.deliveries.late,
        sum((record[5] for record in records if record[3] == "expire"), 0.0),
        max([changed, *off]) + 1,
    )


def _position(state: State) -> Position:
    """The state in the engine's terms."""
    chain, now, underway = state.chain, state.time, {}
    for each in state.cycles:
        for name, run, job in (
            (SUPPLIER, each.supplier, rows.supplier_job),
            (MANUFACTURER, each.manufacturer, rows.manufacturer_job),
        ):
            if run.status in ("setup", "running"):
                begun = job(chain, each.cycle, run.quantity)._replace(start=now)
                underway[name] = Underway(begun, run.made, run.ready)
    in_transit = [
        InTransit(cycle, LINK, sent, quantity, now, max(now, departure), arrival)
        for cycle, sent, quantity, departure, arrival, _ in state.incoming
    ]
    owed = [Owed(rows.order(chain, c.cycle, c.cancelled), c.unfilled) for c in state.cycles]
    stocks = {STORE: state.material, FINISHED: state.finished}
    return Position(now, stocks, underway, in_transit, owed)


def _opening(state: State, position: Position) -> list[Record]:
    """Records for what is in stock and in the making. Safety stock costs nothing before time 0."""
    now, since, first = state.time, max(state.time, 0.0), state.first_cycle
    return [
        *((since, since, key, "opening", first, x, "") for key, x in position.stocks.items()),
        *(
            (now, now, job.recipe, "begun", job.id, x, "")
            for job, x, _ in position.underway.values()
        ),
    ]


def _last_changed(state: State, plan: Plan) -> int:
    """The last cycle in which a checked plan differs from the ideal one."""
    chain, last = state.chain, state.first_cycle - 1
    lot, crumb, per_unit = (
        chain.ideal.lot_size,
        chain.unit_tolerance,
        chain.manufacturer.material_per_unit,
    )
    lots = zip(plan.supplier_quantities, plan.quantities, plan.cancelled, strict=True)
    for cycle, (supplied, made, cancelled) in enumerate(lots, plan.first_cycle):
        if max(abs(supplied / per_unit - lot), abs(made - lot), cancelled) > crumb:
            last = cycle
    return last
