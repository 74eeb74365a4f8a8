"""What must hold on any plant, tried on seeded random ones."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from plant_pricer import YEAR, Priced, windows

from plants import DAY, random_plant
from relot.policies import Optimize, Resequence, Wait
from relot.sim.plant import Closure, Disruption, Outage, check_plan, fill_in, look_ahead

OPTIMIZED = (1000, 1003, 1004)
seeds = pytest.mark.parametrize(
    "seed", [*range(60), 142, 203, 272, 458, 739, 820, 2105, 2183, *OPTIMIZED]
)


def meddler(seed):
    """A policy that moves, resizes and drops rows, and cancels and promises, all at random."""
    rng = np.random.default_rng(seed)

    def policy(state):
        rows = []
        for row in state.queue(state.plan):
            if rng.random() > 0.2:
                continue
            time = state.time + int(rng.integers(20)) * DAY
            if row.id in state.unfilled:
                share = rng.choice([0, 0.5, 1]) if row.lost_sale_cost else 0
                cancelled = row.cancelled + share * state.unfilled[row.id]
                rows.append(row._replace(promised=time, cancelled=cancelled))
            elif state.can_move(row) and not any(r.firm for r in state.plan.jobs):
                rows.append(type(row)(row.id, row[1], row.quantity * rng.choice([0, 1, 1]), time))
        if any(job.firm or state.made(job) for job in state.plan.jobs):
            rows = [row for row in rows if row.id in state.unfilled and row.cancelled]
            rows = [row._replace(promised=None) for row in rows]
        return fill_in(state, state.plan.with_rows(*rows))

    return policy


def policy_for(seed):
    if seed in OPTIMIZED:
        return Optimize(effort=0.05, explain=False)
    return [Wait(), Resequence(), meddler(seed)][seed % 3]


def foreseeable(plant, trouble):
    """Goods that wait for inputs, and then spoil in a closure, make news that no plan foresees."""
    network, lanes = plant.network, {closure.lane for closure in trouble[1]}
    return not any(
        s.spoilage and network.draws[n] and s.lane in lanes for n, s in network.sources.items()
    )


@cache
def case(seed):
    plant, trouble = random_plant(np.random.default_rng(seed))
    return plant, trouble, plant.simulate(policy_for(seed), *trouble)


def moments(result):
    times = {job.id: (job.start, job.finish) for job in result.jobs}
    times |= {row.id: (row.departure, row.arrival) for row in result.shipments}
    return times | {order.id: (order.delivered,) for order in result.orders}


def assert_alike(times, lines, result, unit=1):
    for row, own in moments(result).items():
        expected = [time and time / unit for time in times[row]]
        assert own == pytest.approx(expected, abs=1e-9), row
    for line in {*lines, *result.lines}:
        assert result.lines.get(line, 0) == pytest.approx(lines.get(line, 0), abs=1e-4), line


@seeds
def test_times_and_costs_equal_the_closed_form(seed):
    plant, trouble, _ = case(seed)
    priced = Priced(plant.network, plant.plan)
    assert_alike(priced.times, priced.lines, plant.undisrupted, YEAR)
    # With all news at the start, one plan is in force from beginning to end.
    trouble = [[replace(each, known=0.0) for each in part] for part in trouble]
    state, plan = plant.simulate(policy_for(seed), *trouble, review=True).replans[0]
    begun = [job for job in plan.jobs if job.made is not None]
    if (
        foreseeable(plant, trouble)
        and all(map(state.holds_line, begun))
        and len(begun) == len(state.underway)
    ):
        priced = Priced(plant.network, plan, *trouble)
        assert_alike(priced.times, priced.lines, look_ahead(state, plan), YEAR)


@seeds
def test_looking_ahead_from_the_last_news_equals_the_simulation(seed):
    *_, result = case(seed)
    for state, plan in result.replans[-1:]:
        ahead = look_ahead(state, plan)
        assert_alike(moments(ahead), ahead.lines, result)
        assert ahead.costs.harm == pytest.approx(result.costs.harm, abs=1e-4)


def flows(result):
    """For each stock: the units that join it evenly between two times."""
    network, found = result.network, defaultdict(list)
    for start, end, actor, kind, _, units, _ in result.records:
        if kind in ("opening", "delivery"):
            found[actor].append((end, end, units if kind == "opening" else -units))
        elif kind in ("finish", "arrival"):
            key = (network.makes if kind == "finish" else network.brings)[actor]
            found[key].append((end, end, units))
        elif kind == "run" or (kind == "dispatch" and end >= 0):
            for key, each in (network.needs if kind == "run" else network.draws)[actor]:
                found[key].append((start, end, -each * units))
    return found


@seeds
def test_no_stock_is_ever_negative_and_each_ends_with_its_safety_stock(seed):
    plant, _, result = case(seed)
    for key, moves in flows(result).items():
        for _, now, _ in moves:
            level = sum(
                units if end <= now + 1e-10 else units * (now - start) / (end - start)
                for start, end, units in moves
                if start <= now
            )
            assert level > -1e-4, key
        left = sum(units for *_, units in moves)
        assert left == pytest.approx(result.end_stocks[key], abs=1e-5)
        assert left > plant.network.items[key].safety_stock - 1e-5


@seeds
def test_units_are_conserved(seed):
    *_, result = case(seed)
    totals = defaultdict(float)
    for *_, kind, row, units, _ in result.records:
        totals[row, kind] += units
    for rows, accounts in (
        (result.plan.jobs, ["begun run", "finish"]),
        (result.plan.shipments, ["dispatch", "transit", "arrival loss spoilage"]),
        (result.plan.orders, ["order", "delivery cancel expire"]),
    ):
        for row in rows:
            for kinds in accounts:
                units = sum(totals[row.id, kind] for kind in kinds.split())
                assert units == pytest.approx(row.quantity, abs=1e-6), (row, kinds)


@seeds
def test_a_line_does_one_thing_at_a_time_and_only_in_its_hours(seed):
    plant, (*_, outages), result = case(seed)
    network = plant.network
    for name, line in network.lines.items():
        own = [r for r in result.records if r[3] in ("setup", "run", "starved")]
        own = sorted(r for r in own if network.recipes[r[2]].line == name and r[1] > r[0] + 1e-9)
        assert all(a[1] <= b[0] + 1e-9 for a, b in pairwise(own))
        gaps = [(o.start * YEAR, o.end * YEAR) for o in outages if o.line == name or o.site]
        for start, end, recipe, kind, _, units, _ in own:
            if kind == "run":
                first, last = next(windows(line.calendar, network.start, gaps, start * YEAR))
                assert first < start * YEAR + 1e-5
                assert last > end * YEAR - 1e-5
                assert units == pytest.approx(
                    (end - start) * network.recipes[recipe].rate, abs=1e-4
                )


def secrets(rng, plant, struck, known):
    """A disruption, a closure and an outage, of which nothing shows until ``known``."""
    network, (line, *_) = plant.network, rng.permutation(list(plant.network.lines))
    due = {s: s.leaves + network.sources[s.source].lead_time for s in plant.plan.shipments}
    hits = [
        Disruption(row.id, 5 * DAY, 0.5, known, rng.choice([None, row.quantity / 2]))
        for row, time in due.items()
        if time > known and row.id not in struck
    ]
    lane, span = next(iter(network.sources.values())).lane, (known, known + 3 * DAY)
    return hits[:1], [Closure(*span, lane, known)], [Outage(*span, str(line), known=known)]


@seeds
def test_nothing_acts_on_news_before_it_is_known(seed):
    """Until news of more trouble comes, all is seen, decided and done as it would be without it."""
    plant, trouble, result = case(seed)
    rng = np.random.default_rng(seed)
    known = max([0, *(state.time for state, _ in result.replans[:2])]) + rng.uniform(0.01, 3) * DAY
    more = secrets(rng, plant, {hit.shipment for hit in trouble[0]}, known)
    other = plant.simulate(policy_for(seed), *map(list.__add__, trouble, more))
    seen = []
    for each in (result, other):
        early = [(s, plan) for s, plan in each.replans if s.time < known]
        done = [r for r in each.records if r[1] < known - 1e-9 and r[3] != "disruption"]
        done.sort(key=lambda record: (record[3], str(record[4])))
        seen.append(([(s.news, s.position, s.past, plan.queue()) for s, plan in early], done))
    assert leaves(seen[0]) == pytest.approx(leaves(seen[1]), abs=1e-7)
    assert other.replans[-1][0].time >= known - 1e-9


def leaves(value):
    if isinstance(value, dict):
        return leaves(list(value.items()))
    return (
        [x for each in value for x in leaves(each)] if isinstance(value, list | tuple) else [value]
    )


@seeds
def test_filling_in_keeps_the_rules_and_is_then_done(seed):
    plant, *_ = case(seed)
    state = plant.opening
    listed = [
        [r for r in rows if not r.proposed] for rows in (plant.plan.jobs, plant.plan.shipments)
    ]
    before = replace(state, plan=replace(plant.plan, jobs=listed[0], shipments=listed[1]))
    assert check_plan(before, plant.plan).queue() == plant.plan.queue()
    assert fill_in(state, plant.plan) == plant.plan
    assert plant.simulate(Wait(), review=True).costs.extra <= 0


@seeds
def test_resequence_never_foresees_more_harm_than_wait(seed):
    plant, trouble, result = case(seed)
    for state, _ in result.replans[: 2 * foreseeable(plant, trouble)]:
        harms = [look_ahead(state, p.plan(state)).costs.harm for p in (Resequence(), Wait())]
        assert harms[0] <= harms[1]


def test_the_random_plants_meet_every_kind_of_event():
    kinds = {record[3] for seed in range(60) for record in case(seed)[2].records}
    assert kinds >= {
        "starved",
        "stopped",
        "delayed",
        "loss",
        "spoilage",
        "cancel",
        "expire",
        "begun",
    }
    notes = [plan.note for seed in range(1, 60, 3) for _, plan in case(seed)[2].replans]
    assert any(note.startswith("put off") for note in notes)
    assert any(case(seed)[2].changes for seed in OPTIMIZED)
