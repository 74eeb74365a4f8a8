"""What `optimize` promises for a plant, and the rules and options that it keeps to."""

from dataclasses import replace

import numpy as np
import pytest
from shops import AIR, BOLTS, LATE, MAKE, lots, recovered, shop

from plants import DAY, DAY_SHIFT, HOUR, bicycles, random_plant
from relot.policies import Optimize, Resequence, Wait
from relot.policies.optimize import watching
from relot.scenarios import load_scenario
from relot.sim.errors import InputError
from relot.sim.plant import Disruption, Item, Job, Line, Order, Shipment, look_ahead

MOTORS = [Disruption("PO-1", 9 * DAY)]


def harm(result):
    return pytest.approx(result.costs.harm, abs=1e-6)


def test_free_changes_match_the_best_known_plan_for_the_bicycles():
    result = bicycles().simulate(Optimize(change_cost=0, explain=False), MOTORS)
    assert result.costs.harm <= 8733
    assert result.replans[0][1].details["predicted_harm"] == harm(result)


def test_the_pumps_need_a_few_changes():
    # Flying 90 motors at 85 and 450 keeps every order on time, for 8,100. Some cost less at home.
    scenario = load_scenario("pumps")
    result = scenario.plant.simulate(Optimize(explain=False, effort=0.2), scenario.disruptions)
    assert result.costs.harm < 8100
    assert len(result.changes) <= 5


@pytest.mark.parametrize("change_cost", [None, 0])
def test_a_minute_that_makes_no_order_late_changes_nothing(change_cost):
    for plant in (bicycles(), shop(AIR)):
        result = plant.simulate(Optimize(change_cost=change_cost), [Disruption("PO-1", HOUR / 60)])
        assert result.plan.queue() == plant.plan.queue()


@pytest.mark.parametrize("seed", [*range(6), 1004])
def test_it_is_never_worse_than_the_simple_rules_and_plans_whole_units(seed):
    plant, trouble = random_plant(np.random.default_rng(seed))
    result = plant.simulate(Optimize(effort=0.02, explain=seed % 2 == 0), *trouble)
    for state, plan in result.replans[:3]:
        own, waiting = look_ahead(state, plan), look_ahead(state, Wait().plan(state))
        assert own.costs.harm <= waiting.costs.harm + 1e-6
        if plan.queue() != state.plan.queue():
            assert own.costs.harm <= look_ahead(state, Resequence().plan(state)).costs.harm + 1e-6
        known = {row[:3] for row in (*state.plan.queue(), *waiting.plan.queue())}
        new = [row for row in (*plan.jobs, *plan.shipments) if row[:3] not in known]
        assert all(row.quantity % 1 == 0 for row in new if row.id not in state.underway)


def test_it_matches_resequence_even_where_a_change_earns_less_than_usual():
    # Behind J1 the bolts are 5 days late, for 5 in all, and a change usually counts over 100.
    plant = shop(*BOLTS, Item("bolt", backorder_cost=0.01 / DAY))
    assert harm(recovered(plant, change_cost=None)) == 4000
    assert harm(recovered(plant, change_cost=100)) == 4005


def test_the_same_input_gives_the_same_plan_with_or_without_reasons():
    plans = [
        bicycles().simulate(Optimize(effort=0.05, explain=explain), MOTORS).plan.queue()
        for explain in (True, False, False)
    ]
    assert plans[0] == plans[1] == plans[2] != bicycles().plan.queue()


def test_ctrl_c_gives_the_best_plan_so_far():
    shares = []

    def interrupt(share):
        shares.append(share)
        if len(shares) == 2:
            raise KeyboardInterrupt

    with watching(interrupt):
        result = bicycles().simulate(Optimize(effort=100), MOTORS)
    assert result.replans[0][1].details["stopped"] is True
    assert result.replans[0][1].details["actions"]
    assert result.costs.harm < bicycles().simulate(Resequence(), MOTORS).costs.harm
    assert 0 < shares[0] < shares[1] < 0.01


def test_effort_scales_the_work():
    def reports(effort):
        shares = []
        with watching(shares.append):
            recovered(bicycles(), MOTORS, effort=effort)
        assert shares == sorted(shares)
        assert shares[-1] == 1
        return len(shares)

    assert reports(0.4) > 2 * reports(0.05)


@pytest.mark.parametrize(("terms", "units"), [({"minimum": 150}, 150), ({"multiple": 30}, 120)])
def test_it_orders_whole_lots(terms, units):
    result = recovered(shop(replace(AIR, **terms)))
    assert lots(result.plan.shipments)[1:] == [("air", units)]


def test_it_takes_no_more_than_is_available():
    # 60 by air for 320, a set-up of 50, and 40 parts 3.4 days late.
    result = recovered(shop(MAKE, replace(AIR, available=60)))
    assert lots(result.plan.shipments)[1:] == [("air", 60)]
    assert harm(result) == 320 + 50 + 1360


def test_it_works_around_a_firm_job():
    # J2 cannot start before a firm J1 that starts now, so the bolts are 5 days late.
    result = recovered(shop(*BOLTS, Job("J1", "make", 100, 0.0, firm=True)))
    assert (harm(result), len(result.changes)) == (9000, 0)
    result = recovered(shop(*BOLTS, Job("J2", "bolts", 100, DAY, firm=True)))
    assert (harm(result), [change.id for change in result.changes]) == (4000, ["J1"])


def test_nothing_changes_in_the_frozen_time():
    # The steel can leave on day 2 at the soonest, so J1 ends on day 4.
    result = recovered(shop(AIR), frozen="2 days")
    assert harm(result) == 520 + 2000
    assert result.changes[0].after.leaves == pytest.approx(2 * DAY)


@pytest.mark.parametrize(("most", "least_harm"), [(0, 9000), (1, 1520), (3, 520)])
def test_it_makes_no_more_changes_than_allowed(most, least_harm):
    # With the flight alone the bolts are a day late. Two more changes let them run first.
    result = recovered(shop(AIR, *BOLTS), max_changes=most, effort=0.2)
    assert (harm(result), len(result.changes)) == (least_harm, most)


def test_only_the_goal_of_cost_takes_a_saving_that_adds_lateness():
    # As one job, 50 parts wait half a day longer, for 250, and a set-up of 500 is saved.
    jobs = Job("J1", "make", 50, 0.0), Job("J2", "make", 50, DAY / 2)
    plant = shop(replace(MAKE, setup_cost=500), *jobs)
    assert not recovered(plant).changes
    assert recovered(plant, goal="cost").costs.extra == pytest.approx(4000 - 500)


def test_it_flies_nothing_that_would_land_on_a_weekend():
    # The flight lands on Saturday, and PO-1 before Monday's shift.
    parts, hit = (replace(AIR, lead_time=5 * DAY), MAKE), [Disruption("PO-1", 7 * DAY)]
    assert recovered(shop(*parts), hit).costs.premium > 0
    assert recovered(shop(*parts, Line("L", calendar=DAY_SHIFT)), hit).costs.premium == 0


def test_the_past_stands():
    # On day 3 the job has made 60 and starves. It ends there, a day late, and 40 follow by air.
    steel = Item("steel", stock=60), Shipment("PO-1", "sea", 40, -20 * DAY)
    hit = Disruption("PO-1", 9 * DAY, known=3 * DAY)
    result = recovered(shop(MAKE, AIR, *steel), [hit])
    assert result.replans[-1][0].time == pytest.approx(3 * DAY)
    assert result.jobs[0].start == 0
    assert result.shipments[1].departure == pytest.approx(3 * DAY)
    assert harm(result) == 60 * 1 * 10 + 220 + 50 + 40 * 2.4 * 10


def test_without_bars_a_source_or_keeps_a_row():
    assert harm(recovered(shop(AIR), without=["air"])) == 4000
    assert [x.id for x in recovered(shop(*BOLTS), without=["J1"]).changes] == []
    with pytest.raises(InputError, match=r"policy\.without.*'aer'.*air"):
        recovered(shop(AIR), without=["aer"])


def test_the_users_own_rows_stay_as_given():
    own = {"id": "mine", "source": "air", "quantity": 130, "leaves": 0.0}
    result = recovered(shop(AIR, *BOLTS), shipments=[own], effort=0.2)
    assert lots(result.plan.shipments)[1:] == [("air", 130)]
    assert harm(result) == 130 * 5 + 20


def test_an_order_that_was_late_anyway_is_left_alone():
    # The bolts are planned three days too late on their own line, which is not PO-1's doing.
    bolts = *BOLTS, Line("M"), replace(BOLTS[1], line="M"), Job("J2", "bolts", 100, 4 * DAY)
    result = recovered(shop(AIR, *bolts, Order("SO-2", "bolt", 100, 2 * DAY)), LATE)
    assert [change.id for change in result.changes] == ["air #1"]
