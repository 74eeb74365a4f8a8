"""Simulations to draw, and ways to read a figure back."""

import datetime as dt
from itertools import combinations

from matplotlib.text import Text

from plants import DAY_SHIFT, HOUR, MONDAY, bicycles, keep, march, starts
from relot.policies import CatchUp, Paper
from relot.sim import Closure, Disruption, simulate
from relot.sim.charts.shapes import Bar, Curve, Label, Mark, Timeline
from relot.sim.charts.wording import Calendar
from relot.sim.plant import (
    Item,
    Job,
    Line,
    Network,
    Order,
    Plant,
    PlantPlan,
    Recipe,
    Shipment,
    Source,
)
from support import PAPER, changed

DAY = 1 / 365
HOSTILE = ["<script>alert(1)</script>", "$x^$", "[red]", "=1+1"]

REAL = changed(
    PAPER,
    link={"lead_time": 42 * DAY, "notice": "due", "spoilage": 0.01},
    demand={"patience": 9 * DAY},
    manufacturer={"material_safety_stock": 3000, "finished_safety_stock": 1000},
)


def paper_both():
    return simulate(PAPER, [Disruption(1, 0.04, 0.3)], Paper(window=5))


def every_feature():
    closures = [Closure(28 * DAY, 40 * DAY)]
    return simulate(REAL, [Disruption(2, 6 * DAY, 0.2)], CatchUp(), closures=closures)


def long_run(cycles):
    hits = [Disruption(3, 0.04, 0.3), Disruption(25, 0.12), Disruption(48, 0, 0.8)]
    return simulate(PAPER, hits, Paper(window=5), cycles=cycles)


def drawn_texts(figure):
    """Each text that drawing the figure really shows, with its box as Matplotlib measures it."""
    figure.canvas.draw()
    renderer, shown = figure.canvas.get_renderer(), []
    spare = set()
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        low, high = sorted(axis.get_view_interval())
        in_use = [t for t in axis.get_major_ticks() if low <= t.get_loc() <= high]
        spare |= {tick.label1 for tick in axis.majorTicks if tick not in in_use}
    for text in figure.findobj(Text):
        if text.get_visible() and text.get_text() and text not in spare:
            shown.append((text.get_text(), text.get_window_extent(renderer)))
    return shown


def words(figure):
    return [text for text, _ in drawn_texts(figure)]


def clashes(figure):
    """Pairs of texts that overlap, and texts that leave the figure."""
    texts, page = drawn_texts(figure), figure.bbox.padded(0.5)
    found = [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.overlaps(other)]
    return found + [
        (text, "the edge")
        for text, box in texts
        if not (page.contains(box.x0, box.y0) and page.contains(box.x1, box.y1))
    ]


def bars(ax, kind):
    """The (first day, last day, top, bottom) of each bar of a kind, in order of time."""
    paths = [p for c in ax.collections if c.get_gid() == kind for p in c.get_paths()]
    return sorted((b.x0, b.x1, b.y0, b.y1) for b in (path.get_extents() for path in paths))


def marks(ax, kind):
    """The day of each mark of a kind."""
    return sorted(day for line in ax.lines if line.get_gid() == kind for day in line.get_xdata())


def workshop():
    """A timeline made by hand, of no chain. Two of its lanes have the same name."""
    timeline = Timeline(Calendar(dt.date(2026, 3, 2), (0, 20), 4), (0, 20), 4, "Shop", "Two jobs")
    for job, name in enumerate(("$x^$", "$x^$", "<b>"), 1):
        [band] = timeline.add_rows(name, [(4 * job, 4 * job + 5, False)])
        timeline.add(Bar("run", job, 4 * job, 4 * job + 5, band, (f"Job {job}", "40 frames")))
        timeline.add(Label([f"Job {job}: $5^$"], 4 * job, 4 * job + 5, band, "inside"))
    timeline.add(Mark("due", 3, 18, band.middle))
    timeline.stripes += [(5, 7), (12, 14)]
    timeline.curves.append(Curve("Tubes", "#000000", "solid", [0, 20], [80, 0]))
    return timeline


def bicycles_late(policy=keep, **trouble):
    """The bicycle plant with its motors nine days late."""
    return bicycles().simulate(policy, [Disruption("PO-1", 9 * DAY)], **trouble)


def bicycles_by_air(**trouble):
    """J2 on 1 March, J1 on 4 March, and 100 motors by air today."""
    air = Shipment("AIR", "motor by air", 100, 0, proposed=True)
    return bicycles_late(starts(air, J2=0, J1=march(4)), **trouble)


def factory(jobs, name="{}".format):
    """Each pair of jobs makes a part from a purchase, and a product from it for one order.

    There are 100 jobs to a line, one a working day. PO-3 comes three weeks late.
    """
    pairs, items, lines, recipes, sources = jobs // 100 // 2 or 1, [], [], [], []
    for cell in range(pairs):
        lines += [Line(name(f"{x} {cell + 1}"), calendar=DAY_SHIFT) for x in ("Press", "Assembly")]
        for kind in range(13):
            raw, part, product = (name(f"{x} {cell}-{kind}") for x in ("steel", "part", "pump"))
            items += [Item(raw), Item(part), Item(product, backorder_cost=2 / DAY)]
            sources.append(Source(raw, raw, 10 * DAY, supplier=name(f"Mill {kind % 7 + 1}")))
            for line, made, used in zip(lines[-2:], (part, product), (raw, part), strict=True):
                recipes.append(Recipe(made, made, line.name, 20 / HOUR, HOUR, 50, {used: 1}))
    runs, shipments, orders = [], [], []
    for number in range(jobs // 2):
        turn, cell = divmod(number, pairs)
        raw, part, product = (name(f"{x} {cell}-{turn % 13}") for x in ("steel", "part", "pump"))
        day = (turn // 5 * 7 + turn % 5) * DAY
        shipments.append(Shipment(f"PO-{number + 1}", raw, 100, day - 10 * DAY))
        runs.append(Job(f"J{2 * number + 1}", part, 100, day))
        runs.append(Job(f"J{2 * number + 2}", product, 100, day + 7 * DAY))
        customer = name(f"Customer {number % 17 + 1}")
        orders.append(
            Order(name(f"SO-{number + 1}"), product, 100, day + 10 * DAY, customer=customer)
        )
    network = Network(items, lines, recipes, sources, start=MONDAY)
    plant = Plant(network, PlantPlan(runs, shipments, orders))
    return plant.simulate(keep, [Disruption("PO-3", 21 * DAY)])
