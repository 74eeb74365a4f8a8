"""A slow search that shares nothing with the optimizer: annealing with blind moves.

It has its own pricing, compiled by Numba (`pip install numba`), which covers what the benchmark's
plants use. Times are in hours. The engine prices its answer.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from plants import HOUR
from relot.sim.plant import Job, PlantPlan, Shipment, fill_in, look_ahead

JOB, SHIPMENT, ORDER = range(3)
WAY, QUANTITY, TIME = range(3)
# The columns of the table of ways: recipes, sources and one for each order.
KIND, GIVES, LINE, RATE, LEAD, COST, PREMIUM, LEAST, PACK, MOST, DUE, LATE, LOST = range(13)
SPARE_ROWS, FAR = 12, 24 * 400
ROUNDS = (
    (40, 0.3, 0.1, 0.004),
    (16, 0.3, 0.04, 0.002),
    (6, 0.25, 0.02, 0.001),
    (2, 0.15, 0.004, 5e-5),
)
"""For each round: its walks, its share of the tries, and its first and last temperature."""

# These allocate nothing, and counting references would take most of their time.
compiled = njit(cache=True, _nrt=False, error_model="numpy")


class Data(NamedTuple):
    ways: np.ndarray
    uses: np.ndarray  # by way and stock
    prices: np.ndarray
    coming: np.ndarray  # stock, hour, units
    clock: np.ndarray  # by line: the work done by each hour
    hour_of: np.ndarray  # by line: the hour in which each hour of work is done
    held: np.ndarray  # by line: the hours left until the last due time, summed over that work
    until: float
    base: np.ndarray
    offsets: np.ndarray
    inputs: np.ndarray  # by way: its stocks, and then -1
    most: np.ndarray  # by stock: the surplus that is too much


class Scratch(NamedTuple):
    lines: np.ndarray
    order: np.ndarray
    keys: np.ndarray
    receipts: np.ndarray  # for each stock, in order of time: when, how much, and from which row
    counts: np.ndarray
    claimed: np.ndarray
    free: np.ndarray
    waits: np.ndarray


def reference(state, change_cost, tries):
    """The engine's result for the best plan found."""
    waiting = fill_in(state, state.plan)
    data, start, names, ids = _data(state, waiting)
    result, size, stocks = look_ahead(state, waiting), len(start), len(data.prices)
    scratch = Scratch(
        np.zeros((3, stocks)),
        np.zeros(size, int),
        np.zeros(size),
        np.zeros((stocks, 2 * size, 3)),
        np.zeros(stocks, int),
        np.zeros(stocks),
        np.zeros(len(data.clock)),
        np.zeros((4 * size, 2)),
    )
    usual, rng = result.undisrupted.lines, np.random.default_rng(1)
    walks = [(_harm(data, start, scratch), start)]
    for k, kind in enumerate(("holding", "setup", "premium")):
        for s, key in enumerate(state.network.items):
            rise = result.lines.get((kind, key), 0) - usual.get((kind, key), 0)
            data.offsets[k, s] = rise - scratch.lines[k, s]
    for count, share, hot, cold in ROUNDS:
        found = []
        for n in range(count):
            rows, trial, best = (walks[n % len(walks)][1].copy() for _ in range(3))
            terms = change_cost, int(tries * share / count), hot / (1, 3)[n % 2], cold
            found.append((_anneal(data, rows, trial, best, scratch, *terms, rng), best))
        walks = sorted(found, key=lambda walk: walk[0])
    least, best = walks[0]
    least -= change_cost * _changes(data.base, best)
    sections, orders = ([], [], []), {order.id: order for order in state.plan.orders}
    sections[SHIPMENT].extend(s for s in state.plan.shipments if s.id in state.over)
    for n, (way, quantity, hour) in enumerate(best.tolist()):
        name, time = ids[n] if n < len(ids) else f"R{n}", hour * HOUR
        if (kind := int(data.ways[int(way), KIND])) == ORDER:
            order = orders[name]
            sections[kind].append(
                order._replace(cancelled=order.quantity - quantity, promised=time)
            )
        elif quantity:
            sections[kind].append((Job, Shipment)[kind](name, names[int(way)], quantity, time))
        if n < len(ids) and (quantity or kind == ORDER) and hour == data.base[n, TIME]:
            old = next(row for row in state.plan.queue() if row.id == name)
            field = "promised" if kind == ORDER else old._fields[3]
            sections[kind][-1] = sections[kind][-1]._replace(**{field: getattr(old, field)})
    result = look_ahead(state, PlantPlan(*sections))
    if not math.isclose(result.costs.harm, least, rel_tol=1e-3):
        print(
            f"     the search expected {least:,.2f}, and the engine gave {result.costs.harm:,.2f}"
        )
    return result


def _data(state, waiting):
    network, stocks, lines = state.network, list(state.network.items), list(state.network.lines)
    parts = [*network.recipes.values(), *network.sources.values(), *state.plan.orders]
    names = [getattr(part, "name", None) or part.id for part in parts]
    ways, uses = np.zeros((len(parts), 13)), np.zeros((len(parts), len(stocks)))
    for n, x in enumerate(parts):
        way, stock = ways[n], stocks.index(x.item)
        if hasattr(x, "due"):
            way[[KIND, GIVES, PACK, DUE]] = ORDER, -1, 1, x.due / HOUR
            way[[LATE, LOST, MOST]] = x.backorder_cost * HOUR, x.lost_sale_cost or 1e7, x.quantity
            uses[n, stock] = 1
            continue
        way[[GIVES, LEAST, PACK, MOST]] = stock, x.minimum, x.multiple or 1, math.inf
        if hasattr(x, "rate"):
            way[[LINE, RATE]] = lines.index(x.line), x.rate * HOUR
            way[[LEAD, COST]] = x.setup_time / HOUR, x.setup_cost
            uses[n] = [x.uses.get(key, 0) for key in stocks]
        else:
            way[[KIND, LEAD, COST, PREMIUM]] = SHIPMENT, x.lead_time / HOUR, x.order_cost, x.premium
            way[MOST] = x.available or math.inf
    until = max(order.due for order in state.plan.orders) / HOUR
    clock, hour_of, held = np.zeros((3, len(lines), FAR + 1))
    for n, line in enumerate(lines):
        hours = state.timetable.hours(line)
        middles = (np.arange(FAR) + 0.5) * HOUR
        works = np.array([not hours or hours.opens(time) == time for time in middles])
        clock[n, 1:], worked = np.cumsum(works), np.flatnonzero(works)
        hour_of[n] = np.append(worked, FAR + np.arange(FAR + 1 - len(worked)))
        held[n, 1:] = np.cumsum(np.maximum(0, until - hour_of[n, :-1] - 0.5))

    def table(rows):
        found = [
            (names.index(r[1] if r.id not in names else r.id), r[2], round(r[3] / HOUR, 7))
            for r in rows
        ]
        return np.array(found + [(0, 0, 0)] * (len(own) + SPARE_ROWS - len(rows)), float)

    plan = state.plan
    own = [row for row in (*plan.jobs, *plan.shipments, *plan.orders) if row.id not in state.over]
    ids = [row.id for row in own]
    filled = {r.id: r for r in (*own, *waiting.jobs, *waiting.shipments) if r.id not in state.over}
    coming = [
        (stocks.index(network.brings[x.source]), x.arrival / HOUR, x.quantity)
        for x in state.position.in_transit
    ]
    prices = np.array([item.holding_cost * HOUR for item in network.items.values()])
    times = (clock, hour_of, held, round(until, 7))
    inputs = np.array([[*np.flatnonzero(each), -1, -1, -1, -1][:4] for each in uses])
    offsets = np.zeros((3, len(stocks)))
    packs = [ways[(ways[:, KIND] == JOB) & (ways[:, GIVES] == s), PACK] for s in range(len(stocks))]
    most = np.array([max(each, default=math.inf) for each in packs]) - 1e-7
    data = Data(ways, uses, prices, np.array(coming), *times, table(own), offsets, inputs, most)
    return data, table(list(filled.values())), names, ids


@compiled
def _between(table, line, at):
    whole = min(int(at), FAR - 1)
    return table[line, whole] + (at - whole) * (table[line, whole + 1] - table[line, whole])


@compiled
def _receive(receipts, stock, at, time, units, row):
    """Write a receipt over the one at this place, and move it to where its time belongs."""
    while at and receipts[stock, at - 1, 0] > time:
        for c in range(3):
            receipts[stock, at, c] = receipts[stock, at - 1, c]
        at -= 1
    while receipts[stock, at + 1, 0] < time:
        for c in range(3):
            receipts[stock, at, c] = receipts[stock, at + 1, c]
        at += 1
    receipts[stock, at, 0], receipts[stock, at, 1], receipts[stock, at, 2] = time, units, row


@compiled
def _claim(inputs, uses, w, quantity, receipts, counts, claimed, waits):
    """Fill ``waits`` with the units after which a row needs each receipt, and that one's time."""
    pieces = 0
    for j in range(4):
        s = inputs[w, j]
        if s < 0:
            break
        first, total = claimed[s], 0.0
        claimed[s] += uses[w, s] * quantity
        for k in range(counts[s]):
            if total >= claimed[s] - 1e-7:
                break
            if total + receipts[s, k, 1] > first + 1e-7:
                at, units = pieces, max(0.0, total - first) / uses[w, s]
                while at and waits[at - 1, 0] > units:
                    waits[at, 0], waits[at, 1] = waits[at - 1, 0], waits[at - 1, 1]
                    at -= 1
                waits[at, 0], waits[at, 1] = units, receipts[s, k, 0]
                pieces += 1
            total += receipts[s, k, 1]
        if total < claimed[s] - 1e-7:
            return -1
    waits[pieces, 0] = quantity
    return pieces


@compiled
def _harm(data, rows, scratch):
    """The jobs are timed over and over until nothing moves; if that never happens, no plan."""
    ways, uses, until, clock, held = data.ways, data.uses, data.until, data.clock, data.held
    lines, order, keys, receipts, counts, claimed, free, waits = scratch
    stocks, count, jobs = len(data.prices), 0, 0
    for s in range(stocks):
        counts[s] = lines[0, s] = lines[1, s] = lines[2, s] = 0
    for n in range(-len(data.coming), len(rows)):
        if n < 0:
            s, time, units = int(data.coming[n, 0]), data.coming[n, 1], data.coming[n, 2]
        else:
            w, units, time = int(rows[n, WAY]), rows[n, QUANTITY], rows[n, TIME]
            s, kind = int(ways[w, GIVES]), ways[w, KIND]
            if kind == ORDER or (kind == JOB and units):
                at, keys[n] = count, time + 1e6 * kind  # No job uses what is sold.
                while at and keys[order[at - 1]] > keys[n]:
                    order[at], at = order[at - 1], at - 1
                order[at], count, jobs = n, count + 1, jobs + (kind == JOB)
            if kind == ORDER or not units:
                continue
            time += ways[w, LEAD]
            lines[0, s] += (kind == SHIPMENT) * data.prices[s] * units * max(0.0, until - time)
            lines[1, s] += ways[w, COST]
            lines[2, s] += ways[w, PREMIUM] * units
        counts[s] += 1
        receipts[s, counts[s], 0] = math.inf
        _receive(receipts, s, counts[s] - 1, time, units, n)
    for turn in range(8):
        moved = False
        for s in range(stocks):
            claimed[s] = 0
        for line in range(len(free)):
            free[line] = 0
        for position in range(jobs):
            n = order[position]
            w, quantity, area = int(rows[n, WAY]), rows[n, QUANTITY], 0.0
            pieces = _claim(data.inputs, uses, w, quantity, receipts, counts, claimed, waits)
            if pieces < 0 or turn == 7:
                return math.inf
            line, rate, s = int(ways[w, LINE]), ways[w, RATE], int(ways[w, GIVES])
            work = max(free[line], _between(clock, line, rows[n, TIME])) + ways[w, LEAD]
            for k in range(pieces):
                work = max(work, _between(clock, line, waits[k, 1]))
                area -= rate * _between(held, line, work)
                work += (waits[k + 1, 0] - waits[k, 0]) / rate
                area += rate * _between(held, line, work)
            whole, at, ahead = min(int(work - 1e-7), FAR), 0, 0.0
            free[line], keys[n], end = work, area, data.hour_of[line, whole] + work - whole
            while receipts[s, at, 2] != n:
                at, ahead = at + 1, ahead + receipts[s, at, 1]
            if abs(end - receipts[s, at, 0]) > 1e-7:
                moved = moved or claimed[s] > ahead + 1e-7
                _receive(receipts, s, at, end, quantity, n)
        if not moved:
            break
    harm = 0.0
    for position in range(count):
        n = order[position]
        w, quantity, area = int(rows[n, WAY]), rows[n, QUANTITY], 0.0
        if position < jobs:
            area, s = keys[n], int(ways[w, GIVES])
            lines[0, s] += data.prices[s] * area
        else:
            pieces = _claim(data.inputs, uses, w, quantity, receipts, counts, claimed, waits)
            if pieces < 0:
                return math.inf
            harm += (ways[w, MOST] - quantity) * ways[w, LOST]
            for k in range(pieces):
                units = waits[k + 1, 0] - waits[k, 0]
                harm += units * max(0.0, waits[k, 1] - ways[w, DUE]) * ways[w, LATE]
                area += units * max(0.0, until - max(waits[k, 1], ways[w, DUE]))
        for j in range(4):
            s = data.inputs[w, j]
            if s < 0:
                break
            lines[0, s] -= data.prices[s] * area * uses[w, s]
    for k in range(3):
        for s in range(stocks):
            harm += max(0.0, lines[k, s] + data.offsets[k, s])
    return harm


@compiled
def _any(count, rng):
    return int(rng.random() * count)


@compiled
def _giver(data, rows, stock, skip, rng):
    """A random row that fills a stock, or -1."""
    found, seen = -1, 0
    for n in range(len(rows)):
        if n != skip and rows[n, QUANTITY] and data.ways[int(rows[n, WAY]), GIVES] == stock:
            seen += 1
            found = n if rng.random() * seen < 1 else found
    return found


@compiled
def _way(data, stock, rng):
    found, seen = -1, 0
    for w in range(len(data.ways)):
        if data.ways[w, GIVES] == stock:
            seen += 1
            found = w if seen == 1 or rng.random() * seen < 1 else found
    return found


@compiled
def _time(data, rows, near, rng):
    roll = rng.random()
    if roll < 0.15:
        return 0.0
    if roll < 0.5:
        near = rows[_any(len(rows) - SPARE_ROWS // 2, rng), TIME] + (rng.random() - 0.5) / 2
    elif roll < 0.9:
        near += (rng.random() - 0.5) * 400 * rng.random() ** 3
    else:
        near = rng.random() * 1.5 * data.until
    return max(0.0, round(near * 60) / 60)


@compiled
def _resize(data, rows, n, more):
    w, quantity = int(rows[n, WAY]), rows[n, QUANTITY] + more
    lot = math.ceil(max(quantity, data.ways[w, LEAST]) / data.ways[w, PACK] - 1e-9)
    lot = min(lot * data.ways[w, PACK], data.ways[w, MOST]) if quantity > 1e-7 else 0.0
    more, rows[n, QUANTITY] = lot - rows[n, QUANTITY], lot
    return more


@compiled
def _add(data, rows, way, quantity, time):
    for n in range(len(rows)):
        if not rows[n, QUANTITY] and (n >= len(rows) - SPARE_ROWS or data.base[n, WAY] == way):
            rows[n, WAY], rows[n, TIME] = way, time
            return _resize(data, rows, n, quantity)
    return 0.0


@compiled
def _with_feeder(data, rows, n, units, rng):
    """Move, split or resize a job and the last one before it that makes its input, alike."""
    roll, time = rng.random(), _time(data, rows, rows[n, TIME], rng)
    part = math.ceil(rows[n, QUANTITY] * rng.random())
    for _ in range(2):
        w, feeder = int(rows[n, WAY]), -1
        for k in range(len(rows)):
            other = int(rows[k, WAY])
            feeds = data.ways[other, KIND] == JOB and data.uses[w, int(data.ways[other, GIVES])]
            if feeds and rows[k, QUANTITY] and rows[k, TIME] <= rows[n, TIME]:
                feeder = k if feeder < 0 or rows[k, TIME] > rows[feeder, TIME] else feeder
        if roll < 0.3:
            rows[n, TIME] = time + 1 / 60
        elif roll < 0.65:
            _resize(data, rows, n, -_add(data, rows, w, part, time + 1 / 60))
        else:
            k = _giver(data, rows, int(data.ways[w, GIVES]), n, rng)
            if k >= 0:
                _resize(data, rows, k, -_resize(data, rows, n, units if roll < 0.82 else -units))
        if feeder < 0:
            return
        n, time = feeder, time - 1 / 60


@compiled
def _move(data, rows, rng):
    n, roll = _any(len(rows), rng), rng.random()
    while not (rows[n, QUANTITY] or data.base[n, QUANTITY]) or (
        data.ways[int(rows[n, WAY]), KIND] == ORDER and rng.random() < 0.6
    ):
        n = _any(len(rows), rng)
    w, quantity, time = int(rows[n, WAY]), rows[n, QUANTITY], rows[n, TIME]
    kind, stock = data.ways[w, KIND], int(data.ways[w, GIVES])
    units = max(1.0, math.floor(quantity * min(1.0, 1.15 * rng.random() ** 2)))
    need = data.inputs[w, _any(2, rng)]
    if roll < 0.08 or not quantity:
        for c in range(3):
            rows[n, c] = data.base[n, c]
    elif roll < 0.14 and need >= 0:
        # One of its inputs comes once more, some way.
        way, part = _way(data, need, rng), quantity if rng.random() < 0.6 else units
        time = _time(data, rows, time - data.ways[way, LEAD], rng) * (rng.random() < 0.7)
        _add(data, rows, way, part * data.uses[w, need], time)
    elif kind == ORDER:
        if roll < 0.3:
            rows[n, TIME] = _time(data, rows, time, rng)
        elif roll < 0.4:
            rows[n, TIME] = data.base[n, TIME]
        elif roll < 0.85:
            _resize(data, rows, n, units if roll < 0.6 else -units)
        else:
            stock = _any(len(data.prices), rng)
            _add(data, rows, _way(data, stock, rng), 2.0 * units, _time(data, rows, 0.0, rng))
    elif kind == JOB and rng.random() < 0.25:
        _with_feeder(data, rows, n, units, rng)
    elif roll < 0.34:
        rows[n, TIME] = _time(data, rows, time, rng)
    elif roll < 0.4:
        # It moves, and the jobs that followed it move up.
        rows[n, TIME], reach = _time(data, rows, time, rng), 300 * rng.random()
        for k in range(len(rows)):
            other = int(rows[k, WAY])
            same = data.ways[other, KIND] == JOB and data.ways[other, LINE] == data.ways[w, LINE]
            if same and k != n and time <= rows[k, TIME] < time + reach:
                rows[k, TIME] = time + (rows[k, TIME] - time) / 20
    elif roll < 0.5:
        # Everything on its line from here on, or up to here, moves with it.
        shift = _time(data, rows, time, rng) - time
        for k in range(len(rows)):
            other = int(rows[k, WAY])
            same = data.ways[other, KIND] == kind and data.ways[other, LINE] == data.ways[w, LINE]
            if same and time <= rows[k, TIME] < time + 100 * (roll - 0.39) / 0.05:
                rows[k, TIME] = max(rows[k, TIME] / 1000, rows[k, TIME] + shift)
    elif roll < 0.56:
        k = _any(len(rows), rng)
        if data.ways[int(rows[k, WAY]), KIND] == kind:
            rows[n, TIME], rows[k, TIME] = rows[k, TIME], time
    elif roll < 0.6:
        way = _way(data, stock, rng)
        if data.ways[way, KIND] == kind:
            rows[n, WAY] = way
            _resize(data, rows, n, 0.0)
    elif roll < 0.72:
        way, part = _way(data, stock, rng), math.ceil(quantity * rng.random())
        _resize(data, rows, n, -_add(data, rows, way, part, _time(data, rows, time, rng)))
    elif roll < 0.8:
        _resize(data, rows, n, units if roll < 0.75 else -units)
    else:
        k = _giver(data, rows, stock, n, rng)
        if k >= 0:
            _resize(data, rows, k, -_resize(data, rows, n, -units))


@compiled
def _balance(data, rows, levels, rng):
    """From the products down, cover each shortfall and maybe take back a surplus.

    Say whether nothing is made for nobody, which would be a way to save changes.
    """
    stale, lean = True, True
    for stock in range(len(levels) - 1, -1, -1):
        if stale:
            for s in range(len(levels)):
                levels[s] = 0
            for c in range(len(data.coming)):
                levels[int(data.coming[c, 0])] += data.coming[c, 2]
            for n in range(len(rows)):
                w, quantity, j = int(rows[n, WAY]), rows[n, QUANTITY], 0
                levels[int(data.ways[w, GIVES])] += quantity * (data.ways[w, KIND] != ORDER)
                while data.inputs[w, j] >= 0:
                    s = data.inputs[w, j]
                    levels[s], j = levels[s] - quantity * data.uses[w, s], j + 1
        level, most = levels[stock], data.most[stock]
        stale = level < -1e-7 or level >= most or (level > 1e-7 and rng.random() < 0.3)
        if stale:
            giver = _giver(data, rows, stock, -1, rng)
            if giver >= 0 and (level > 0 or rng.random() < 0.8):
                level += _resize(data, rows, giver, -level)
            elif level < 0:
                time = _time(data, rows, 0.0, rng)
                level += _add(data, rows, _way(data, stock, rng), -level, time)
        lean = lean and level < most
    return lean


@compiled
def _available(ways, rows):
    for w in range(len(ways)):
        left = ways[w, MOST]
        if ways[w, KIND] == SHIPMENT and left < math.inf:
            for n in range(len(rows)):
                left -= rows[n, QUANTITY] * (rows[n, WAY] == w)
            if left < 0:
                return False
    return True


@compiled
def _differs(base, rows, n):
    same = rows[n, WAY] == base[n, WAY] and rows[n, TIME] == base[n, TIME]
    return rows[n, QUANTITY] != base[n, QUANTITY] or (rows[n, QUANTITY] > 0 and not same)


@compiled
def _changes(base, rows):
    changes = 0
    for n in range(len(rows)):
        changes += _differs(base, rows, n)
    return changes


@compiled
def _take_back(data, rows, rng):
    """Undo some changes, or let a listed row take over the part of another."""
    for _ in range(3 * len(rows)):
        n, k = _any(len(rows), rng), _any(len(rows), rng)
        if _differs(data.base, rows, n):
            alike = data.base[k, QUANTITY] > 0 and data.base[k, WAY] == rows[n, WAY]
            for c in range(3):
                if alike:
                    rows[n, c], rows[k, c] = rows[k, c], rows[n, c]
                else:
                    rows[n, c] = data.base[n, c]
            if rng.random() < 0.55:
                return


@compiled
def _copy(rows, to):
    for n in range(len(rows)):
        for c in range(3):
            to[n, c] = rows[n, c]


@compiled
def _anneal(data, rows, trial, best, scratch, change_cost, tries, hot, cold, rng):
    value = least = _harm(data, rows, scratch) + change_cost * _changes(data.base, rows)
    cooling = (cold / hot) ** (1 / tries)
    for _ in range(tries):
        _copy(rows, trial)
        if change_cost and rng.random() < 0.15:
            _take_back(data, trial, rng)
        else:
            _move(data, trial, rng)
        while rng.random() < 0.35:
            _move(data, trial, rng)
        hot *= cooling
        if not (_balance(data, trial, scratch.claimed, rng) and _available(data.ways, trial)):
            continue
        new = _harm(data, trial, scratch) + change_cost * _changes(data.base, trial)
        if new <= value or new < value - least * hot * math.log(rng.random()):
            _copy(trial, rows)
            value = new
            if value < least:
                _copy(rows, best)
                least = value
    return least
