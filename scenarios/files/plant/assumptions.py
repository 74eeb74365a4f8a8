"""What a plant's scenario assumes, in words."""

from collections.abc import Iterator, Sequence

from relot.scenarios.files.assumptions import LOST_MATERIAL
from relot.scenarios.files.plant.findings import InputTable
from relot.scenarios.output.words import counted, days, listed, percent, units
from relot.sim.plant import Closure, Disruption, Outage, Plant
from relot.sim.plant.wording import day, due_day

NOTE = (
    "Lead times, delays and costs run in calendar time. A line without a calendar always works. "
    "A due date means the end of that day."
)
_MOST_ROWS = 20


def size_of(plant: Plant) -> str:
    """How many of each part a plant has."""
    network, plan = plant.network, plant.plan
    counts = {
        "item": len({item.name for item in network.items.values()}),
        "site": len({item.site for item in network.items.values()} - {""}),
        "line": len(network.lines),
        "recipe": len(network.recipes),
        "source": len(network.sources),
        "job": sum(not job.proposed for job in plan.jobs),
        "shipment": sum(not shipment.proposed for shipment in plan.shipments),
        "order": len(plan.orders),
    }
    return listed([counted(count, name) for name, count in counts.items() if count] or ["nothing"])


def columns_of(table: InputTable) -> str:
    """The columns that were taken for keys of another name, and how they were read."""
    return "; ".join(
        f"{key} from {name!r}" + (f" ({table.notes[key]})" if key in table.notes else "")
        for key, name in table.columns.items()
        if key != name or key in table.notes
    )


def plant_rows(
    plant: Plant, trouble: Sequence[Disruption | Closure | Outage], tables: Sequence[InputTable]
) -> Iterator[tuple[str, str]]:
    """One row for each thing that is assumed."""
    start, plan = plant.network.start, plant.plan
    if start:
        yield "Start", f"{start:%A}, {start.day} {start:%B %Y}"
    yield "Plant", size_of(plant)
    jobs, shipments = (sum(row.proposed for row in rows) for rows in (plan.jobs, plan.shipments))
    if jobs or shipments:
        added = f"{counted(jobs, 'job')} and {counted(shipments, 'shipment')}"
        yield "Proposed", f"{added} cover what the listed rows leave uncovered"
    if plant.counts_unit_days:
        yield "Lateness", "no backorder cost is given, so each unit costs 1 for each day it is late"
    yield "Lost material", LOST_MATERIAL
    for each in trouble[:_MOST_ROWS]:
        if isinstance(each, Disruption):
            ways = [f"is delayed by {days(each.delay)}"] * (each.delay > 0)
            ways += [f"loses {percent(each.loss)}"] * (each.loss > 0)
            part = f"a part of {units(each.quantity)} of " if each.quantity else ""
            text = f"{part}{each.shipment} {' and '.join(ways) or 'comes to no harm'}"
        else:
            name = each.lane if isinstance(each, Closure) else each.line + each.supplier + each.site
            text = (
                f"{name} stands still from {day(each.start, start)} to {due_day(each.end, start)}"
            )
        yield (
            type(each).__name__,
            text + (f"; known on {day(each.known, start)}" if each.known else ""),
        )
    if len(trouble) > _MOST_ROWS:
        yield "Disruption", f"{len(trouble) - _MOST_ROWS:,} more"
    for table in tables:
        if chosen := columns_of(table):
            yield f"Columns of {table.sheet or table.file}", chosen
