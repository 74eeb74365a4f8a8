"""Chains and checks that the tests share."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from relot.sim import Chain, Closure, Demand, Disruption, Draft, Link, Manufacturer, Supplier

PAPER = Chain(
    Demand(rate=100_000, backorder_cost=20, lost_sale_cost=10),
    Supplier(rate=240_000, holding_cost=0.5, setup_cost=80, setup_time=0.0008),
    Manufacturer(
        rate=120_000, holding_cost=0.8, setup_cost=120, setup_time=0.0006, material_per_unit=2
    ),
)

# Small enough to solve by hand. A cycle lasts 10 years and an order is 100 units, due at 5.
# The supplier sets up for 1 and runs for 4 (idle 5); the manufacturer for 1 and 5 (idle 4).
TOY = Chain(
    Demand(rate=10, backorder_cost=1, lost_sale_cost=50),
    Supplier(rate=50, holding_cost=0.1, setup_cost=7, setup_time=1),
    Manufacturer(
        rate=20, holding_cost=0.2, setup_cost=11, setup_time=1, material_per_unit=2, lot_size=100
    ),
)


def changed(chain, **parts):
    """A chain with some values changed: changed(TOY, link={"lead_time": 3})."""
    return replace(
        chain, **{name: replace(getattr(chain, name), **values) for name, values in parts.items()}
    )


def random_chain(rng, features=False):
    """Every parameter varies, over several orders of magnitude. `features` adds the real world."""

    def maybe(value, chance=0.85):
        return value if rng.random() < chance else 0.0

    def scale(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    demand, cycle, per_unit = scale(1e1, 1e8), scale(0.003, 0.5), scale(0.2, 8)
    lot = demand * cycle
    loads = rng.uniform(0.3, 0.9, 2)
    setups = [maybe(rng.uniform(0, 0.5) * (1 - load) * cycle) for load in loads]
    price = scale(0.5, 50)
    holding = price * rng.uniform(0.02, 0.3)
    run_holding = holding * lot * cycle
    extras, link, patience = {}, Link(), None
    if features:
        extras = {
            "material_safety_stock": maybe(rng.uniform(0, 2) * lot * per_unit, 0.4),
            "finished_safety_stock": maybe(rng.uniform(0, 2) * lot, 0.4),
            "material_holding_cost": maybe(holding / per_unit * rng.random(), 0.5),
        }
        link = Link(
            lead_time=maybe(cycle * rng.choice([rng.uniform(0, 3.5), 1, 2]), 0.6),
            notice=str(rng.choice(["departure", "due", "arrival"])),
            spoilage=maybe(1 - (1 - rng.uniform(0, 0.5)) ** (1 / (365 * cycle)), 0.4),
            holding_cost=maybe(holding / per_unit * rng.random(), 0.4),
        )
        patience = maybe(rng.uniform(0, 2) * cycle) if rng.random() < 0.35 else None
    return Chain(
        Demand(
            rate=demand,
            backorder_cost=maybe(price / cycle * scale(0.02, 2), 0.95),
            lost_sale_cost=maybe(price, 0.95),
            patience=patience,
        ),
        Supplier(
            rate=demand * per_unit / loads[0],
            holding_cost=holding / per_unit * rng.uniform(0.1, 1),
            setup_cost=run_holding * scale(0.05, 1),
            setup_time=setups[0],
        ),
        Manufacturer(
            rate=demand / loads[1],
            holding_cost=holding,
            setup_cost=run_holding * scale(0.05, 1),
            setup_time=setups[1],
            material_per_unit=per_unit,
            lot_size=lot,
            **extras,
        ),
        link,
    )


def random_disruption(rng, chain, shipment=1):
    """Delays of none, part of a cycle, exactly some cycles or many; losses of none, some or all."""
    cycles = rng.choice(
        [0, rng.uniform(0, 1), rng.uniform(0, 1), rng.integers(1, 3), 6 * rng.random()]
    )
    loss = rng.choice([0, rng.random(), rng.random(), 1])
    return Disruption(shipment, float(cycles * chain.ideal.cycle), float(loss))


def random_trouble(rng, chain, closures=False, last=8):
    """One to four disruptions, which may overlap, and up to two closures."""
    shipments = sorted(rng.integers(1, last + 1, rng.integers(1, 5)))
    hits = [random_disruption(rng, chain, int(shipment)) for shipment in shipments]
    count = rng.integers(0, 3) if closures else 0
    starts = rng.uniform(chain.departure(1), last * chain.ideal.cycle, count)
    return hits, [Closure(start, start + rng.uniform(0, 2) * chain.ideal.cycle) for start in starts]


class RandomPlans:
    """A policy that makes wild but feasible plans: zero lots, a late supplier, starved runs."""

    name = "random"

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def plan(self, state):
        rng, draft, ideal = self.rng, Draft(state), state.chain.ideal
        expired = any(news.kind == "expired" for news in state.news)
        last = state.disrupted_cycle + int(rng.integers(0, 5))
        for cycle in () if expired else range(state.first_cycle, last + 1):
            entry, index = state.cycle(cycle), draft.index(cycle)
            for run, lots, usual in (
                (entry.supplier, draft.supplier_quantities, ideal.supplier_lot_size),
                (entry.manufacturer, draft.quantities, ideal.lot_size),
            ):
                if run.status != "done":
                    lots[index] = max(run.made, usual * float(rng.choice([0, 1, 2 * rng.random()])))
        draft.drop_surplus()
        draft.cancel(
            state.first_cycle, max(0.0, draft.output_gap()) * float(rng.choice([0, 0.5, 1]))
        )
        draft.change_run(last, draft.output_gap())
        draft.change_supply(last, max(0.0, draft.material_gap()) * float(rng.choice([0, 1])))
        draft.replace_material()
        return draft.plan()


def assert_sound(result):
    """Conservation and causality, checked on the log alone."""
    chain, log = result.chain, list(result.log)
    maker, lot = chain.manufacturer, chain.ideal.lot_size
    per_unit, instant, crumb = maker.material_per_unit, 4 * chain.time_tolerance, 1e-8 * lot
    amount = defaultdict(lambda: defaultdict(float))
    for event in log:
        assert event.end >= event.start
        assert event.quantity >= -crumb
        amount[event.cycle][event.actor, event.kind] += event.quantity
    for cycle in range(1, result.cycles + 1):
        of = amount[cycle]
        settled = sum(of["customers", kind] for kind in ("delivery", "cancel", "expire"))
        assert settled == pytest.approx(lot, abs=crumb), f"order {cycle} is not settled"
        assert of["customers", "order"] == lot
        ends = sum(of["link", kind] for kind in ("arrival", "loss", "spoilage"))
        assert ends == pytest.approx(of["supplier", "finish"], abs=crumb * per_unit)
        for actor, unit in (("supplier", per_unit), ("manufacturer", 1)):
            assert of[actor, "run"] == pytest.approx(of[actor, "finish"], abs=crumb * unit)

    for actor, stage in (("supplier", chain.supplier), ("manufacturer", maker)):
        spans = result.log.select("idle", "setup", "run", "starved", actor=actor)
        spans.sort(key=lambda span: span.start + span.end)
        for before, after in pairwise(spans):
            assert after.start == pytest.approx(before.end, abs=instant), (before, after)
            assert after.cycle >= before.cycle
        for span in result.log.select("run", actor=actor):
            assert span.end - span.start == pytest.approx(span.quantity / stage.rate, abs=instant)

    arrivals = result.log.select("arrival")
    assert [event.cycle for event in arrivals] == sorted(event.cycle for event in arrivals)
    runs = result.log.select("run", actor="manufacturer")
    store = maker.material_safety_stock
    for arrival in arrivals:
        used = sum(
            min(run.quantity, max(0, arrival.start - run.start - instant) * maker.rate)
            for run in runs
        )
        assert per_unit * used <= store + crumb * per_unit, f"material used before {arrival}"
        store += arrival.quantity
    made = sum(run.quantity for run in runs)
    assert store - per_unit * made >= maker.material_safety_stock - crumb * per_unit

    stock = maker.finished_safety_stock
    for event in log:
        if (event.actor, event.kind) == ("manufacturer", "finish"):
            stock += event.quantity
        elif event.kind == "delivery":
            stock -= event.quantity
            assert stock >= -crumb, f"{event} is served from nothing"
            assert event.start >= chain.cycle_start(event.cycle) - instant
    assert stock == pytest.approx(maker.finished_safety_stock, abs=crumb)
    assert max(event.end for event in log) <= chain.cycle_start(result.cycles + 1) + instant


def spans(result, *kinds, actor=None):
    """Events as (start, end, kind, cycle, quantity), rounded to compare with a literal list."""
    return [
        (round(e.start, 9), round(e.end, 9), e.kind, e.cycle, round(e.quantity, 9))
        for e in result.log.select(*kinds, actor=actor)
    ]


def leaves(result, cycle):
    """Just before a shipment leaves. A lot that is cut while it is made leaves early."""
    ends = [e.end for e in result.log.select("finish", actor="supplier") if e.cycle == cycle]
    return min([result.chain.departure(cycle), *ends]) - 10 * result.chain.time_tolerance
