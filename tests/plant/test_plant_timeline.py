"""Each rule of a plant's timeline and costs, on a case solved by hand."""

from datetime import date

import pytest

from plants import DAY, DAY_SHIFT, HOUR, NIGHTS, clock_time, keep, march, plant_of, starts, workshop
from relot.policies import Wait
from relot.sim.errors import InputError, LimitError, PlanError
from relot.sim.plant import (
    Calendar,
    Closure,
    Disruption,
    Item,
    Job,
    Line,
    Order,
    Outage,
    Recipe,
    Shipment,
    Source,
    look_ahead,
)

approx = pytest.approx
JOB = Job("J", "make", 100, 0)
PO = Shipment("PO", "buy", 100, march(2))
SO = Order("SO", "part", 100, march(5))
LOSABLE = {"lost_sale_cost": 7}


def span(times):
    return clock_time(times[4]), clock_time(times[5])


def change(*rows):
    return lambda state: state.plan.with_rows(*rows)


@pytest.mark.parametrize(
    ("calendar", "day", "outages", "times"),
    [
        (None, 1, [], ("1 Mar 00:00", "1 Mar 12:00")),
        (DAY_SHIFT, 5, [], ("5 Mar 08:00", "8 Mar 12:00")),
        (DAY_SHIFT, 25, [], ("25 Mar 08:00", "29 Mar 12:00")),  # Friday is a holiday.
        (NIGHTS, 1, [], ("1 Mar 22:00", "3 Mar 02:00")),
        (NIGHTS, 3, [], ("3 Mar 00:00", "5 Mar 04:00")),  # Tuesday's night outlasts the holiday.
        (NIGHTS, 6, [], ("6 Mar 00:00", "9 Mar 04:00")),
        (None, 1, [Outage(HOUR, 4 * HOUR, line="L")], ("1 Mar 00:00", "1 Mar 15:00")),
        (None, 1, [Outage(0, DAY, line="L")], ("2 Mar 00:00", "2 Mar 12:00")),
        (DAY_SHIFT, 1, [Outage(march(1, 12), march(2, 10), "L")], ("1 Mar 08:00", "3 Mar 10:00")),
    ],
)
def test_twelve_hours_of_work_advance_only_in_working_time(calendar, day, outages, times):
    plant = workshop(JOB._replace(start=march(day)), calendar=calendar)
    assert span(plant.simulate(keep, outages=outages).jobs[0]) == times


def test_a_run_pauses_while_an_input_is_dry():
    result = workshop(JOB, PO._replace(quantity=60), stock=40).undisrupted
    spells = [(r[3], clock_time(r[0]), clock_time(r[1])) for r in result.records if r[4] == "J"]
    assert spells[:4] == [
        ("setup", "1 Mar 00:00", "1 Mar 02:00"),
        ("run", "1 Mar 02:00", "1 Mar 06:00"),
        ("starved", "1 Mar 06:00", "4 Mar 00:00"),
        ("run", "4 Mar 00:00", "4 Mar 06:00"),
    ]


def test_ties_go_to_jobs_then_shipments_then_orders():
    more = [Item("rod"), Source("roll", "rod", DAY, uses={"steel": 1})]
    rows = [Order("SO", "steel", 100, 0), Shipment("T", "roll", 100, 0), JOB]
    later = [PO, Shipment("PO-2", "buy", 100, march(4))]
    result = workshop(*rows, *later, more=more).undisrupted
    assert span(result.jobs[0])[1] == "1 Mar 12:00"
    assert span(result.shipments[0]) == ("4 Mar 00:00", "5 Mar 00:00")
    assert clock_time(result.orders[0].delivered) == "6 Mar 00:00"


def test_a_unit_dealt_to_one_claim_is_not_taken_by_another():
    # J is first in the queue but behind a long job on its line. Its steel lies there all the same.
    more = [Item("x"), Recipe("x", "x", "L", 1 / HOUR)]
    rows = Job("long", "x", 200, 0), JOB._replace(start=HOUR), Order("SO", "steel", 100, march(2))
    result = workshop(*rows, PO, more=more).undisrupted
    assert clock_time(result.orders[0].delivered) == "4 Mar 00:00"
    assert span(result.jobs[1]) == ("9 Mar 08:00", "9 Mar 20:00")


def test_rows_of_one_kind_and_time_go_in_the_order_listed():
    orders = [Order(name, "steel", 60, march(2)) for name in "BA"]
    assert [o.late for o in workshop(*orders, PO).undisrupted.orders] == [0, 20]


def test_a_receipt_is_dealt_in_turn_until_it_is_used_up():
    orders = [Order(name, "steel", 60, march(2), backorder_cost=1 / DAY) for name in "AB"]
    rows = PO, Shipment("PO-2", "buy", 20, march(7))
    # 100 units wait 2 days, and the last 20 wait 7.
    assert workshop(*orders, *rows, stock=0).undisrupted.costs.backorder == approx(200 + 140)


def test_a_single_unit_takes_its_time():
    assert span(workshop(JOB._replace(quantity=1)).undisrupted.jobs[0])[1] == "1 Mar 02:06"


def test_the_log_accounts_for_what_is_lost_and_spoilt():
    plant = workshop(PO, stock=0, buy={"spoilage": 0.1})
    records = plant.simulate(keep, [Disruption("PO", DAY, 0.2)]).records
    units = {record[3]: record[5] for record in records}
    assert (units["loss"], units["spoilage"], units["arrival"]) == approx((20, 8, 72))


def test_safety_stock_is_used_like_any_other():
    plant = workshop(JOB, PO, steel={"safety_stock": 100})
    result = plant.simulate(Wait(), [Disruption("PO", 9 * DAY)])
    assert (span(result.jobs[0])[1], result.end_stocks["steel"]) == ("1 Mar 12:00", 100)


def test_output_joins_the_stock_when_the_whole_run_ends_and_is_not_delivered_early():
    orders = Order("A", "part", 1, 3 * HOUR), Order("B", "part", 99, march(5))
    delivered = [order.delivered for order in workshop(JOB, *orders).undisrupted.orders]
    assert list(map(clock_time, delivered)) == ["1 Mar 12:00", "5 Mar 00:00"]


def test_a_run_goes_as_far_as_its_scarcest_input():
    # 50 screws are enough for 25 parts, which take until 04:30. The other 75 take 7.5 hours.
    more = [Item("screw", stock=50), Source("screws", "screw", DAY)]
    rows = JOB, Shipment("S", "screws", 150, 0)
    result = workshop(*rows, make={"uses": {"steel": 1, "screw": 2}}, more=more).undisrupted
    runs = [(clock_time(r[1]), r[5]) for r in result.records if r[3] == "run"]
    assert runs == [("1 Mar 04:30", 25), ("2 Mar 07:30", 75)]


def test_a_shipment_leaves_whole_and_may_be_overtaken():
    more = [Item("rod"), Source("roll", "rod", DAY, uses={"steel": 2})]
    rows = Shipment("T", "roll", 100, 0), PO._replace(leaves=0), PO._replace(id="PO-2")
    result = workshop(*rows, more=more).simulate(keep, [Disruption("PO", 5 * DAY)])
    # T has half of its steel from the start, and gets the rest from the later of the two.
    assert [span(row) for row in result.shipments] == [
        ("4 Mar 00:00", "5 Mar 00:00"),
        ("1 Mar 00:00", "8 Mar 00:00"),
        ("2 Mar 00:00", "4 Mar 00:00"),
    ]


def test_a_shipment_that_left_before_the_start_draws_nothing_and_no_outage_holds_it():
    more = [Item("rod"), Source("roll", "rod", 3 * DAY, "Mill", uses={"steel": 1})]
    plant = workshop(Shipment("T", "roll", 100, -DAY), more=more)
    result = plant.simulate(keep, outages=[Outage(-2 * DAY, march(9), supplier="Mill")])
    assert result.end_stocks == {"steel": 100, "part": 0, "rod": 100}
    assert clock_time(result.shipments[0].arrival) == "3 Mar 00:00"


def test_listed_rows_are_taken_as_they_are():
    rules = {"minimum": 500, "multiple": 7}
    plant = workshop(JOB, PO, SO, stock=0, make=rules, buy={**rules, "available": 0})
    assert (plant.plan.jobs, plant.plan.shipments) == ((JOB,), (PO,))
    assert span(plant.simulate(starts(J=march(6)), review=True).jobs[0])[0] == "6 Mar 00:00"


def test_a_promise_changes_the_queue_but_not_the_due_time():
    first, second = (
        Order("A", "steel", 100, march(2), backorder_cost=365),
        Order("B", "steel", 100, march(3)),
    )
    result = workshop(first, second, PO).simulate(
        change(first._replace(promised=march(9))), review=True
    )
    assert [clock_time(o.delivered) for o in result.orders] == ["4 Mar 00:00", "3 Mar 00:00"]
    assert result.costs.backorder == approx(200)


def test_a_job_with_made_is_set_up_and_holds_its_line():
    rows = Job("early", "make", 10, -DAY), JOB._replace(made=70, start=DAY)
    plant = workshop(*rows, SO, stock=40, part={"holding_cost": 24 / DAY})
    assert plant.plan.shipments == ()
    assert [span(job)[1] for job in plant.undisrupted.jobs] == ["1 Mar 06:00", "1 Mar 03:00"]
    assert plant.undisrupted.costs.holding == approx(70 * 96 + 30 * 94.5 + 10 * 90.5)


@pytest.mark.parametrize(
    ("trouble", "times", "cause"),
    [
        ({"disruptions": [Disruption("PO", DAY)] * 2}, (2, 6), "is delayed by 2 days"),
        ({"closures": [Closure(march(3), march(6), "road")]}, (2, 7), "while road is closed"),
        ({"closures": [Closure(0, march(4), "road")]}, (4, 6), "a closure or an outage"),
        ({"outages": [Outage(0, march(5), supplier="Mill")]}, (5, 7), "a closure or an outage"),
        ({"outages": [Outage(march(3), march(9), supplier="Mill")]}, (2, 4), None),
    ],
)
def test_a_shipment_meets_its_trouble(trouble, times, cause):
    result = workshop(PO, JOB, SO, stock=0).simulate(keep, **trouble)
    assert result.shipments[0][4:6] == approx([march(day) for day in times])
    sentence = result.causes.sentence("SO")
    assert sentence.endswith(cause) if cause else sentence is None


def test_a_sites_outage_stops_its_lines_and_what_leaves_it():
    plant = plant_of(
        *(Item("x", site) for site in "AB"),
        Line("L", "A"),
        Recipe("make", "x", "L", 10 / HOUR),
        Source("move", "x", DAY, site="B", from_site="A"),
        JOB,
        Shipment("T", "move", 100, march(4)),
        Order("SO", "x", 100, march(5), site="B"),
    )
    outages = [Outage(0, DAY, site="A"), Outage(march(3), march(6), site="A")]
    result = plant.simulate(keep, outages=[*outages, Outage(0, march(20), site="B")])
    assert span(result.jobs[0]) == ("2 Mar 00:00", "2 Mar 10:00")
    assert span(result.shipments[0]) == ("6 Mar 00:00", "7 Mar 00:00")


def test_a_split_delivery_is_served_as_it_comes():
    order = Order("SO", "steel", 100, march(4), backorder_cost=1 / DAY)
    result = workshop(PO, order, stock=0).simulate(keep, [Disruption("PO", 3 * DAY, quantity=30)])
    assert (result.orders[0].late, result.costs.backorder) == approx((30, 90))
    service = result.service
    assert (service.on_time, service.mean_wait, service.longest_wait) == approx(
        (0.7, 0.9 * DAY, 3 * DAY)
    )


def test_goods_spoil_for_each_day_of_delay():
    plant = workshop(PO, stock=0, buy={"spoilage": 0.1})
    assert plant.simulate(keep, [Disruption("PO", 2 * DAY, 0.5)]).shipments[0].received == approx(
        40.5
    )


def test_what_was_due_before_the_start_is_here_whole():
    plant = workshop(PO._replace(leaves=-9 * DAY), JOB, stock=0, buy={"spoilage": 0.1})
    result = plant.simulate(Wait(), review=True)
    assert (result.changes, result.shipments[0].arrival) == ((), 0)
    assert "delayed" not in [record[3] for record in result.records]


@pytest.mark.parametrize(("delay", "arrives"), [(2, 1), (7, 1), (9, 3)])
def test_what_was_due_before_the_start_spoils_only_for_its_delay(delay, arrives):
    plant = workshop(PO._replace(leaves=-9 * DAY), stock=0, buy={"spoilage": 0.1})
    result = plant.simulate(keep, [Disruption("PO", delay * DAY)])
    for each in (result, look_ahead(*result.replans[0])):
        assert each.shipments[0][5:7] == approx((march(arrives), 100 * 0.9**delay))


def test_an_overdue_order_is_late_from_the_start():
    result = workshop(
        JOB, SO._replace(due=-9 * DAY), Order("B", "steel", 5, -DAY), stock=105
    ).undisrupted
    assert result.costs.backorder == approx(50)
    assert result.causes.sentence("B") == "B was overdue at the start"


@pytest.mark.parametrize(("delay", "expired", "backorder"), [(3.5, 0, 300), (3.6, 100, 300)])
def test_a_customer_waits_up_to_the_last_moment_of_patience(delay, expired, backorder):
    order = SO._replace(due=march(4, 22), patience=3 * DAY, **LOSABLE)
    result = workshop(PO, JOB, order, stock=0).simulate(Wait(), [Disruption("PO", delay * DAY)])
    assert result.orders[0].expired == expired
    assert (result.costs.backorder, result.costs.lost_sales) == approx((backorder, 7 * expired))
    assert result.surplus == ({"part": 100} if expired else {})


@pytest.mark.parametrize(("known", "heard"), [(None, 1), (march(3), 3), (march(20), 9)])
def test_news_comes_when_it_says_and_at_the_latest_on_arrival(known, heard):
    result = workshop(PO).simulate(keep, [Disruption("PO", 5 * DAY, known=known)])
    ((state, _),) = result.replans
    assert state.time == approx(march(heard))
    assert state.delayed == [("PO", "steel", 100, approx(march(9)), approx(5 * DAY))]


@pytest.mark.parametrize(
    ("notice", "days"), [("departure", [2]), ("due", [4]), ("arrival", [4, 9])]
)
def test_random_trouble_is_known_by_its_sources_notice(notice, days):
    plant = workshop(PO, buy={"notice": notice})
    result = plant.simulate(keep, draw=lambda row: [Disruption(row.id, 5 * DAY)])
    assert [state.time for state, _ in result.replans] == approx([march(day) for day in days])


def test_a_closure_is_hidden_until_it_is_known():
    plant = workshop(PO, buy={"spoilage": 0.1})
    closure, other = (
        Closure(march(3), march(8), "road", march(6)),
        Outage(0, DAY, "L", known=march(5)),
    )
    result = plant.simulate(keep, closures=[closure], outages=[other])
    (before, _), (after, _) = result.replans
    assert ("closure" in [r[3] for r in before.past], before.position.in_transit[0].overdue) == (
        False,
        True,
    )
    assert after.position.in_transit[0][3:7:3] == approx((100 * 0.9**5, march(9)))


def test_a_set_ups_end_does_not_give_away_an_outage():
    outage = Outage(1.5 * HOUR, march(2), "L", known=1.5 * HOUR)
    result = workshop(JOB, PO).simulate(keep, [Disruption("PO", DAY, known=HOUR)], [], [outage])
    for (state, _), ready in zip(result.replans, ["1 Mar 02:00", "2 Mar 00:30"], strict=True):
        assert clock_time(state.underway["J"].ready) == ready
        assert [clock_time(r[1]) for r in state.past if r[3] == "setup"] == [ready]


@pytest.mark.parametrize(("delay", "received"), [(0, [50, 50]), (1, [25, 50, 25])])
def test_goods_that_leave_late_and_spoil_in_a_known_closure_are_replaced(delay, received):
    # What the delay spoils is foreseen at the start. The closure then spoils half of the rest.
    more = [Item("rod"), Source("roll", "rod", DAY, lane="rail", uses={"steel": 1}, spoilage=0.5)]
    rows = PO, Shipment("T", "roll", 100, 0), Order("SO", "rod", 100, march(20))
    closure = Closure(march(4 + delay, 12), march(5 + delay, 12), "rail")
    hits = [Disruption("T", delay * DAY)]
    result = workshop(*rows, stock=0, more=more).simulate(Wait(), hits, [closure])
    assert [row.received for row in result.shipments if row.source == "roll"] == approx(received)


@pytest.mark.parametrize("heard", [HOUR, march(2)])
def test_a_job_that_is_put_off_after_its_set_up_began_pays_another(heard):
    plant = workshop(PO, JOB, stock=0)
    result = plant.simulate(starts(J=march(8)), [Disruption("PO", DAY, known=heard)])
    assert (span(result.jobs[0]), result.costs.setup) == (("8 Mar 00:00", "8 Mar 12:00"), 100)
    assert look_ahead(*result.replans[0]).costs == result.costs


def test_a_run_under_way_can_be_cut_short_or_made_longer():
    plant, hit = workshop(PO, JOB), Disruption("PO", DAY, known=6 * HOUR)
    for quantity, ends in ((40, "1 Mar 06:00"), (70, "1 Mar 09:00"), (150, "5 Mar 05:00")):
        result = plant.simulate(change(JOB._replace(quantity=quantity)), [hit])
        assert (span(result.jobs[0])[1], result.end_stocks["steel"]) == (ends, 200 - quantity)


def test_each_kind_of_cost():
    plant = workshop(
        PO._replace(leaves=-DAY),
        JOB._replace(start=march(3)),
        SO,
        stock=0,
        steel={"holding_cost": 24 / DAY},
        part={"holding_cost": 48 / DAY, **LOSABLE},
        buy={"order_cost": 9, "premium": 3, "holding_cost": 2 / DAY},
    )
    # Steel is on the way for one day, and waits 26 hours and half a run. Parts wait from mid-run.
    assert plant.undisrupted.lines == approx(
        {
            ("setup", "steel"): 9,
            ("setup", "part"): 50,
            ("premium", "steel"): 300,
            ("holding", "steel"): 200 + 100 * 31,
            ("holding", "part"): 200 * 41,
        }
    )
    less = change(JOB._replace(quantity=50, start=march(3)), SO._replace(cancelled=50))
    costs = plant.simulate(less, review=True).costs
    steel, parts = 50 * 28.5 + 50 * 72 - 3100, 100 * 43.5 - 8200
    assert (costs.extra, costs.harm) == approx((350 + steel + parts, 350 + steel))


def test_holding_ends_at_the_last_due_time_even_in_mid_run():
    # By 08:00 the run has made 60 parts in 6 hours: 180 part-hours, and as many of steel less.
    dear = {"holding_cost": 1 / HOUR}
    lines = workshop(JOB, SO._replace(due=8 * HOUR), steel=dear, part=dear).undisrupted.lines
    assert (lines["holding", "part"], lines["holding", "steel"]) == approx((180, 800 - 180))


def test_a_policy_sees_the_stock_that_is_left_and_may_order_a_single_unit():
    one = Shipment("one", "buy", 1, march(3))
    rows = JOB._replace(quantity=30), PO, Order("SO", "steel", 20, march(2))
    result = workshop(*rows).simulate(change(one), [Disruption("PO", DAY, known=march(3))])
    assert result.replans[0][0].position.stocks == approx({"steel": 50, "part": 30})
    assert result.shipments[1][5:7] == approx((march(5), 1))


def test_a_loss_that_comes_on_time_is_never_overdue():
    plant = workshop(PO, buy={"notice": "arrival"})
    ((state, _),) = plant.simulate(keep, draw=lambda row: [Disruption(row.id, loss=0.5)]).replans
    assert (state.time, state.news) == (approx(march(4)), (("disruption", "PO", 0),))


def test_each_closure_begins_at_its_own_time():
    closures = [Closure(march(day), march(day + 1), "road") for day in (3, 10, 20)]
    plant, hit = workshop(PO._replace(leaves=march(11))), Disruption("PO", DAY, known=march(12))
    state, _ = plant.simulate(keep, [hit], closures).replans[-1]
    assert [record[0] for record in state.past if record[3] == "closure"] == [march(3), march(10)]


def test_mending_lateness_is_negative_harm_and_unit_days_stand_in_for_costs():
    plant = workshop(JOB._replace(start=march(7)), SO, part={"backorder_cost": None})
    assert plant.counts_unit_days
    assert plant.simulate(starts(J=0), review=True).costs.harm == approx(-250)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (JOB._replace(quantity=20), "job J: a run under way is not cut below what it has made"),
        (JOB._replace(start=DAY), "job J: the past stands, and it has begun"),
        (Job("N", "make", 20, 0), "job N: the past stands.*give 2027-03-01 06:00 or later"),
        (Job("N", "mak", 20, DAY), "job N: there is no recipe 'mak'; did you mean 'make'"),
        (Job("N", "make", 10, DAY), "job N: .* minimum of 20"),
        (Job("N", "make", 25, DAY), "job N: .* multiple of 10"),
        (Job("N", "make", float("nan"), DAY), "job N: quantity holds nan"),
        (Job("N", "make", 20, 101), "job N: start is 101 years; the limit is 100"),
        (Job("SO", "make", 20, DAY), "id 'SO' is used twice"),
        (Job("N", "make", 110, DAY), "steel is 10 units short"),
        (PO._replace(quantity=50), "shipment PO: it is firm"),
        (Shipment("gone", "buy", 1, -DAY), "shipment gone: the past stands, and it has left"),
        (Shipment("N", "buy", 31, DAY), "shipment N: 'buy' has 30 units available"),
        (SO._replace(cancelled=1), "order SO: it has no lost_sale_cost"),
        (SO._replace(cancelled=101), "order SO: .* at most 100"),
        (SO._replace(due=DAY), "order SO: a plan may change only"),
        (SO._replace(id="S0"), "order S0: there is no such order"),
    ],
)
def test_a_refusal_names_the_row_and_the_rule(row, words):
    plant = workshop(
        *(JOB, PO._replace(firm=True), Shipment("gone", "buy", 5, -DAY), SO),
        steel={"safety_stock": 5},
        make={"minimum": 20, "multiple": 10},
        buy={"available": 30},
    )
    with pytest.raises(PlanError, match=f"plan refused: .*{words}"):
        plant.simulate(change(row), [Disruption("PO", DAY, known=6 * HOUR)])


def test_a_plan_that_would_never_end_names_those_that_wait_for_each_other():
    more = [Item("kit"), Recipe("pack", "kit", "L", 10 / HOUR, uses={"part": 1})]
    pack, words = Job("K", "pack", 100, DAY), "K waits for part from J; J is behind K on L"
    with pytest.raises(PlanError, match=f"policy .* never end: {words}"):
        workshop(JOB, pack, more=more).simulate(starts(J=2 * DAY), review=True)
    with pytest.raises(PlanError, match=words):
        workshop(JOB._replace(start=2 * DAY), pack, more=more, stock=0)


@pytest.mark.parametrize("lead_time", [0, 2 * DAY])
def test_replacements_that_are_all_lost_do_not_go_on_for_ever(lead_time):
    plant = workshop(SO, stock=0, buy={"lead_time": lead_time})
    with pytest.raises(LimitError, match="never end: 221 shipments that were added from 'buy'"):
        plant.simulate(Wait(), draw=lambda row: [Disruption(row.id, loss=1)])


def test_a_cause_follows_the_queue_and_an_outage():
    jobs = [Job(f"J{n}", "make", 30, 0) for n in (1, 2, 3)]
    result = workshop(*jobs, Order("SO", "part", 90, DAY)).simulate(
        keep, outages=[Outage(HOUR, DAY, "L")]
    )
    assert result.causes.sentence("SO") == (
        "SO waits for J3, which is behind J1 and 1 more job on L, "
        "which is held up by an outage of L"
    )
    late = workshop(JOB, SO).simulate(starts(J=march(6)), review=True)
    assert late.causes.sentence("SO") == "SO waits for J, which is put off by 5 days"


def test_a_long_cause_leaves_out_its_middle():
    # Each job is the only one on its line, and feeds the next.
    parts = [Item(f"p{n}") for n in range(8)] + [Line(f"L{n}") for n in range(1, 8)]
    for n in range(1, 8):
        parts.append(Recipe(f"r{n}", f"p{n}", f"L{n}", 1 / HOUR, uses={f"p{n - 1}": 1}))
        parts.append(Job(f"J{n}", f"r{n}", 1, n * HOUR))
    rows = Source("buy", "p0", 0), Shipment("PO", "buy", 1, 0), Order("SO", "p7", 1, DAY)
    result = plant_of(*parts, *rows).simulate(keep, [Disruption("PO", 2 * DAY)])
    assert result.causes.sentence("SO") == (
        "SO waits for J7, which waits for J6, which waits for J5, "
        "which through 4 more steps waits for PO, which is delayed by 2 days"
    )


def test_bad_parts_and_endless_work_are_refused():
    with pytest.raises(InputError, match="item 'steel': stock = -1"):
        workshop(stock=-1)
    with pytest.raises(InputError, match="job J: made = 101"):
        workshop(JOB._replace(made=101))
    with pytest.raises(InputError, match="disruption.shipment = 'P0'"):  # noqa: RUF043
        workshop(PO).simulate(keep, [Disruption("P0", DAY)])
    minute = Calendar("a minute a week", [[(8, 8 + 1 / 60)]] + [[]] * 6, [date(2027, 3, 8)])
    with pytest.raises(LimitError, match="job J would end after more than 1,000 years"):
        workshop(JOB, calendar=minute, make={"rate": 2})


def test_billions_do_not_trip_over_rounding():
    orders = [Order(f"SO{n}", "part", 1e9 / 7 + n, march(n)) for n in range(5, 25)]
    plant = workshop(*orders, make={"rate": 1e9 / DAY, "uses": {"steel": 33.3}}, stock=1e9 / 3)
    hits = [Disruption(row.id, DAY, 0.1, row.leaves) for row in plant.plan.shipments[:9]]
    result = plant.simulate(Wait(), hits)
    assert result.service.fill_rate == 1
    assert min(row.quantity for row in (*result.jobs, *result.shipments)) > 1e6
