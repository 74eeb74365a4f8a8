"""One simulation: the processes of a network, started from a position and given a plan."""

from collections.abc import Callable

from relot.sim.engine.clock import Clock
from relot.sim.engine.customers import Customers
from relot.sim.engine.disruptions import Disruptions, Trouble
from relot.sim.engine.line import LineProcess
from relot.sim.engine.planner import Planner, Replanning
from relot.sim.engine.shipping import Shipping
from relot.sim.engine.stock import Stock
from relot.sim.model.log import Record
from relot.sim.model.plan import Job, PlantPlan, Shipment
from relot.sim.model.position import Position


class World:
    """Holds the processes together.

    ``replan`` is called with the news of an instant, and answers through `adopt`. A plan that never
    ends passes ``more``, which is called to `add` rows whenever a line or the customers run out.
    """

    def __init__(
        self,
        position: Position,
        trouble: Trouble,
        replan: Replanning | None = None,
        more: Callable[[], None] | None = None,
    ) -> None:
        timetable = trouble.timetable
        self.network = network = timetable.network
        self.records: list[Record] = []
        self.clock = clock = Clock(position.time, network.instant)
        log, levels, scales = self.records.append, position.stocks, position.scales
        self.stocks = stocks = {
            key: Stock(key, levels.get(key, 0.0), scales.get(key, item.scale))
            for key, item in network.items.items()
        }
        self.planner = Planner(clock, replan)
        self.disruptions = Disruptions(clock, log, trouble, self.planner)
        self.shipping = Shipping(clock, log, stocks, self.disruptions)
        self.customers = Customers(clock, log, network, stocks, self.planner, more)
        self.lines = {
            name: LineProcess(name, clock, log, timetable, stocks, more) for name in network.lines
        }
        for name, underway in position.underway.items():
            line = self.lines[name]
            line.job, line.made, line.ready = underway
        for goods in position.in_transit:
            self.shipping.resume(goods)
        for order, unfilled in position.owed:
            self.customers.take(order, unfilled)

    def adopt(self, plan: PlantPlan) -> None:
        """Follow a plan of the rows that are not yet past, and deal every stock anew."""
        for stock in self.stocks.values():
            stock.reopen()
        self.shipping.unsent.clear()
        lines, recipes = self.lines, self.network.recipes
        jobs: dict[str, dict[object, Job]] = {name: {} for name in lines}
        for job in plan.jobs:
            jobs[recipes[job.recipe].line][job.id] = job
        kept = {name: line.clear(jobs[name]) for name, line in lines.items()}
        for row in plan.queue():
            if isinstance(row, Job):
                name = recipes[row.recipe].line
                if kept[name] == row.id:
                    lines[name].keep()
                elif row.quantity > 0:
                    lines[name].add(row)
            elif not isinstance(row, Shipment):
                self.customers.queue(row)
            elif row.quantity > 0:
                self.shipping.add(row)
        for line in lines.values():
            line.wake()

    def levels(self) -> dict[str, float]:
        """Each stock's level now, after what the runs under way have used."""
        levels = {key: stock.level for key, stock in self.stocks.items()}
        for line in self.lines.values():
            if line.claims and (output := line.stretch_so_far()):
                for claim in line.claims:
                    key = claim.stock.key
                    levels[key] = max(0.0, levels[key] - claim.per_unit * output)
        return levels

    def dismantle(self) -> None:
        """Free everything now. Left to the garbage collector, a long run's worlds would pile up."""
        for line in self.lines.values():
            line.stop()
        parts = (self.clock, self.planner, self.disruptions, self.shipping, self.customers, self)
        for part in (*self.lines.values(), *self.stocks.values(), *parts):
            vars(part).clear()
