"""A global search for the least harmful plan from a state, to judge the policy `optimize` by.

It shares no code with the policy or the look-ahead: a population of plans is annealed under
random moves and priced by its own walk along the timeline, which Numba compiles. A plan is a
3 × n array of supplier lots, runs and kept orders, in ideal lots. Times are in cycles.
"""

import math
from collections import namedtuple

import numpy as np
from numba import njit

from relot.sim import Plan

EPS = 1e-10
SUPPLY, RUN, ORDER = range(3)
SUPPLIER, LINK, MAKER, CUSTOMERS, MISS, SPARE = range(6)  # what a walk adds up
END, GOOD, ARRIVAL, FINISH, EXPIRED = range(5)  # what it notes for each cycle

Facts = namedtuple(
    "Facts",
    "now opens clears lead decay patience supply_time run_time supply_setup run_setup "
    "supplier_price link_price store_price stock_price wait_price loss_price material finished "
    "material_safety finished_safety supplier_ready maker_ready first_supply first_run "
    "supply_begun run_begun penalty change_cost",
)


def read(state, n, change_cost):
    """The facts of a state, the plan in force, its bounds and the shipments on the way."""
    chain, cycles = state.chain, [state.cycle(state.first_cycle + i) for i in range(n)]
    supplier, maker, link, demand = chain.supplier, chain.manufacturer, chain.link, chain.demand
    lot, material, length = chain.ideal.lot_size, chain.ideal.supplier_lot_size, chain.ideal.cycle

    def clock(time):
        return time / length - state.first_cycle + 1

    plan, low, high = np.zeros((3, n)), np.zeros((3, n)), np.full((3, n), np.inf)
    firsts, begun, ready, notes = [], [], [], np.zeros((5, n))
    for row, name, unit in ((SUPPLY, "supplier", material), (RUN, "manufacturer", lot)):
        runs = [getattr(cycle, name) for cycle in cycles]
        first = sum(run.status == "done" for run in runs)
        plan[row, first:] = [run.quantity / unit for run in runs[first:]]
        low[row, first], high[row, :first] = runs[first].made / unit, 0
        firsts.append(first)
        begun.append(runs[first].status != "planned")
        set_up = runs[first].ready
        ready.append(clock(state.time if set_up is None else max(state.time, set_up)))
    plan[ORDER] = high[ORDER] = [cycle.unfilled / lot for cycle in cycles]
    for shipment in state.incoming:
        notes[GOOD, shipment.cycle - state.first_cycle] = shipment.quantity / material
        notes[ARRIVAL, shipment.cycle - state.first_cycle] = clock(shipment.arrival)
    stake = lot * (demand.lost_sale_cost + n * length * demand.backorder_cost)
    facts = Facts(
        *map(clock, (state.time, state.link_opens, state.link_clears)),
        link.lead_time / length,
        -math.log(1 - link.spoilage) * 365 * length,
        math.inf if demand.patience is None else demand.patience / length,
        material / supplier.rate / length,
        lot / maker.rate / length,
        supplier.setup_time / length,
        maker.setup_time / length,
        *(h * material * length for h in (supplier.holding_cost, link.holding_cost)),
        maker.material_holding_cost * material * length,
        maker.holding_cost * lot * length,
        demand.backorder_cost * lot * length,
        demand.lost_sale_cost * lot,
        state.material / material,
        state.finished / lot,
        maker.material_safety_stock / material,
        maker.finished_safety_stock / lot,
        *ready,
        *firsts,
        *begun,
        30 * (stake + n * chain.ideal.cycle_cost),
        float(change_cost),
    )
    return facts, plan, low, high, notes


@njit(cache=True)
def supply(f, plan, low, notes, sums):
    n, free = plan.shape[1], f.supplier_ready
    sums[:] = 0
    for i in range(f.first_supply, n):
        lot = plan[SUPPLY, i]
        notes[GOOD, i] = 0
        if i == f.first_supply and f.supply_begun:
            free += f.supply_time * (lot - low[SUPPLY, i])
        elif lot > 0:
            free = max(i - f.lead, free + f.supply_setup + f.supply_time * lot)
        else:
            continue
        leaves, arrives = max(free, f.opens), max(free + f.lead, f.clears)
        spoiling = f.decay * (arrives - free - f.lead)
        notes[GOOD, i] = lot * math.exp(-spoiling) if spoiling > 0 else lot
        notes[END, i], notes[ARRIVAL, i] = free, arrives
        sums[SUPPLIER] += f.supplier_price * lot * (f.supply_time * lot / 2 + leaves - free)
        sums[LINK] += f.link_price * lot * (arrives - leaves)
    sums[MISS] = max(0, free + f.supply_setup + f.supply_time + f.lead - n)
    sums[SPARE] = f.material + low[RUN, f.first_run] - f.material_safety
    for i in range(n):
        sums[MAKER] += f.store_price * notes[GOOD, i] * (n - notes[ARRIVAL, i])
        sums[SPARE] += notes[GOOD, i] - plan[RUN, i]


@njit(cache=True)
def make(f, plan, low, notes, sums):
    n, time, store, drawn = plan.shape[1], f.maker_ready, f.material, 0
    for i in range(f.first_run, n):
        rest = plan[RUN, i] - low[RUN, i]
        if i > f.first_run or not f.run_begun:
            if rest <= 0:
                continue
            time = max(i, time + f.run_setup)
        while rest > EPS:
            if store <= EPS:
                if drawn == n:
                    break
                if notes[GOOD, drawn] > 0:
                    store, time = store + notes[GOOD, drawn], max(time, notes[ARRIVAL, drawn])
                drawn += 1
                continue
            units = min(rest, store)
            middle = time + f.run_time * units / 2
            sums[MAKER] += (f.stock_price - f.store_price) * units * (n - middle)
            time, rest, store = time + f.run_time * units, rest - units, store - units
        notes[FINISH, i] = time
    sums[MISS] += max(0, time + max(f.run_setup, 1e-6) - n) + max(0, -sums[SPARE])


@njit(cache=True)
def serve(f, plan, high, notes, sums):
    """A unit leaves when its run ends, or else at the first run end or due time of its order."""
    n, stock, ready, run, chance = plan.shape[1], f.finished, f.now, f.first_run, f.first_run
    for k in range(n):
        due, owed = k + f.run_time, plan[ORDER, k]
        while chance < n and (plan[RUN, chance] <= 0 or notes[FINISH, chance] < k - EPS):
            chance += 1
        first = min(due, notes[FINISH, chance]) if chance < n else due
        sums[CUSTOMERS] += f.loss_price * (high[ORDER, k] - owed)
        while owed > EPS:
            if stock <= EPS:
                while run < n and plan[RUN, run] <= 0:
                    run += 1
                if run == n or notes[FINISH, run] > due + f.patience + EPS:
                    break
                stock, ready, run = stock + plan[RUN, run], notes[FINISH, run], run + 1
                continue
            units, leaves = min(owed, stock), max(ready, first)
            sums[CUSTOMERS] += f.wait_price * units * max(0, leaves - max(due, f.now))
            sums[MAKER] -= f.stock_price * units * (n - leaves)
            owed, stock = owed - units, stock - units
        notes[EXPIRED, k] = owed if owed > EPS else 0


@njit(cache=True)
def absorb(plan, low, high, row, units, start):
    """Add units to a row, at ``start`` as far as they fit, and then to the lots in use."""
    n = plan.shape[1]
    for step in range(2 * n):
        i = (start - step) % n
        if abs(units) < 1e-14:
            break
        if step == 0 or step >= n or plan[row, i] > 0:
            lot = min(high[row, i], max(low[row, i], plan[row, i] + units))
            plan[row, i], units = lot, units - (lot - plan[row, i])
    return units


@njit(cache=True)
def score(f, plan, low, high, notes, sums, usual, offsets, run, lot):
    """Balance a plan through this run and lot, cancel what would expire, and price it."""
    for _ in range(4):
        gap = f.finished_safety - f.finished
        for i in range(plan.shape[1]):
            gap += plan[ORDER, i] - plan[RUN, i]
        gap = absorb(plan, low, high, ORDER, -absorb(plan, low, high, RUN, gap, run), run)
        supply(f, plan, low, notes, sums)
        for _ in range(8):
            if abs(sums[SPARE]) < 1e-12:
                break
            good = notes[GOOD, lot] / plan[SUPPLY, lot] if plan[SUPPLY, lot] > 0 else 1.0
            left = absorb(plan, low, high, SUPPLY, -sums[SPARE] / max(good, 0.05), lot)
            supply(f, plan, low, notes, sums)
            if left < -1e-12:
                break
        make(f, plan, low, notes, sums)
        serve(f, plan, high, notes, sums)
        expired = 0.0
        for i in range(plan.shape[1]):
            plan[ORDER, i] -= notes[EXPIRED, i]
            expired += notes[EXPIRED, i]
        if not expired:
            break
    sums[MISS] += expired + abs(gap) + max(0, sums[SPARE] - 1e-9)
    total = sums[CUSTOMERS] + f.penalty * sums[MISS]
    for line in range(3):
        total += max(0, sums[line] + offsets[line])
    if f.change_cost:
        total += f.change_cost * (np.abs(plan[:2] - usual[:2]) > 1e-9).sum()
    return total


@njit(cache=True)
def pick(rng, n):
    return int(rng.random() * n)


@njit(cache=True)
def shake(rng, f, plan, low, high, notes, usual, heat):
    """One random move. It returns the run and the supplier's lot that take up any imbalance."""
    n = plan.shape[1]
    i = pick(rng, n) if rng.random() < 0.6 else min(pick(rng, n), pick(rng, n), pick(rng, n))
    j = min(n - 1, max(0, i + pick(rng, 5) - 2)) if rng.random() < 0.6 else pick(rng, n)
    rows, kind = (1, 2, 2, 3, 3, 4, 4, 6, 7, 7)[pick(rng, 10)], rng.random()
    units = (1 - 2 * pick(rng, 2)) * 10 ** (0.2 - (1.7 + 3.5 * (1 - heat)) * rng.random())
    lead = RUN if rows & 2 else SUPPLY if rows & 1 else ORDER
    if kind < 0.06:  # Empty a lot, or put it back.
        units = -plan[lead, i]
    elif kind < 0.14:
        units = usual[lead, i] - plan[lead, i]
    elif kind < 0.3:  # Match the output so far to some shipments or orders.
        upto = min(n, max(0, i + pick(rng, 5) - 1))
        units = f.material + low[RUN, f.first_run] + notes[GOOD, :upto].sum()
        if kind < 0.2:
            units = plan[ORDER, :upto].sum() - f.finished
        units = (units - plan[RUN, : i + 1].sum()) * (1 if rows & 2 else -1)
    elif kind < 0.36:  # End a run at a due time or a deadline.
        mark = notes[FINISH, i] - f.run_time - (f.patience if f.patience < 1e9 else 0)
        units = (math.floor(mark) + pick(rng, 2) - mark) / f.run_time
    other = pick(rng, n) if rng.random() < 0.3 else j
    cancels = rows & 4 and rng.random() < 0.7
    for row in range(3):
        if not rows >> row & 1:
            continue
        if kind > 0.94:  # Two cycles swap their lots.
            plan[row, i], plan[row, j] = plan[row, j], plan[row, i]
            continue
        at = j if row == ORDER and rows != 4 else i
        moved = min(high[row, at], max(low[row, at], plan[row, at] + units)) - plan[row, at]
        plan[row, at] += moved
        for k in range(min(j, other), 0 if cancels else max(j, other) + 1):
            if j == other or plan[row, k] > 0:
                plan[row, k] -= moved / (abs(j - other) + 1)
    for row in range(3):
        for k in range(n):
            lot = min(high[row, k], max(low[row, k], plan[row, k]))
            plan[row, k] = lot if lot > 1e-7 else low[row, k]
    lot = j if rng.random() < 0.5 else pick(rng, n)
    return j, max(lot, f.first_supply)


@njit(cache=True)
def anneal(rng, f, usual, low, high, notes, offsets, floor, population, rounds):
    n, sums = usual.shape[1], np.zeros(6)
    plans, kept = np.empty((population, 3, n)), np.empty((population, 5, n))
    scores, best, least, plan = np.empty(population), usual.copy(), np.inf, usual.copy()
    for p in range(population):
        plans[p], scores[p], kept[p] = usual, np.inf, notes
    for round_ in range(rounds):
        heat = 1 - round_ / rounds
        temperature = (min(least, scores.min()) + floor) * 10 ** (-5.5 + 4.5 * heat)
        for p in range(population):
            plan[:] = plans[p]
            run, lot = shake(rng, f, plan, low, high, kept[p], usual, heat)
            if rng.random() < 0.2:
                run, lot = shake(rng, f, plan, low, high, kept[p], usual, heat)
            new = score(f, plan, low, high, notes, sums, usual, offsets, run, lot)
            if sums[MISS] < EPS and new < least:
                best[:], least = plan, new
            if new < scores[p] - temperature * math.log(1 - rng.random()):
                plans[p], scores[p], kept[p] = plan, new, notes
        if round_ % (rounds // population // 2) == 0:  # The worst makes way for a good one.
            order = np.argsort(scores)
            worst, good = order[-1], order[pick(rng, 3)]
            plans[worst], scores[worst], kept[worst] = plans[good], scores[good], kept[good]
    return best, least


def global_search(state, cycles, rises, *, change_cost=0, seed=0, population=16, rounds=40_000):
    """The least harmful plan found that is on the calendar after ``cycles``, or None.

    ``rises(plan)`` simulates a plan, and returns how far the holding of supplier, link and
    manufacturer rise. One such call fixes what the walk leaves out of those lines.
    """
    rng, ideal = np.random.default_rng(seed), state.chain.ideal
    f, usual, low, high, notes = read(state, cycles, change_cost)
    setting, floor = (rng, f, usual, low, high, notes), 0.01 * ideal.cycle_cost

    def as_plan(plan):
        now = [state.cycle(state.first_cycle + i) for i in range(cycles)]
        supplies, runs = plan[SUPPLY] * ideal.supplier_lot_size, plan[RUN] * ideal.lot_size
        supplies[: f.first_supply] = [c.supplier.quantity for c in now[: f.first_supply]]
        runs[: f.first_run] = [c.manufacturer.quantity for c in now[: f.first_run]]
        cancelled = (high[ORDER] - plan[ORDER]) * ideal.lot_size + [c.cancelled for c in now]
        return Plan(state.first_cycle, supplies.tolist(), runs.tolist(), cancelled.tolist())

    rough, least = anneal(*setting, np.zeros(3), floor, 4, rounds // 4)
    if least == np.inf:
        return None
    sums = np.zeros(6)
    score(f, rough, low, high, notes, sums, usual, np.zeros(3), cycles - 1, cycles - 1)
    offsets = np.array(rises(as_plan(rough))) - sums[:3]
    best, least = anneal(*setting, offsets, floor, population, rounds)
    return as_plan(best if least < np.inf else rough)
