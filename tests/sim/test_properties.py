"""What must hold on any chain, with any disruptions and any feasible plans."""

import gc
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relot.policies import CatchUp, Paper, Wait
from relot.sim import Closure, Disruption, simulate, summarize
from relot.sim.engine.clock import Clock
from support import (
    PAPER,
    TOY,
    RandomPlans,
    assert_sound,
    changed,
    leaves,
    random_chain,
    random_disruption,
    random_trouble,
)

POLICIES = {
    "wait": lambda seed: Wait(),
    "catch-up": lambda seed: CatchUp(),
    "paper": lambda seed: Paper(),
    "paper with a window": lambda seed: Paper(1 + seed % 5),
    "random plans": RandomPlans,
}
every_policy = pytest.mark.parametrize("make", POLICIES.values(), ids=POLICIES)
plain_and_real = pytest.mark.parametrize("features", [False, True], ids=["plain", "real"])


def cases(features, count):
    for seed in range(count):
        rng = np.random.default_rng([seed, features])
        chain = random_chain(rng, features)
        yield seed, rng, chain, *random_trouble(rng, chain, closures=features)


@every_policy
@plain_and_real
def test_every_run_ends_and_conserves_material_and_orders(make, features):
    for seed, _, chain, hits, closures in cases(features, 100):
        assert_sound(simulate(chain, hits, make(seed), closures=closures))


@every_policy
@plain_and_real
def test_skipping_gives_the_same_totals(make, features):
    for seed, rng, chain, hits, closures in cases(features, 50):
        hits.append(random_disruption(rng, chain, 40))
        full = simulate(chain, hits, make(seed), closures=closures, cycles=60)
        fast = summarize(chain, hits, make(seed), closures=closures, cycles=60)
        assert fast.cycles == full.cycles
        assert asdict(fast.costs) == pytest.approx(asdict(full.costs), abs=1e-9 * full.costs.total)
        assert asdict(fast.service) == pytest.approx(asdict(full.service), abs=1e-9)


def before(result, time):
    """What the stages and customers had begun before a time, in the 12 cycles of every run."""
    return sorted(
        (event.actor, event.kind, event.cycle, event.start)
        for event in result.log
        if event.start < time and event.cycle <= 12
        if event.kind in ("setup", "run", "finish", "delivery", "cancel")
    )


@every_policy
@plain_and_real
def test_nothing_changes_before_the_news(make, features):
    for seed, rng, chain, hits, closures in cases(features, 40):
        later = random_disruption(rng, chain, 9)
        one, other = (
            simulate(chain, trouble, make(seed), closures=closures, cycles=12)
            for trouble in (hits, [*hits, later])
        )
        known = leaves(one, 9) + (chain.link.notice != "departure") * chain.link.lead_time
        assert before(one, known) == before(other, known)
        assert [r for r in one.replans if r.state.time < known] == [
            r for r in other.replans if r.state.time < known
        ]


@every_policy
def test_decisions_are_the_same_until_an_overdue_shipment_comes(make):
    for seed, rng, chain, hits, _ in cases(True, 40):
        chain = changed(chain, link={"notice": "arrival"})
        delay, cycle = rng.uniform(0.1, 3) * chain.ideal.cycle, chain.ideal.cycle
        closure = Closure(chain.cycle_start(4) + delay, chain.cycle_start(4) + delay + cycle)
        one = simulate(chain, [*hits, Disruption(4, delay)], make(seed), cycles=12)
        worse = [*hits, Disruption(4, delay + cycle, 0.5)]
        other = simulate(chain, worse, make(seed), closures=[closure], cycles=12)
        known = leaves(one, 4) + chain.link.lead_time + delay
        assert [r for r in one.replans if r.state.time < known] == [
            r for r in other.replans if r.state.time < known
        ]


whole = st.integers


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    hits=st.lists(
        st.builds(Disruption, whole(1, 5), whole(0, 25), st.sampled_from([0, 0.5, 1])), max_size=4
    ),
    closures=st.lists(st.tuples(whole(0, 40), whole(0, 15)), max_size=2),
    lead_time=st.sampled_from([0, 5, 10, 15]),
    setup_time=whole(0, 1),
    notice=st.sampled_from(["departure", "due", "arrival"]),
    patience=st.sampled_from([None, 0, 5, 10]),
    stocks=st.tuples(st.sampled_from([0, 100, 200]), st.sampled_from([0, 100])),
    name=st.sampled_from(sorted(POLICIES)),
)
def test_simultaneous_events(hits, closures, lead_time, setup_time, notice, patience, stocks, name):
    """Whole numbers make events coincide all the time."""
    safety = dict(zip(("material_safety_stock", "finished_safety_stock"), stocks, strict=True))
    chain = changed(
        TOY,
        demand={"patience": patience},
        supplier={"setup_time": setup_time},
        manufacturer={"setup_time": setup_time, **safety},
        link={"lead_time": lead_time, "notice": notice},
    )
    closed = [Closure(start, start + length) for start, length in closures]
    hits = sorted(hits, key=lambda hit: hit.shipment)
    full = simulate(chain, hits, POLICIES[name](0), closures=closed, cycles=12)
    assert_sound(full)
    fast = summarize(chain, hits, POLICIES[name](0), closures=closed, cycles=12)
    assert fast.costs.extra == pytest.approx(full.costs.extra, abs=1e-9 * full.costs.total)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
@pytest.mark.parametrize("policy", [Wait(), CatchUp(), Paper(5)])
def test_rounding_does_no_harm_at_any_scale(scale, policy):
    def scaled(stage):
        return replace(stage, rate=stage.rate * scale, setup_cost=stage.setup_cost * scale)

    chain = replace(
        PAPER,
        demand=replace(PAPER.demand, rate=PAPER.demand.rate * scale),
        supplier=scaled(PAPER.supplier),
        manufacturer=scaled(PAPER.manufacturer),
    )
    usual = simulate(PAPER, [Disruption(1, 0.04, 0.3)], policy).costs.extra
    far = summarize(chain, [Disruption(900_000, 0.04, 0.3)], policy)
    assert far.costs.extra == pytest.approx(usual * scale, rel=1e-7)


def test_a_finished_recovery_leaves_nothing_for_the_garbage_collector():
    def clocks():
        return sum(type(each) is Clock for each in gc.get_objects())

    gc.collect()
    before = clocks()
    gc.disable()
    try:
        summarize(PAPER, [Disruption(shipment, 0.04, 0.3) for shipment in (1, 50, 99)], CatchUp())
        assert clocks() == before
    finally:
        gc.enable()
