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


def reference(state, change_cost, tries):
    """The engine's result for the best plan found."""
    waiting = fill_in(state, state.plan)
    data, start, names, ids = _data(state, waiting)
    result = look_ahead(state, waiting)
    own, usual = np.zeros(data.offsets.shape), result.undisrupted.lines
    _harm(data, start, own)
    for k, kind in enumerate(("holding", "setup", "premium")):
        for s, key in enumerate(state.network.items):
            rise = result.lines.get((kind, key), 0) - usual.get((kind, key), 0)
            data.offsets[k, s] = rise - own[k, s]
    rng = np.random.default_rng(1)
    walks = [_anneal(data, start, change_cost, tries // 6, 0.12, 0.002, rng) for _ in range(5)]
    best = min(walks, key=lambda walk: walk[0])[1]
    _, best = _anneal(data, best, change_cost, tries // 6, 0.01, 0.00005, rng)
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
        if n < len(ids) and quantity and hour == data.base[n, TIME]:
            old = next(row for row in state.plan.queue() if row.id == name)
            field = "promised" if kind == ORDER else old._fields[3]
            sections[kind][-1] = sections[kind][-1]._replace(**{field: getattr(old, field)})
    return look_ahead(state, PlantPlan(*sections)), _harm(data, best, own)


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
    data = Data(
        ways, uses, prices, np.array(coming), *times, table(own), np.zeros((3, len(stocks)))
    )
    return data, table(list(filled.values())), names, ids


@njit(cache=True)
def _between(table, line, at):
    whole = min(int(at), FAR - 1)
    return table[line, whole] + (at - whole) * (table[line, whole + 1] - table[line, whole])


@njit(cache=True)
def _harm(data, rows, lines):
    """Everything is timed over and over until nothing moves; if that never happens, no plan."""
    ways, uses, until, clock, held = data.ways, data.uses, data.until, data.clock, data.held
    size, stocks = len(rows), len(data.prices)
    way_of, order = np.empty(size, np.int64), np.empty(size, np.int64)
    count = 0
    keys, ends = np.empty(size), np.zeros(size)
    for n in range(size):
        way_of[n] = w = int(rows[n, WAY])
        keys[n] = rows[n, TIME] + 1e-6 * ways[w, KIND]
        if rows[n, QUANTITY] > 0 or ways[w, KIND] == ORDER:
            ends[n] = rows[n, TIME] + ways[w, LEAD]
            at = count
            while at and keys[order[at - 1]] > keys[n]:
                order[at], at = order[at - 1], at - 1
            order[at] = n
            count += 1
    # Each stock's receipts, in order of time: when, how much, and from which row.
    receipts, counts = np.empty((stocks, size + len(data.coming), 3)), np.zeros(stocks, np.int64)
    for c in range(-size, len(data.coming)):
        if c >= 0:
            stock, time, units, n = int(data.coming[c, 0]), data.coming[c, 1], data.coming[c, 2], -1
        else:
            n = size + c
            stock, time, units = int(ways[way_of[n], GIVES]), ends[n], rows[n, QUANTITY]
        if stock >= 0 and units:
            at = counts[stock]
            receipts[stock, at, 0], receipts[stock, at, 1], receipts[stock, at, 2] = time, units, n
            counts[stock] += 1
    claimed, free, waits = np.zeros(stocks), np.zeros(len(clock)), np.empty((64, 2))
    for _ in range(10):
        for s in range(stocks):
            for k in range(counts[s]):
                if receipts[s, k, 2] >= 0:
                    receipts[s, k, 0] = ends[int(receipts[s, k, 2])]
                while k and receipts[s, k - 1, 0] > receipts[s, k, 0]:
                    for c in range(3):
                        other = receipts[s, k - 1, c]
                        receipts[s, k - 1, c], receipts[s, k, c] = receipts[s, k, c], other
                    k -= 1
        claimed[:], free[:], lines[:], customers, moved = 0, 0, 0, 0.0, False
        for position in range(count):
            n = order[position]
            w, quantity, pieces = way_of[n], rows[n, QUANTITY], 0
            for s in range(stocks):
                if uses[w, s]:
                    first, total = claimed[s], 0.0
                    claimed[s] += uses[w, s] * quantity
                    for k in range(counts[s]):
                        if total + receipts[s, k, 1] > first + 1e-7 and total < claimed[s] - 1e-7:
                            at, units = pieces, max(0.0, total - first) / uses[w, s]
                            while at and waits[at - 1, 0] > units:
                                waits[at, 0], waits[at, 1] = waits[at - 1, 0], waits[at - 1, 1]
                                at -= 1
                            waits[at, 0], waits[at, 1] = units, receipts[s, k, 0]
                            pieces += 1
                        total += receipts[s, k, 1]
                    if total < claimed[s] - 1e-7:
                        return math.inf
            area, gives = 0.0, int(ways[w, GIVES])
            if ways[w, KIND] == ORDER:
                customers += (ways[w, MOST] - quantity) * ways[w, LOST]
                for k in range(pieces):
                    units = (waits[k + 1, 0] if k + 1 < pieces else quantity) - waits[k, 0]
                    customers += units * max(0.0, waits[k, 1] - ways[w, DUE]) * ways[w, LATE]
                    area += units * max(0.0, until - max(waits[k, 1], ways[w, DUE]))
            elif ways[w, KIND] == SHIPMENT:
                area = quantity * max(0.0, until - ends[n])
            else:
                line, rate = int(ways[w, LINE]), ways[w, RATE]
                work = max(free[line], _between(clock, line, rows[n, TIME])) + ways[w, LEAD]
                for k in range(pieces):
                    work = max(work, _between(clock, line, waits[k, 1]))
                    units = (waits[k + 1, 0] if k + 1 < pieces else quantity) - waits[k, 0]
                    area -= rate * _between(held, line, work)
                    work += units / rate
                    area += rate * _between(held, line, work)
                whole = min(int(work - 1e-7), FAR)
                free[line], end = work, data.hour_of[line, whole] + work - whole
                moved, ends[n] = moved or abs(end - ends[n]) > 1e-7, end
            for s in range(stocks):
                lines[0, s] += data.prices[s] * area * ((s == gives) - uses[w, s])
            if gives >= 0:
                lines[1, gives] += ways[w, COST]
                lines[2, gives] += ways[w, PREMIUM] * quantity
        if not moved:
            for k in range(3):
                for s in range(stocks):
                    customers += max(0.0, lines[k, s] + data.offsets[k, s])
            return customers
    return math.inf


@njit(cache=True)
def _any(count, rng):
    return int(rng.random() * count)


@njit(cache=True)
def _giver(data, rows, stock, skip, rng):
    """A random row that fills a stock, or -1."""
    found, seen = -1, 0
    for n in range(len(rows)):
        if n != skip and rows[n, QUANTITY] and data.ways[int(rows[n, WAY]), GIVES] == stock:
            seen += 1
            found = n if rng.random() * seen < 1 else found
    return found


@njit(cache=True)
def _way(data, stock, rng):
    ways = np.flatnonzero(data.ways[:, GIVES] == stock)
    return ways[_any(len(ways), rng)]


@njit(cache=True)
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


@njit(cache=True)
def _resize(data, rows, n, more):
    w, quantity = int(rows[n, WAY]), rows[n, QUANTITY] + more
    lot = math.ceil(max(quantity, data.ways[w, LEAST]) / data.ways[w, PACK] - 1e-9)
    lot = min(lot * data.ways[w, PACK], data.ways[w, MOST]) if quantity > 1e-7 else 0.0
    more, rows[n, QUANTITY] = lot - rows[n, QUANTITY], lot
    return more


@njit(cache=True)
def _add(data, rows, way, quantity, time):
    for n in range(len(rows) - SPARE_ROWS, len(rows)):
        if not rows[n, QUANTITY]:
            rows[n, WAY], rows[n, TIME] = way, time
            return _resize(data, rows, n, quantity)
    return 0.0


@njit(cache=True)
def _move(data, rows, rng):
    n, roll = _any(len(rows), rng), rng.random()
    while not (rows[n, QUANTITY] or data.base[n, QUANTITY]):
        n = _any(len(rows), rng)
    w, quantity, time = int(rows[n, WAY]), rows[n, QUANTITY], rows[n, TIME]
    kind, stock = data.ways[w, KIND], int(data.ways[w, GIVES])
    units = max(1.0, math.floor(quantity * min(1.0, 1.15 * rng.random() ** 2)))
    if roll < 0.1 or not quantity:
        rows[n] = data.base[n]
    elif kind == ORDER:
        if roll < 0.35:
            rows[n, TIME] = _time(data, rows, time, rng)
        elif roll < 0.65:
            _resize(data, rows, n, units if roll < 0.5 else -units)
        else:
            stock = _any(len(data.prices), rng)
            _add(data, rows, _way(data, stock, rng), 2.0 * units, _time(data, rows, 0.0, rng))
    elif roll < 0.4:
        rows[n, TIME] = _time(data, rows, time, rng)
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


@njit(cache=True)
def _balance(data, rows, rng):
    """From the products down, cover each shortfall and maybe take back a surplus."""
    for stock in range(len(data.prices) - 1, -1, -1):
        level = 0.0
        for c in range(len(data.coming)):
            level += data.coming[c, 2] * (data.coming[c, 0] == stock)
        for n in range(len(rows)):
            w = int(rows[n, WAY])
            level += rows[n, QUANTITY] * ((data.ways[w, GIVES] == stock) - data.uses[w, stock])
        if level < -1e-7 or (level > 1e-7 and rng.random() < 0.3):
            giver = _giver(data, rows, stock, -1, rng)
            if giver >= 0 and (level > 0 or rng.random() < 0.8):
                _resize(data, rows, giver, -level)
            elif level < 0:
                _add(data, rows, _way(data, stock, rng), -level, _time(data, rows, 0.0, rng))


@njit(cache=True)
def _value(data, rows, change_cost, lines):
    changes = 0
    for n in range(len(rows)):
        if rows[n, QUANTITY] or data.base[n, QUANTITY]:
            w, taken, same = int(rows[n, WAY]), 0.0, True
            for c in range(3):
                same = same and rows[n, c] == data.base[n, c]
            changes += not same
            if data.ways[w, KIND] == SHIPMENT:
                for k in range(len(rows)):
                    taken += rows[k, QUANTITY] * (rows[k, WAY] == w)
                if taken > data.ways[w, MOST]:
                    return math.inf
    return _harm(data, rows, lines) + change_cost * changes


@njit(cache=True)
def _anneal(data, start, change_cost, tries, hot, cold, rng):
    lines, rows, trial, best = (
        np.zeros(data.offsets.shape),
        start.copy(),
        start.copy(),
        start.copy(),
    )
    value = least = _value(data, rows, change_cost, lines)
    for step in range(tries):
        trial[:] = rows
        _move(data, trial, rng)
        while rng.random() < 0.35:
            _move(data, trial, rng)
        _balance(data, trial, rng)
        heat = min(least, 1e9) * hot * (cold / hot) ** (step / tries)
        new = _value(data, trial, change_cost, lines)
        if new < value - heat * math.log(rng.random()):
            rows[:], value = trial, new
            if value < least:
                best[:], least = rows, value
    return least, best
