"""What shows only in the plant as a whole: circles, shortages, overloaded lines and lateness."""

from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter

from relot.scenarios.files.plant.findings import Reading, listing
from relot.scenarios.files.plant.parts import Parts
from relot.scenarios.output.words import units
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.timetable import Timetable
from relot.sim.plant import Plant, PlantPlan, Recipe, Source
from relot.sim.plant.wording import due_day

MAX_LEVELS = 100
_MOST_CIRCLES = 20


def check_supply(parts: Parts, plan: PlantPlan) -> None:
    """Note each circle in the bill of material, and each needed item that nothing can give."""
    network, rows = parts.network, parts.way_rows
    usual = {key: ways[0] for key, ways in network.ways.items() if ways}
    inputs = {
        key: dict((network.needs if isinstance(way, Recipe) else network.draws)[way.name])
        for key, way in usual.items()
    }
    # Transfers may run both ways, so circles are sought among the items and not their stocks.
    graph: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    for way in usual.values():
        graph[way.item] |= dict.fromkeys(way.uses, (type(way).__name__.lower(), way.name))
    for key, way in usual.items():
        if way.item in way.uses and key not in inputs[key]:
            graph[way.item].pop(way.item, None)
    for _ in range(_MOST_CIRCLES):
        try:
            order = list(TopologicalSorter(graph).static_order())
            break
        except CycleError as error:
            circle = error.args[1][::-1]
            cure = f"the bill of material is circular: {listing(circle).replace(', ', ' uses ')}"
            row = rows[graph[circle[-2]].pop(circle[-1])]
            parts.use_rows.get((row.section, row["name"], circle[-1]), row).note(
                "fault", "item", f"{cure}; correct one of these rows"
            )
    else:
        return
    depth: dict[str, int] = {}
    for name in order:
        depth[name] = 1 + max((depth[used] for used in graph.get(name, ())), default=0)
        if depth[name] > MAX_LEVELS:
            cure = f"its bill of material is past the limit of {MAX_LEVELS} levels; join some"
            rows[next(iter(graph[name].values()))].note("fault", "item", cure)
            return
    spare = _spare(parts, plan)
    # A stock that is filled by transfer comes before the one that it draws on.
    for key in sorted(spare, key=lambda k: (-depth.get(network.items[k].name, 0), k not in usual)):
        if key in usual and len(network.ways[key]) == 1 and spare[key] < 0:
            for used, each in inputs[key].items():
                spare[used] += each * spare[key]
    broken = {row.get("item") for ways in parts.ways.values() for row in ways if not row.sound}
    for key, item in network.items.items():
        row = parts.stock_rows[key]
        if key in usual or item.name in broken or not row.sound or row.reading.unread:
            continue
        cure = "add a recipe or a source for it" + f" at {item.site}" * bool(item.site)
        if spare[key] < -1e-6 * max(1.0, item.stock):
            lack = f"there is no way to get it, and {units(-spare[key])} more are needed"
            row.note("fault", "name", f"{lack} than are in stock; {cure}")
        elif not item.stock:
            row.note("doubt", "name", f"there is none in stock and no way to get it; {cure}")


def _spare(parts: Parts, plan: PlantPlan) -> dict[str, float]:
    """What the listed rows leave of each stock."""
    network = parts.network
    spare = {key: item.stock for key, item in network.items.items()}
    for job in plan.jobs:
        spare[network.makes[job.recipe]] += job.quantity
        for key, each in network.needs[job.recipe]:
            spare[key] -= each * (job.quantity - (job.made or 0.0))
    for shipment in plan.shipments:
        spare[network.brings[shipment.source]] += shipment.quantity
        for key, each in network.draws[shipment.source] if shipment.leaves >= 0 else ():
            spare[key] -= each * shipment.quantity
    for order in plan.orders:
        spare[network.stock(order.item, order.site)] -= order.quantity
    return spare


def doubt_gaps(plant: Plant, reading: Reading) -> None:
    """Note a lack of orders or of a bill of material, and orders that can be late at no cost."""
    if not plant.plan.orders:
        reading.add("doubt", "there are none, so nothing can be late; list some", "order")
    ways: list[Recipe | Source] = [*plant.network.recipes.values(), *plant.network.sources.values()]
    if plant.network.recipes and plant.network.sources and not any(way.uses for way in ways):
        cure = "no recipe uses anything, so no late purchase can hold up a job"
        reading.add("doubt", f"{cure}; add the bill of material", "use")
    free = Counter(order.item for order in plant.plan.orders if order.backorder_cost is None)
    if free:
        cure = f"none is given for {listing(free, 5)}, so their orders can be late at no cost"
        reading.add("doubt", f"{cure}; give one, or a default", "item", key="backorder_cost")


def doubt_timing(plant: Plant, reading: Reading) -> None:
    """Note overloaded lines and orders that are late anyway."""
    network, plan, start = plant.network, plant.plan, plant.network.start
    late = [row for row in plant.undisrupted.orders if row.late]
    if not plan.orders:
        return
    last, timetable = max(0.0, *(order.due for order in plan.orders)), Timetable(network)
    work: dict[str, float] = defaultdict(float)
    for job in plan.jobs:
        if job.start < last:
            recipe = network.recipes[job.recipe]
            work[recipe.line] += (job.quantity - (job.made or 0.0)) / recipe.rate
            work[recipe.line] += recipe.setup_time * (job.made is None)
    for line, load in work.items():
        hours = timetable.hours(line)
        room = hours.reading(last) - hours.reading(0.0) if hours else last
        if load > room + network.instant:
            needs, has = (f"{x * DAYS_PER_YEAR * 24:,.1f}".removesuffix(".0") for x in (load, room))
            cure = (
                f"it is overloaded: {needs} hours of work, and {has} until the last order is due "
                f"({due_day(last, start)}); check its rates and calendar"
            )
            reading.add("doubt", cure, "line", [*network.lines].index(line) + 1, "name", line)
    if late:
        cure = f"late even if nothing goes wrong: {listing(row.id for row in late)}"
        reading.add("doubt", f"{cure}; `relot run` says why", "order")
