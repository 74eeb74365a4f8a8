"""A slow global search for the cheapest recovery, to judge the policy `optimize` by.

It shares no code with the policy or the look-ahead: a population of plans is annealed under
random moves and priced by its own formulas. It covers the paper's model, in which shipment 1 is
hit. Quantities are in ideal lots and times in cycles.
"""

import numpy as np

from relot.sim import Plan

EPS = 1e-10
SUPPLY, RUN, ORDER = range(3)


class Prices:
    """Prices many plans at once. A plan is a 3 × n array of supplier lots, runs and kept orders."""

    def __init__(self, chain, disruption, cycles):
        ideal, supplier, maker = chain.ideal, chain.supplier, chain.manufacturer
        lot, material, length = ideal.lot_size, ideal.supplier_lot_size, ideal.cycle
        self.chain, self.cycles, self.starts = chain, cycles, np.arange(cycles, dtype=float)
        self.delay, self.kept = disruption.delay / length, 1 - disruption.loss
        self.supply, self.run = material / supplier.rate / length, lot / maker.rate / length
        self.setups = supplier.setup_time / length, maker.setup_time / length
        self.holding = maker.holding_cost * lot * length
        self.waiting = chain.demand.backorder_cost * lot * length
        self.losing = chain.demand.lost_sale_cost * lot
        # Shipment 1 has left and run 1 is set up, so their costs are the same for every plan.
        self.sunk = supplier.setup_cost + supplier.run_holding(material) + maker.setup_cost
        self.penalty = 30 * (self.losing + cycles * self.waiting + ideal.cycle_cost) / self.run

    def extra(self, plans):
        """The extra cost of each plan, and how far it overruns its last cycle."""
        chain, (supplies, runs, orders) = self.chain, plans.transpose(1, 0, 2)
        supplier, sent, used = chain.supplier, supplies > EPS, runs > EPS
        busy = np.cumsum(np.where(sent, self.setups[0] + self.supply * supplies, 0), axis=1)
        ends = busy + np.maximum.accumulate(np.where(sent, self.starts - busy, -np.inf), axis=1)
        received = np.cumsum(supplies, axis=1) - (1 - self.kept)
        before = np.concatenate([np.zeros((len(plans), 1)), received[:, :-1]], axis=1)
        output, demand = np.cumsum(runs, axis=1), np.cumsum(orders, axis=1)

        # Unit u is made at run · u plus a lag, which only grows: by set-ups and late material.
        lags = np.where(
            received > before + EPS, np.maximum(ends, self.delay) - self.run * before, 0
        )
        shares = _overlaps(output, runs, received, received - before)
        needed = np.where(shares > EPS, lags[:, None, :], -np.inf)
        needed = np.maximum.accumulate(needed, axis=2)
        lag, first_lags, last_lags = np.zeros(len(plans)), np.zeros_like(runs), np.zeros_like(runs)
        for i in range(self.cycles):
            if i:
                ready = np.maximum(lag + self.setups[1], i - self.run * output[:, i - 1])
                lag = np.where(used[:, i], ready, lag)
            first_lags[:, i] = lag
            last_lags[:, i] = lag = np.maximum(lag, needed[:, i, -1])
        finishes = last_lags + self.run * output
        paused = last_lags[:, :, None] - np.maximum(first_lags[:, :, None], needed)
        held = np.einsum("pij,pij->p", shares, paused) + self.run * (runs**2).sum(axis=1) / 2

        # A unit leaves when its run ends, or else at the first run end or due time of its order.
        dues, ended = self.starts + self.run, finishes[:, :, None]
        serving = np.where(used[:, :, None] & (ended >= self.starts - EPS), ended, np.inf)
        chances = np.minimum(serving.min(axis=1), dues)[:, None, :]
        shares = _overlaps(output, runs, demand, orders)
        held += np.einsum("pik,pik->p", shares, np.maximum(chances - ended, 0))
        waited = np.einsum("pik,pik->p", shares, np.maximum(ended - dues, 0))

        cost = self.sunk + self.holding * held + self.waiting * waited
        cost += self.losing * (self.cycles - demand[:, -1])
        cost += supplier.setup_cost * sent[:, 1:].sum(axis=1)
        cost += chain.manufacturer.setup_cost * used[:, 1:].sum(axis=1)
        cost += supplier.run_holding(chain.ideal.supplier_lot_size * supplies[:, 1:]).sum(axis=1)
        overrun = np.maximum(ends[:, -1] + self.setups[0] + self.supply - self.cycles, 0)
        overrun += np.maximum(finishes[:, -1] + self.setups[1] - self.cycles, 0)
        return cost - self.cycles * chain.ideal.cycle_cost, overrun


def _overlaps(tops, sizes, other_tops, other_sizes):
    top = np.minimum(tops[:, :, None], other_tops[:, None, :])
    bottom = np.maximum((tops - sizes)[:, :, None], (other_tops - other_sizes)[:, None, :])
    return np.maximum(top - bottom, 0)


# Which rows a move changes. With the orders among them, it may also cancel or restore units.
_ROWS = np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, 1, 0], [0, 0, 1], [1, 1, 1], [1, 1, 1]])


def _neighbours(rng, plans, lost, heat):
    """One random move for each plan. Every move keeps a plan in balance."""
    count, _, n = plans.shape
    each, index = np.arange(count), np.arange(n)
    rows = _ROWS[rng.integers(len(_ROWS), size=count)]
    source = rng.integers(n, size=count)
    near = np.clip(source + rng.choice([-2, -1, -1, 1, 1, 2], size=count), 0, n - 1)
    target = np.where(rng.random(count) < 0.6, near, rng.integers(n, size=count))
    # The units go to one cycle, or evenly to the lots in use in a range of cycles.
    other = np.where(rng.random(count) < 0.6, target, rng.integers(n, size=count))
    spread = (index >= np.minimum(target, other)[:, None]) & (
        index <= np.maximum(target, other)[:, None]
    )
    takers = spread[:, None, :] & ((plans > EPS) | (target == other)[:, None, None])
    takers[:, SUPPLY, 0] = False
    takers[:, SUPPLY, 1] |= ~takers[:, SUPPLY].any(axis=1)
    takers[each, RUN, target] |= ~takers[:, RUN].any(axis=1)
    takers[each, ORDER, target] |= ~takers[:, ORDER].any(axis=1)
    takers = takers / takers.sum(axis=2, keepdims=True)
    givers = np.zeros_like(plans)
    givers[each, :, source] = 1
    givers[source == 0, SUPPLY] = index == 1
    cancels = rows.all(axis=1)
    takers[cancels, :2], givers[cancels, :2] = 0, takers[cancels, :2]
    takers[cancels, ORDER] = 0
    change = rows[:, :, None] * (takers - givers)

    # The amount is random, or just what empties a lot or matches a run to its material or orders.
    amount = rng.choice([-1, 1], size=count) * 10 ** rng.uniform(-1.5 - 3 * (1 - heat), 0.2, count)
    totals, at = np.cumsum(plans, axis=2), np.minimum(source, target)
    way = np.where(source < target, 1, -1) * np.where(rows[:, RUN], 1, -1)
    beside = np.clip(at + rng.integers(-1, 3, size=count), 0, n - 1)
    marks = (totals[each, SUPPLY, beside] - lost, totals[each, ORDER, beside])
    kind = rng.random(count)
    amount = np.where(kind < 0.12, way * (totals[each, RUN, at] - marks[0]), amount)
    amount = np.where(kind < 0.04, way * (totals[each, RUN, at] - marks[1]), amount)
    amount = np.where(kind > 0.9, 9.0, amount)
    change *= amount[:, None, None]
    room = np.where(change < 0, plans, np.inf)
    room[:, ORDER] = np.where(change[:, ORDER] > 0, 1 - plans[:, ORDER], room[:, ORDER])
    share = (np.maximum(room, 0) / np.maximum(abs(change), 1e-300).clip(1e-30)).min(
        axis=(1, 2), where=change != 0, initial=1.0
    )
    moved = plans + share[:, None, None] * change

    # Now and then two neighbouring cycles swap their lots instead.
    swaps = np.flatnonzero((rng.random(count) < 0.1) & (np.minimum(source, near) > 0))
    for row in (SUPPLY, RUN):
        some = swaps[rows[swaps, row] > 0]
        moved[some] = plans[some]
    for row in (SUPPLY, RUN):
        some = swaps[rows[swaps, row] > 0]
        moved[some, row, source[some]] = plans[some, row, near[some]]
        moved[some, row, near[some]] = plans[some, row, source[some]]
    return np.where(moved < EPS, 0, moved)


def global_search(chain, disruption, cycles, *, seed=0, population=96, rounds=4000):
    """The cheapest plan found that is back on the calendar after ``cycles``, and its extra cost."""
    rng, prices = np.random.default_rng(seed), Prices(chain, disruption, cycles)
    plans = np.ones((population, 3, cycles))
    plans[:, 1:, 0] = prices.kept

    def score(plans):
        extra, overrun = prices.extra(plans)
        return extra + prices.penalty * overrun, overrun

    scores, _ = score(plans)
    best, least = None, np.inf
    for round_ in range(rounds):
        heat = 1 - round_ / rounds
        size = abs(min(least, scores.min())) + 0.1 * chain.ideal.cycle_cost
        temperature = size * 10 ** (-5.5 + 4.3 * heat)
        moved = _neighbours(rng, plans, 1 - prices.kept, heat)
        new, overrun = score(moved)
        if (on_time := np.where(overrun > EPS, np.inf, new)).min() < least:
            best, least = moved[on_time.argmin()], on_time.min()
        taken = new < scores + temperature * rng.exponential(size=population)
        plans[taken], scores[taken] = moved[taken], new[taken]
        if round_ % (rounds // 40) == 0:  # The worst few make way for copies of the best.
            order, few = np.argsort(scores), population // 12
            plans[order[-few:]], scores[order[-few:]] = plans[order[:few]], scores[order[:few]]
    lot, material = chain.ideal.lot_size, chain.ideal.supplier_lot_size
    columns = (best[SUPPLY] * material, best[RUN] * lot, (1 - best[ORDER]) * lot)
    return Plan(1, *(column.tolist() for column in columns)), float(least)
