"""Seeded cases on the two-stage chain, across all features and built-in policies.

chain.json.gz is a frozen record of what they gave before the engine was rebuilt for networks. It
is the code's own output, so it guards against change and proves nothing about correctness. For
`optimize` it holds the plans too, so that the engine and the search are checked apart. Only when a
result is meant to change, write it anew:

    PYTHONPATH=tests python tests/frozen/frozen_cases.py
"""

import gzip
import json
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from relot.policies import CatchUp, Manual, Optimize, Paper, Wait
from relot.sim import Closure, Disruption, Plan, RelotError, look_ahead, simulate, summarize
from support import TOY, RandomPlans, changed, random_chain, random_trouble

RECORD = Path(__file__).with_name("chain.json.gz")
CASES = 490
POLICIES = ("wait", "catch-up", "paper", "paper 5", "manual", "random", "optimize")


def case(seed):
    """A chain and its trouble. In every third, whole numbers make events coincide."""
    rng = np.random.default_rng([11, seed])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    if seed % 3:
        chain = random_chain(rng, features=seed % 5 > 0)
        hits, closures = random_trouble(rng, chain, closures=seed % 2 == 0, last=6)
        step = chain.ideal.cycle * rng.random()
    else:
        setup = {"setup_time": pick(0, 1)}
        stocks = {"material_safety_stock": pick(0, 100, 200), "finished_safety_stock": pick(0, 100)}
        chain = changed(
            TOY,
            demand={"patience": pick(None, None, 0, 5, 10)},
            supplier=setup,
            manufacturer={**setup, **stocks, "material_holding_cost": pick(0, 0.05)},
            link={"lead_time": pick(0, 5, 10, 15), "notice": pick("departure", "due", "arrival")},
        )
        shipments = sorted(rng.integers(1, 6, rng.integers(1, 4)).tolist())
        hits = [Disruption(n, pick(*range(26)), pick(0, 0.5, 1)) for n in shipments]
        starts = rng.integers(0, 40, rng.integers(0, 3)).tolist()
        closures, step = [Closure(start, start + pick(*range(16))) for start in starts], 5
    if seed % 4 == 1:
        hits = [replace(h, known=chain.departure(h.shipment) + pick(0, 1, 3) * step) for h in hits]
    return chain, hits, closures


def policy(seed, chain):
    lot, name = chain.ideal.lot_size, POLICIES[seed % len(POLICIES)]
    return {
        "wait": Wait,
        "catch-up": CatchUp,
        "paper": Paper,
        "paper 5": lambda: Paper(5),
        "manual": lambda: Manual([0.5 * lot, 1.25 * lot, lot]),
        "random": lambda: RandomPlans(seed),
        "optimize": Optimize,
    }[name]()


def replaying(plans):
    """A policy that gives these supplier's lots, runs and cancellations, one plan after another."""
    left = iter(plans)
    return lambda state: Plan(state.first_cycle, *next(left))


def observe(seed, plans=None):
    """What a case gives: money in cycle costs, quantities in lots and times in cycles.

    Any ``plans`` take the place of its policy.
    """
    chain, hits, closures = case(seed)
    ideal = chain.ideal

    def money(*costs):
        return [cost / ideal.cycle_cost for cost in costs]

    def lots(*quantities):
        return [quantity / ideal.lot_size for quantity in quantities]

    def times(*moments):
        return [None if time is None else time / ideal.cycle for time in moments]

    def chosen():
        return policy(seed, chain) if plans is None else replaying(plans)

    try:
        result = simulate(chain, hits, chosen(), closures=closures)
    except RelotError as error:
        return {"refused": type(error).__name__}
    seen = {"harm": money(result.costs.harm)[0], "costs": money(*astuple(result.costs))}
    seen["by cycle"] = [money(*row[1:]) for row in result.costs_by_cycle().to_numpy().tolist()[:12]]
    seen["service"] = [*astuple(result.service)[:2], *times(*astuple(result.service)[2:])]
    seen["by lot"], seen["off"] = money(result.backorder_by_lot), result.cycles_off_calendar
    seen["lots"] = [
        lots(*lot[1:4], lot.received) + times(*lot[4:7], *lot[8:]) for lot in result.lots
    ]
    events = {}
    for event in result.log:
        totals = events.setdefault(f"{event.actor} {event.kind}", [0.0, 0.0])
        totals[0] += times(event.end - event.start)[0]
        totals[1] += lots(event.quantity)[0]
    seen["events"] = {name: totals for name, totals in events.items() if max(totals) > 1e-8}
    seen["news"] = [
        [*times(state.time), len(state.cycles), *lots(state.material, state.finished)]
        + [[n.kind, n.cycle, *times(n.delay), *lots(n.lost)] for n in sorted(state.news)]
        for state, _ in result.replans
    ]
    for state, plan in result.replans[:1] + result.replans[-1:]:
        ahead = look_ahead(state, plan)
        seen.setdefault("forecasts", []).append(
            money(*astuple(ahead.costs)) + lots(ahead.late, ahead.expired) + times(*ahead.finishes)
        )
    summary = summarize(chain, hits, chosen(), closures=closures, cycles=20)
    seen["summary"] = [summary.cycles, *money(*astuple(summary.costs))]
    return seen


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [rounded(each) for each in value]
    return round(value, 12) if isinstance(value, float) else value


def differences(now, then, where=""):
    """Where two observations differ by more than 1e-9."""
    if isinstance(now, dict) and isinstance(then, dict) and now.keys() == then.keys():
        return [d for key in now for d in differences(now[key], then[key], f"{where}/{key}")]
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        pairs = enumerate(zip(now, then, strict=True))
        return [d for index, pair in pairs for d in differences(*pair, f"{where}/{index}")]
    numbers = isinstance(now, int | float) and isinstance(then, int | float)
    same = abs(now - then) <= 1e-9 * max(1, abs(then)) if numbers else now == then
    return [] if same else [f"{where}: {now} was {then}"]


def record(seed):
    seen = rounded(observe(seed))
    if POLICIES[seed % len(POLICIES)] == "optimize":
        (chain, hits, closures), plans = case(seed), seen.setdefault("plans", [])

        def noting(state):
            plan = Optimize().plan(state)
            plans.append([plan.supplier_quantities, plan.quantities, plan.cancelled])
            return plan

        simulate(chain, hits, noting, closures=closures)
    return seen


if __name__ == "__main__":
    text = json.dumps([record(seed) for seed in range(CASES)], separators=(",", ":"))
    RECORD.write_bytes(gzip.compress(text.encode(), mtime=0))
