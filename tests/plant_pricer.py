"""A plan's times and costs in closed form, from the written rules. It uses nothing of the engine.

A claim that follows C units in its stock's queue has its x-th unit once C + x units have come.
A run ends at the latest of: its set-up's end plus all its work, and each such moment plus the work
that is then left. Every time is found by going round until none changes. Times here are in hours.
"""

from collections import defaultdict
from datetime import timedelta
from itertools import count
from math import inf

YEAR = 8760
EPS = 1e-6


def windows(calendar, first_day, gaps, since):
    """The working spells from a time on."""
    if calendar is None:
        spells = [(since, inf)]
    else:
        spells = (
            (24 * day + a, 24 * day + b)
            for day in count(int(since // 24) - 1)
            if (date := first_day + timedelta(days=day)) not in calendar.holidays
            for a, b in calendar.hours[date.weekday()]
        )
    for a, b in spells:
        a = max(a, since)
        for first, last in sorted(gaps):
            if first < b and last > a:
                if first > a + EPS:
                    yield a, first
                a = last
        if b > a + EPS:
            yield a, b


def spend(clock, since, work):
    """The spells that this much work fills."""
    used = []
    for a, b in windows(*clock, since):
        used.append((a, min(b, a + work)))
        if (work := work - (b - a)) <= EPS:
            return used


def opens(clock, time):
    return next(windows(*clock, time))[0]


class Priced:
    """``times`` has each row's moments in hours, and ``lines`` each cost by kind and stock."""

    def __init__(self, network, plan, hits=(), closures=(), outages=()):
        self.network, self.hits, self.closures, self.outages = network, hits, closures, outages
        rows = [*plan.jobs, *plan.shipments, *plan.orders]
        self.rows = sorted(
            rows, key=lambda r: r[3] if getattr(r, "promised", None) is None else r.promised
        )
        self.jobs = sorted(plan.jobs, key=lambda job: (job.made is None, job.start))
        self.until = max([0, *(order.due * YEAR for order in plan.orders)])
        self.comes, self.expired = {}, defaultdict(float)
        for _ in range(3 * len(rows) + 3):
            before = dict(self.comes), dict(self.expired)
            self.go_round(plan)
            if before == (self.comes, dict(self.expired)):
                return
        raise AssertionError("the times do not settle")

    def key(self, item, site):
        return f"{item} at {site}" if site else item

    def wants(self, row):
        if hasattr(row, "due"):
            return {self.key(row.item, row.site): row.quantity - row.cancelled}
        if hasattr(row, "recipe"):
            recipe = self.network.recipes[row.recipe]
            uses, site = recipe.uses, self.network.lines[recipe.line].site
            return {
                self.key(i, site): n * (row.quantity - (row.made or 0)) for i, n in uses.items()
            }
        source = self.network.sources[row.source]
        uses = source.uses or ({source.item: 1} if source.from_site else {})
        site = source.from_site or source.site
        return {self.key(i, site): n * row.quantity for i, n in uses.items() if row.leaves > -1e-10}

    def dealt(self, row, key):
        """When the row's units of a stock come: a list of times, each with the units by then."""
        ahead, wanted = self.ahead[row.id, key], self.wants(row)[key]
        receipts = sorted(r[1:] for parts in self.comes.values() for r in parts if r[0] == key)
        steps, total = [], 0
        for time, units in [(0, self.network.items[key].stock), *receipts, (inf, inf)]:
            total += units
            if units > EPS and total > ahead + EPS and wanted > EPS:
                steps.append((time, min(total - ahead, wanted)))
                if total - ahead >= wanted - EPS:
                    break
        return steps

    def go_round(self, plan):
        self.lines, self.times = defaultdict(float), {}
        self.ahead, totals = {}, defaultdict(float)
        for row in self.rows:
            for key, units in self.wants(row).items():
                self.ahead[row.id, key] = totals[key]
                totals[key] += units - self.expired[row.id]
        for key, item in self.network.items.items():
            self.hold(key, item.stock, 0, 0)
        for shipment in plan.shipments:
            self.ship(shipment)
        free = defaultdict(float)
        for job in self.jobs:
            line = self.network.lines[self.network.recipes[job.recipe].line]
            free[line.name] = self.run(job, line, free[line.name])
        for order in plan.orders:
            self.serve(order)

    def hold(self, key, units, first, last):
        """Units that join a stock evenly between two times stay until the last due time."""
        a, b = max(0, self.until - first), max(0, self.until - last)
        hours = a if last - first < EPS else (a * a - b * b) / 2 / (last - first)
        self.lines["holding", key] += self.network.items[key].holding_cost * units * hours / YEAR

    def out(self, **names):
        found = [o for o in self.outages if any(n and getattr(o, k) == n for k, n in names.items())]
        return [(o.start * YEAR, o.end * YEAR) for o in found]

    def ship(self, row):
        source = self.network.sources[row.source]
        key, lead = self.key(source.item, source.site), source.lead_time * YEAR
        closed = [(c.start * YEAR, c.end * YEAR) for c in self.closures if c.lane == source.lane]
        leaves = max([row.leaves * YEAR, *(self.dealt(row, k)[-1][0] for k in self.wants(row))])
        if leaves == inf:
            return
        if row.leaves > -1e-10:
            site = source.from_site or (source.uses and source.site)
            leaves = opens(
                (None, None, closed + self.out(supplier=source.supplier, site=site)), leaves
            )
        for used, units in self.wants(row).items():
            self.hold(used, -units, leaves, leaves)
        self.lines["setup", key] += source.order_cost
        self.lines["premium", key] += source.premium * row.quantity
        hits = [hit for hit in self.hits if hit.shipment == row.id]
        whole, rest, parts = [hit for hit in hits if hit.quantity is None], row.quantity, []
        for hit in hits:
            if hit.quantity is not None and rest > 0:
                parts.append((min(rest, hit.quantity), [*whole, hit]))
                rest -= parts[-1][0]
        self.comes[row.id] = []
        for sent, own in parts + [(rest, whole)] * (rest > 0):
            way = lead + sum(hit.delay for hit in own) * YEAR
            arrives = spend((None, None, closed), leaves, way)[-1][1] if way else leaves
            good = sent * (1 - source.spoilage) ** ((arrives - leaves - lead) / 24)
            for hit in own:
                good *= 1 - hit.loss
            self.comes[row.id].append((key, arrives := max(0, arrives), good))
            self.hold(key, good, arrives, arrives)
            afloat = max(0, min(arrives, self.until) - max(leaves, 0))
            self.lines["holding", key] += source.holding_cost * sent * afloat / YEAR
        self.times[row.id] = leaves, max(part[1] for part in self.comes[row.id])

    def run(self, job, line, free):
        recipe = self.network.recipes[job.recipe]
        key, made = self.key(recipe.item, line.site), job.made or 0
        clock = line.calendar, self.network.start, self.out(line=line.name, site=line.site)
        if free == inf:
            return inf
        start = time = 0
        if job.made is None:
            start = opens(clock, max(free, job.start * YEAR))
            time = spend(clock, start, recipe.setup_time * YEAR)[-1][1]
        self.lines["setup", key] += recipe.setup_cost
        self.hold(key, made, 0, 0)
        rest, rate, wants = job.quantity - made, recipe.rate / YEAR, self.wants(job)
        # The moments before which the run cannot pass some number of units.
        gates = [(rest, 0)]
        for used, wanted in wants.items():
            steps = self.dealt(job, used)
            had = [0, *(units for _, units in steps)]
            gates += [(x * rest / wanted, t) for x, (t, _) in zip(had, steps, strict=False)]
        done = 0
        for units, gate in sorted(gates):
            if units > done + EPS:
                for first, last in spend(clock, time, (units - done) / rate):
                    self.hold(key, (last - first) * rate, first, last)
                    for used, wanted in wants.items():
                        self.hold(used, -(last - first) * rate * wanted / rest, first, last)
                time, done = last, units
            if (time := max(time, gate)) == inf:
                return inf
        self.comes[job.id], self.times[job.id] = [(key, time, job.quantity)], (start, time)
        return time

    def serve(self, order):
        key, due = self.key(order.item, order.site), max(0, order.due * YEAR)
        gives_up = inf if order.patience is None else due + order.patience * YEAR
        had, last, lost = 0, None, 0
        for time, units in self.dealt(order, key):
            if time > gives_up + EPS:
                time, lost = gives_up, lost + units - had
            elif time < inf:
                time = last = max(time, due)
                self.hold(key, had - units, time, time)
            self.lines["backorder", key] += (
                order.backorder_cost * (units - had) * (time - due) / YEAR
            )
            had = units
        self.expired[order.id], self.times[order.id] = lost, (last,)
        self.lines["lost_sales", key] += (order.lost_sale_cost or 0) * (lost + order.cancelled)
