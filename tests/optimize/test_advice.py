"""`optimize` as a planner meets it: little harm, few changes, whole units and nothing left over."""

import numpy as np
import pytest

from benchmarks.optimize_cases import real_case
from relot.policies import CatchUp, Optimize, Paper, Wait
from relot.policies.optimize import advice, recovery
from relot.policies.optimize.problem import Problem
from relot.policies.optimize.schedule import Schedule
from relot.sim import (
    Chain,
    Closure,
    Demand,
    Disruption,
    Draft,
    Link,
    Manufacturer,
    Supplier,
    check_plan,
    look_ahead,
    simulate,
)
from support import TOY, RandomPlans, assert_sound, changed, random_chain, random_disruption

DAY, WEEK = 1 / 365, 7 / 365
PUMPS = Chain(
    Demand(rate=2000 / WEEK, backorder_cost=0.2 / DAY, lost_sale_cost=12),
    Supplier(rate=5600 / WEEK, holding_cost=2, setup_cost=200, setup_time=DAY / 4),
    Manufacturer(
        rate=2600 / WEEK,
        holding_cost=9,
        setup_cost=450,
        setup_time=DAY / 3,
        material_per_unit=2,
        lot_size=4000,
        material_holding_cost=3,
    ),
    Link(lead_time=WEEK, holding_cost=3),
)
FEATURES = {
    "none": {},
    "spoilage": {"link": {"spoilage": 0.02}},
    "material stock": {"manufacturer": {"material_safety_stock": 2000}},
    "finished stock": {"manufacturer": {"finished_safety_stock": 1000}},
    "news when due": {"link": {"notice": "due"}},
    "news on arrival": {"link": {"notice": "arrival"}},
}


def changes(result):
    ideal = result.chain.ideal
    return sum(
        (lot.supplier_quantity != pytest.approx(ideal.supplier_lot_size))
        + (lot.quantity != pytest.approx(ideal.lot_size))
        for lot in result.lots
    )


def spare_material(result):
    per_unit = result.chain.manufacturer.material_per_unit
    return sum(lot.received - per_unit * lot.quantity for lot in result.lots)


@pytest.mark.parametrize("change_cost", [None, 0])
def test_a_minutes_delay_changes_nothing_although_larger_lots_would_be_cheaper(change_cost):
    chain, hit = changed(PUMPS, manufacturer={"lot_size": 1000}), [Disruption(1, DAY / 1440)]
    result = simulate(chain, hit, Optimize(change_cost=change_cost))
    assert changes(result) == 0
    # 1,000 units wait a minute at 0.20 a day, and 2,000 of material travel for it at 3 a year.
    assert result.costs.harm == pytest.approx((200 + 6000 * DAY) / 1440)
    assert simulate(chain, hit, Optimize(goal="cost")).costs.extra < 0


def test_a_change_is_made_only_if_it_earns_its_cost():
    # Replacing 40 of material in one lot raises its holding by 0.1 (240² - 200²) / 100 = 17.6,
    # and in two by 2 × 0.1 (220² - 200²) / 100 = 16.8. The safety stock covers the runs.
    chain = changed(TOY, manufacturer={"material_safety_stock": 100})
    for change_cost, lots, harm in ((0.9, [240], 17.6), (0.5, [220, 220], 16.8)):
        result = simulate(chain, [Disruption(1, loss=0.2)], Optimize(change_cost=change_cost))
        assert [lot.supplier_quantity for lot in result.lots[1:]] == lots
        assert result.costs.harm == pytest.approx(harm)


def test_the_default_change_cost_is_a_twentieth_of_a_cycle():
    # A cycle costs 7 + 11 in set-ups, and 0.1 × 200² / 100 + 0.2 × 100² / 40 in holding.
    plan = simulate(TOY, [Disruption(1, delay=1)], Optimize()).replans[0].plan
    assert plan.details["change_cost"] == pytest.approx(108 / 20)


@pytest.mark.parametrize("feature", FEATURES)
def test_what_can_be_made_in_time_is_made_for_customers_without_patience(feature):
    # The run has 4,000 / 2,600 weeks less 6 days, for 1,771 units, and 1,000 more if its
    # material is in stock. Finished stock that is handed out could not be rebuilt in time.
    chain = changed(PUMPS, demand={"patience": 0}, **FEATURES[feature])
    result = simulate(chain, [Disruption(1, 6 * DAY)], Optimize())
    lost = 1229 if feature == "material stock" else 2229
    assert sum(lot.cancelled for lot in result.lots) == lost
    assert result.costs.harm < 12 * lost + 300


def test_so_it_is_after_a_closure():
    chain = changed(PUMPS, demand={"patience": 0})
    result = simulate(chain, [], Optimize(), closures=[Closure(-6 * DAY, 0)])
    assert [(lot.quantity, lot.cancelled) for lot in result.lots] == [(1771, 2229), (4000, 0)]


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize(("days", "loss"), [(0, 0.333), (9, 0.2), (20, 0.555), (30, 0), (0, 1)])
def test_plans_are_whole_and_leave_no_material_for_another_unit(feature, days, loss):
    chain, hit = changed(PUMPS, **FEATURES[feature]), [Disruption(1, days * DAY, loss)]
    result = simulate(chain, hit, Optimize())
    assert_sound(result)
    for lot in result.lots:
        assert lot.supplier_quantity % 1 == lot.quantity % 1 == lot.cancelled % 1 == 0
    assert -1e-6 < spare_material(result) < 2
    # A lot that is a hair off whole is planned in fractions. Rounding costs two sales at most.
    free = simulate(changed(chain, manufacturer={"lot_size": 4000 + 1e-9}), hit, Optimize())
    assert result.costs.harm <= free.costs.harm + 24


@pytest.mark.parametrize("policy", [Optimize(), Optimize(goal="cost"), Optimize(2, stretch=True)])
@pytest.mark.parametrize("number", range(1, 24, 2))
def test_no_material_is_left_over(number, policy):
    chain, hits, closures, _ = real_case(number)
    result = simulate(chain, hits, policy, closures=closures)
    assert spare_material(result) == pytest.approx(0, abs=1e-8 * chain.ideal.supplier_lot_size)


def test_a_window_that_ends_among_spoiling_shipments_is_stretched():
    link = {"notice": "arrival", "spoilage": 0.02}
    chain = changed(PUMPS, link=link, demand={"patience": 3 * DAY})
    hits = [Disruption(3, 28.627 * DAY, 1), Disruption(5, 0.034 * DAY, 0.992)]
    closures = [Closure(28.83 * DAY, 51 * DAY), Closure(69.97 * DAY, 81.88 * DAY)]
    assert_sound(simulate(chain, hits, Optimize(3, stretch=True), closures=closures))


@pytest.mark.parametrize("seed", range(40))
def test_the_searchs_own_model_prices_harm_as_the_ledger_does(seed):
    """On wild plans, with every line of the ledger priced, and however late the news comes."""
    rng = np.random.default_rng([6, seed])
    chain = changed(random_chain(rng, features=True), demand={"patience": None})
    price = chain.supplier.holding_cost
    chain = changed(
        chain, link={"holding_cost": price}, manufacturer={"material_holding_cost": price}
    )
    if chain.link.notice == "arrival":  # An overdue shipment that spoils forces a second plan.
        chain = changed(chain, link={"spoilage": 0})
    hit, wild = random_disruption(rng, chain), RandomPlans(seed)

    def policy(state):
        draft = Draft(state)
        if state.hit_cycle == 1:
            plan = check_plan(state, wild.plan(state))
            draft.supplier_quantities = list(plan.supplier_quantities)
            draft.quantities, draft.cancelled = list(plan.quantities), list(plan.cancelled)
            draft.use_spare_material()
        return draft.plan()

    result = simulate(chain, [Disruption(1, hit.delay, hit.loss or 0.1)], policy)
    state, plan = next(replan for replan in result.replans if replan.state.hit_cycle)
    waited = sum(c.unfilled * max(0, state.time - chain.due(c.cycle)) for c in state.cycles)
    problem = Problem(state, result.cycles)
    own = Schedule(problem, problem.lots(plan)).cost + chain.demand.backorder_cost * waited
    assert own == pytest.approx(result.costs.harm, abs=1e-8 * result.costs.total)


@pytest.mark.parametrize(
    ("number", "found"),
    [
        (0, 18.577),
        (2, 56706000.0),
        (27, 5.3984e-05),
        (133, 20.277),
        (195, 30651.0),
        (201, 145.08),
        (20024, 0.19922),  # A pause holds stock, though waiting is free.
        (20039, 237.40),  # A lot with idle time before it grows to outlast a late shipment.
        (20041, 24545.0),  # A short run meets a deadline, and a crumb of material takes no run.
        (20147, 448.63),  # A late supplier is spared a set-up.
    ],
)
def test_within_half_a_percent_of_an_independent_search(number, found):
    """The harm of plans that benchmarks/optimize_reference.py found, each of a different kind."""
    chain, hits, closures, _ = real_case(number)
    result = simulate(chain, hits, Optimize(change_cost=0), closures=closures)
    assert result.costs.harm <= 1.005 * found


@pytest.mark.parametrize("number", [20069, 20091])
def test_only_later_news_lets_a_simple_policy_do_better(number):
    """In these cases one does, by luck. At each news, though, none has a better plan."""
    chain, hits, closures, _ = real_case(number)
    replans = simulate(chain, hits, Optimize(change_cost=0), closures=closures).replans
    heard = [replan for replan in replans if replan.state.hit_cycle]
    assert len(heard) == 2
    for state, plan in heard:
        own = look_ahead(state, plan).costs.harm
        for rule in (Wait(), CatchUp(), Paper()):
            assert own <= look_ahead(state, rule.plan(state)).costs.harm * (1 + 1e-9)


@pytest.mark.parametrize("policy", [Optimize(), Optimize(1, stretch=True)])
def test_a_replan_asks_for_few_forecasts(policy, monkeypatch):
    calls, look_ahead = [], recovery.look_ahead
    for module in (recovery, advice):
        monkeypatch.setattr(module, "look_ahead", lambda *a: calls.append(a) or look_ahead(*a))
    simulate(PUMPS, [Disruption(1, 40 * DAY, 0.333)], policy)
    assert 0 < len(calls) <= 15
