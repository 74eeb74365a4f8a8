"""Timelines of the toy chain, solved by hand.

A cycle lasts 10. The supplier sets up for 1 and makes 50 a year, 200 a lot. The manufacturer
sets up for 1 and makes 20 a year from 2 material a unit. An order is 100 units, due at 5.
"""

import pytest

from relot.policies import CatchUp, Manual, Wait
from relot.sim import Disruption, LimitError, Plan, PlanError, PolicyError, simulate
from support import PAPER, TOY, changed, spans


def test_one_undisrupted_cycle():
    assert spans(simulate(TOY, [], Wait())) == [
        (-5, -4, "setup", 1, 0),
        (-4, 0, "run", 1, 200),
        (-1, 0, "setup", 1, 0),
        (0, 0, "finish", 1, 200),
        (0, 0, "transit", 1, 200),
        (0, 0, "arrival", 1, 200),
        (0, 5, "run", 1, 100),
        (0, 5, "order", 1, 100),
        (5, 5, "finish", 1, 100),
        (5, 5, "delivery", 1, 100),
    ]


def test_a_delay_is_worked_off_by_idle_time():
    # Run 1 is 7 late; the idle time of 4 leaves run 2 late by 3, and run 3 is on time.
    result = simulate(TOY, [Disruption(1, delay=7)], Wait())
    assert spans(result, "setup", "starved", "run", actor="manufacturer") == [
        (-1, 0, "setup", 1, 0),
        (0, 7, "starved", 1, 0),
        (7, 12, "run", 1, 100),
        (12, 13, "setup", 2, 0),
        (13, 18, "run", 2, 100),
    ]
    assert result.costs.backorder == result.costs.extra == pytest.approx(100 * (7 + 3))
    assert result.backorder_by_lot == pytest.approx(1000)
    assert result.back_on_calendar == 3
    service = result.service
    assert (service.fill_rate, service.on_time) == (1, 0)
    assert (service.mean_wait, service.longest_wait, service.recovery_time) == (5, 7, 20)


def test_shipments_keep_their_order():
    result = simulate(TOY, [Disruption(1, delay=23)], Wait())
    assert [lot.arrival for lot in result.lots[:4]] == [23, 23, 23, 30]


def test_two_disruptions_of_one_shipment_combine():
    result = simulate(TOY, [Disruption(2, 1, 0.5), Disruption(2, 2, 0.2)], Wait())
    assert (result.lots[1].arrival, result.lots[1].received) == (13, pytest.approx(80))


def test_a_second_hit_during_a_recovery():
    # Run 2 would be 3 late from the first delay, so its own delay of 6 adds only 3 more.
    result = simulate(TOY, [Disruption(1, delay=7), Disruption(2, delay=6)], Wait())
    assert [lot.wait for lot in result.lots] == [7, 6, 2]
    assert [state.time for state, _ in result.replans] == [0, 10]


def test_a_run_pauses_when_the_store_runs_dry():
    # 60 units take until 3. The other 40 wait for shipment 2, and are done at 12.
    result = simulate(TOY, [Disruption(1, loss=0.4)], Manual([100, 100], [200, 280]))
    assert spans(result, "run", "starved", actor="manufacturer")[:3] == [
        (0, 3, "run", 1, 60),
        (3, 10, "starved", 1, 0),
        (10, 12, "run", 1, 40),
    ]
    # Its stock: 60 × 3/2, then 60 × 7, then 80 × 2 = 670; run 2 has the usual 250.
    assert result.stage_costs["manufacturer"]["holding"] == pytest.approx(0.2 * (670 + 250))
    assert result.stage_costs["supplier"]["holding"] == pytest.approx(40 + 0.1 * 280**2 / 100)


def test_a_lot_too_large_for_the_idle_time_leaves_late():
    # Planned at 0: a set-up of 1 and 500/50 = 10 of work end at 11, not at 10.
    result = simulate(TOY, [Disruption(1, loss=0.5)], Manual([50, 150], [200, 500]))
    assert spans(result, "setup", "run", actor="supplier")[2:] == [
        (0, 1, "setup", 2, 0),
        (1, 11, "run", 2, 500),
    ]
    assert result.lots[1].start == 11


def test_zero_lots_are_skipped_but_a_begun_setup_is_paid():
    result = simulate(TOY, [Disruption(1, loss=1)], Manual([0, 0, 100], [200, 0, 200]))
    assert result.costs.setup == 2 * 7 + 2 * 11
    assert [(lot.start, lot.finish) for lot in result.lots] == [(None, None)] * 2 + [(20, 25)]
    assert result.costs.lost_sales == 200 * 50


def test_units_made_up_later_wait_although_no_lot_is_much_late():
    # 40 units of order 1 come from run 2, which ends at 17: they wait 12, and order 2 waits 2.
    result = simulate(TOY, [Disruption(1, loss=0.4)], CatchUp())
    assert [lot.quantity for lot in result.lots] == pytest.approx([60, 140])
    assert result.costs.backorder == pytest.approx(40 * 12 + 100 * 2)
    assert result.backorder_by_lot == pytest.approx(140 * 2)


def test_finished_stock_is_held_until_it_is_served():
    # Run 2 ends at 17.5 with 50 to spare, which wait for the end of run 3 at 22.5.
    result = simulate(TOY, [Disruption(1, delay=1)], Manual([100, 150, 50]))
    runs = (100**2 + 150**2 + 50**2) / 40
    assert result.stage_costs["manufacturer"]["holding"] == pytest.approx(0.2 * (runs + 50 * 5))


def test_cost_tables_add_up():
    result = simulate(PAPER, [Disruption(2, 0.04, 0.3)], CatchUp())
    by_cycle = result.costs_by_cycle()
    assert by_cycle["total"].sum() == pytest.approx(result.costs.total)
    assert by_cycle["extra"].sum() == pytest.approx(result.costs.extra)
    assert by_cycle["extra"][0] == 0
    assert result.costs_by_stage()["total"].sum() == pytest.approx(result.costs.total)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (Plan(1, [200, 200], [100, float("nan")], [0, 0]), "cycle 2.*finite"),
        (Plan(1, [200, -1], [100, 100], [0, 0]), "cycle 2.*negative"),
        (Plan(1, [100], [100], [0]), "cycle 1: a finished run is fixed"),
        (Plan(0, [200], [100], [0]), "cycle 0: the past stands"),
        (Plan(1, [200], [90], [0]), "cycle 1.*10 units short of the orders"),
        (Plan(1, [200], [100], [10]), "10 units above the orders"),
        (Plan(1, [200, 150], [100, 100], [0, 0]), "cycle 2.*material is 50 units short"),
        (Plan(1, [200], [0], [101]), "at most 100"),
        (Plan(1, [200], [100, 100], [0]), "lists of one length"),
        (None, "return a relot.sim.Plan"),
    ],
)
def test_a_bad_plan_is_refused_with_policy_cycle_and_rule(plan, words):
    def my_rule(state):
        return plan

    with pytest.raises(PlanError, match=f"policy 'my_rule'.*{words}"):
        simulate(TOY, [Disruption(1, delay=1)], my_rule)


def test_the_past_stands():
    def answering(*plans):
        replies = iter(plans)
        return lambda state: next(replies)

    # At 10, run 1 has been going for 3 years and has made 60.
    hits = [Disruption(1, delay=7), Disruption(2, delay=1)]
    keep, cut = Plan(1, [200], [100], [0]), Plan(1, [200], [50], [50])
    with pytest.raises(PlanError, match=r"not cut below what it has made.*at least 60"):
        simulate(TOY, hits, answering(keep, cut))
    with pytest.raises(PlanError, match="a cancellation is final"):
        simulate(TOY, hits, answering(Plan(1, [200], [90], [10]), keep))


def test_a_policy_that_raises_keeps_its_error_and_the_time():
    with pytest.raises(PolicyError, match=r"t = 10 years.*ZeroDivisionError") as caught:
        simulate(TOY, [Disruption(2, delay=1)], lambda state: 1 / 0)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_an_endless_recovery_is_explained():
    with pytest.raises(LimitError, match="10,000 cycles"):
        simulate(PAPER, [Disruption(1, delay=1000)], Wait())
    tight = changed(TOY, manufacturer={"setup_time": 4.9999})
    with pytest.raises(LimitError, match="too little idle time"):
        simulate(tight, [Disruption(1, delay=5)], Wait())
