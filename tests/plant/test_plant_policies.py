"""wait, resequence and manual on plants, and the helpers for a policy of one's own."""

from datetime import date, datetime

import pytest

from plants import DAY, HOUR, bicycles, march, told, workshop
from relot.policies import CatchUp, Manual, Paper, Resequence, Wait
from relot.sim import InputError, PlanError, simulate
from relot.sim.plant import Disruption, Item, Job, Line, Order, Recipe, Shipment
from support import TOY

LATE = [Disruption("PO-1", 9 * DAY)]
SWAP = [{"id": "J2", "start": date(2027, 3, 1)}, {"id": " j1", "start": "2027-03-04"}]


@pytest.mark.parametrize(
    ("policy", "harm"),
    [
        (Wait(), 30_071.25),
        (Resequence(), 15_190),
        (Manual(jobs=[{"id": "J2", "start": 0}, {"id": "J1", "start": 8 / 365}]), 15_190),
        *(
            (
                Manual(jobs=SWAP, shipments=[{"source": "Motor by air", "quantity": 100} | t]),
                13_731.33,
            )
            for t in ({"leaves": datetime(2027, 3, 1)}, {"arrives": "2027-03-04 00:00"})
        ),
    ],
)
def test_the_bicycle_plants_reference_plans(policy, harm):
    assert bicycles().simulate(policy, LATE).costs.harm == pytest.approx(harm, abs=0.005)


def test_resequence_leaves_alone_what_a_swap_would_not_help():
    assert bicycles().simulate(Resequence(), [Disruption("PO-1", 20 * HOUR)]).changes == ()


def other_work(*rows, more=()):
    """J waits for the steel of PO. An x takes an hour of the same line, and needs nothing."""
    more = [Item("x", backorder_cost=9 / DAY), Recipe("x", "x", "L", 1 / HOUR), *more]
    rows = Shipment("PO", "buy", 100, 0), Job("J", "make", 100, march(3)), *rows
    return workshop(*rows, stock=0, more=more)


def test_resequence_brings_forward_only_the_job_that_takes_the_free_place():
    jobs = [Job(f"X{day}", "x", 5, march(day)) for day in (4, 6, 8)]
    plant = other_work(*jobs, Order("SO", "x", 15, march(9)))
    result = plant.simulate(Resequence(), [Disruption("PO", 9 * DAY)])
    # The steel comes on the 12th, and the set-up takes two hours.
    moved = told(change.after for change in result.changes)
    assert moved == [("J", 100, "11 Mar 22:00"), ("X4", 5, "3 Mar 00:00")]


def test_resequence_changes_nothing_if_no_customer_gains():
    more = [
        Item("gold", stock=5, holding_cost=99 / DAY),
        Recipe("y", "x", "L", 1 / HOUR, uses={"gold": 1}),
    ]
    rows = (
        Job("Y", "y", 5, march(4)),
        Order("SO", "x", 5, march(20)),
        Order("P", "part", 1, march(5)),
    )
    assert (
        other_work(*rows, more=more).simulate(Resequence(), [Disruption("PO", 9 * DAY)]).changes
        == ()
    )


def test_resequence_leaves_a_line_alone_where_nothing_is_gained():
    # On M a job waits for J's parts, with one behind it that is not needed for a month.
    more = [
        Item("kit"),
        Item("z"),
        Line("M"),
        Recipe("pack", "kit", "M", 10 / HOUR, uses={"part": 1}),
        Recipe("z", "z", "M", 1 / HOUR),
    ]
    rows = Job("X", "x", 5, march(4)), Job("K", "pack", 100, march(4)), Job("Z", "z", 5, march(5))
    plant = other_work(
        *rows, Order("SO", "x", 5, march(5)), Order("SO-Z", "z", 5, march(31)), more=more
    )
    result = plant.simulate(Resequence(), [Disruption("PO", 9 * DAY)])
    assert [change.id for change in result.changes] == ["J", "X"]


@pytest.mark.parametrize("firm", ["J", "other"])
def test_resequence_moves_no_firm_job(firm):
    more = [Item("x", backorder_cost=9 / DAY), Recipe("x", "x", "L", 1 / HOUR)]
    jobs = [Job("J", "make", 100, march(3)), Job("other", "x", 5, march(4))]
    rows = Shipment("PO", "buy", 100, 0), Order("SO", "x", 5, march(5))
    plant = workshop(*(j._replace(firm=j.id == firm) for j in jobs), *rows, stock=0, more=more)
    result = plant.simulate(Resequence(), [Disruption("PO", 9 * DAY)])
    assert [change.id for change in result.changes] == [{"J": "other", "other": "J"}[firm]]
    assert result.costs.backorder == 0


def test_manual_fills_in_and_meets_later_news_as_wait_does():
    own = Manual(
        jobs=[{"id": "J2", "quantity": 0}],
        orders=[{"id": "SO-2", "cancelled": 50, "promised": date(2027, 3, 20)}],
    )
    result = bicycles().simulate(own, [*LATE, Disruption("PO-1", loss=0.2, known=march(3))])
    assert result.orders[1][2:4] == (50, pytest.approx(march(21)))
    assert told(result.plan.jobs[1:]) == [("city bike #1", 150, "17 Mar 13:00")]
    assert told(result.plan.shipments[1:]) == [("motor by sea #1", 20, "3 Mar 00:00")]


def test_manual_takes_unchanged_rows_as_a_spreadsheet_gives_them_back():
    own = Manual(
        shipments=[{"id": "PO-1", "quantity": 100, "arrives": date(2027, 3, 1), "leaves": ""}]
    )
    assert bicycles().simulate(own, LATE).changes == ()


def test_manual_takes_today_to_mean_now():
    result = bicycles().simulate(Manual(jobs=SWAP), [Disruption("PO-1", 9 * DAY, known=9 * HOUR)])
    assert told(result.plan.jobs)[1] == ("J2", 200, "1 Mar 09:00")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"jobs": "J1"}, "policy.jobs = 'J1': give a list of rows"),
        ({"jobs": [{"id": "J1", "strat": 0}]}, "row 1: strat = 0: .* did you mean 'start'"),
        ({"jobs": [*SWAP, {"id": "J1"}]}, "row 3: id = 'J1': an earlier row has it too"),
        (
            {"jobs": [{"id": "J3", "start": 0}]},
            "row 1: id = 'J3': a new row needs recipe, quantity",
        ),
        ({"jobs": [{"id": "J1", "recipe": "ebike"}]}, "recipe = 'ebike': did you mean 'e-bike'"),
        ({"jobs": [{"id": "J1", "quantity": -1}]}, "quantity = -1: give a number of 0 or more"),
        ({"jobs": [{"id": "J1", "start": "3/4/27"}]}, "start = '3/4/27': give a date such as"),
        ({"jobs": [{"id": "J1", "start": "2027-02-27"}]}, "too soon; give 2027-03-01 or later"),
        ({"shipments": [{"id": "PO-1", "leaves": 0, "arrives": 1}]}, "either this or leaves"),
        (
            {"shipments": [{"source": "motor by air", "quantity": 1, "arrives": "2027-03-03"}]},
            "arrives = '2027-03-03': that is too soon; give 2027-03-04 or later",
        ),
        ({"orders": [{"id": "SO-3"}]}, "policy.orders, row 1: id = 'SO-3': there is no such order"),
        ({"orders": [], "quantities": [1]}, "this is for a chain and policy.orders for a plant"),
        ({"quantities": [1]}, "this scenario is a plant; give jobs, shipments or orders"),
    ],
)
def test_manual_names_the_row_the_key_and_the_cure(options, words):
    with pytest.raises(InputError, match=words):
        bicycles().simulate(Manual(**options), LATE)


def test_manual_does_not_mend_a_plan_that_never_ends():
    more = [Item("kit"), Recipe("pack", "kit", "L", 10 / HOUR, uses={"part": 1})]
    plant = workshop(Job("J", "make", 100, 0), Job("K", "pack", 100, DAY), more=more)
    with pytest.raises(PlanError, match="never end: K waits for part from J"):
        plant.simulate(Manual(jobs=[{"id": "J", "start": 2 * DAY}]), review=True)


def test_a_policy_for_the_other_kind_says_so():
    for policy in (Paper(), CatchUp()):
        with pytest.raises(InputError, match=f"{policy.name} is for the two-stage chain"):
            bicycles().simulate(policy, LATE)
    for policy in (Resequence(), Manual(jobs=[])):
        with pytest.raises(InputError, match="is for plants"):
            simulate(TOY, [Disruption(1, DAY)], policy)


def test_a_new_row_keeps_to_its_ways_lots_and_limit():
    state = workshop(buy={"multiple": 20, "available": 70}).opening
    plan, source = state.plan, state.network.sources["buy"]
    for _ in range(3):
        plan = state.with_new(plan, source, 25, march(2))
    assert told(plan.shipments) == [("buy #1", 40, "2 Mar 00:00"), ("buy #2", 20, "2 Mar 00:00")]
