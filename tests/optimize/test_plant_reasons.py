"""A plant's actions, alternatives and break-even premiums, worked out by hand."""

from dataclasses import replace

import pytest
from shops import AIR, BOLTS, LATE, MAKE, recovered, shop

from plants import DAY, bicycles
from relot.policies import Manual
from relot.sim.plant import Disruption, Item, Job, Order, Shipment, Source


def details(plant, *trouble, **options):
    return recovered(plant, *trouble, **{"explain": True} | options).replans[0][1].details


def test_a_flight_is_worth_the_lateness_it_saves_less_its_cost():
    (action,) = details(shop(AIR))["actions"]
    assert action["worth"] == pytest.approx(4000 - 520)
    assert action["title"] == "Order 100 steel from air today (arrives 2 Mar)"
    assert action["reason"] == (
        "SO-1 is on time instead of 4 days late. "
        "It saves 4,000.0 in lateness, at a cost of 500.0 in premiums."
    )
    assert (action["rows"], action["reject"]) == (["air #1"], ["air"])


def test_actions_that_stand_alone_are_each_priced_with_the_others_done():
    # Without the flight SO-1 is 4 days late. Without the swap SO-2 is 1 day late.
    flight, swap = details(shop(AIR, *BOLTS), effort=0.2)["actions"]
    assert [flight["worth"], swap["worth"]] == pytest.approx([3480, 1000])
    assert swap["reason"].startswith("SO-2 is on time instead of 1 day late.")


def test_the_two_parts_of_a_split_are_one_action():
    plant = shop(MAKE, Item("steel", stock=60), Shipment("PO-1", "sea", 40, -20 * DAY))
    (action,) = details(plant)["actions"]
    assert action["worth"] == pytest.approx(3400 - 1410)
    assert action["title"].startswith("Split J1 (100 part) into 60 on 1 Mar and 40 on ")
    assert action["reason"].startswith("Part of SO-1 is delivered sooner.")


def test_a_replacement_is_set_against_the_usual_one():
    # By sea the lost steel would come on day 20, and SO-1 be 19 days late.
    (action,) = details(shop(AIR), [Disruption("PO-1", loss=1.0)])["actions"]
    assert action["worth"] == pytest.approx(19_000 + 20 - 520)
    assert action["reason"].startswith("It covers a shortfall of 100 steel")


def test_an_order_that_pays_for_an_action_is_named():
    dear = Order("SO-2", "part", 100, 3 * DAY, backorder_cost=30 / DAY)
    (action,) = details(shop(Item("part", stock=100, backorder_cost=10 / DAY), dear))["actions"]
    assert action["reason"] == (
        "SO-2 is on time instead of 3 days late. SO-1 is 4 days late instead of on time. "
        "It saves 5,000.0 in lateness."
    )


def test_the_alternatives_are_the_best_of_their_kind_and_their_options_give_them_again():
    plant = shop(AIR, *BOLTS)
    others = details(plant, effort=0.4)["alternatives"]
    assert [(x["name"], pytest.approx(x["harm"]), x["changes"]) for x in others] == [
        ("No premium freight", 4000, 1),
        ("At most one change", 1520, 1),
    ]
    for other in others:
        assert recovered(plant, **other["options"]).costs.harm == other["harm"]


def test_a_plan_that_cancels_has_an_alternative_that_does_not():
    plant = shop(Item("part", backorder_cost=10 / DAY, lost_sale_cost=15))
    other = details(plant)["alternatives"][0]
    assert (other["name"], other["harm"]) == ("No cancellations", pytest.approx(4000))


def test_expediting_pays_until_it_costs_what_it_saves():
    # 100 x the premium, 20 for the order and 10 for the change, against 4,000.
    (entry,) = details(shop(AIR))["expediting"]
    assert entry == {"source": "air", "premium": 5, "pays_until": pytest.approx(39.7)}
    assert recovered(shop(replace(AIR, premium=39.6))).changes
    assert not recovered(shop(replace(AIR, premium=39.8))).changes


def test_expediting_pays_for_as_long_as_the_most_urgent_lot_does():
    # Flying J1's steel alone brings both jobs forward: SO-1 by 4 days, and SO-2 by 1 day.
    rows = Job("J2", "make", 100, DAY), Order("SO-2", "part", 100, 3 * DAY)
    plant = shop(AIR, *rows, Shipment("PO-1", "sea", 200, -20 * DAY))
    (entry,) = details(plant, effort=0.3)["expediting"]
    assert entry["pays_until"] == pytest.approx((4000 + 1000 - 20 - 10) / 100)


def test_accepting_every_action_gives_the_plan():
    hit = [Disruption("PO-1", 9 * DAY)]
    found, rows = details(bicycles(), hit), {}
    for action in found["actions"]:
        for section, each in action["accept"].items():
            rows.setdefault(section, []).extend(each)
    harm = bicycles().simulate(Manual(**rows), hit).costs.harm
    assert harm == pytest.approx(found["predicted_harm"])


def test_rejecting_an_action_gives_a_plan_without_it():
    flight = details(shop(AIR, *BOLTS), LATE)["actions"][0]
    assert recovered(shop(AIR, *BOLTS), without=flight["reject"]).costs.harm == pytest.approx(4000)


def test_cancelling_works_around_a_loss():
    # A replacement would cost 20, and 19 days of lateness. The lost sales cost 1,500.
    plant = shop(Item("part", backorder_cost=10 / DAY, lost_sale_cost=15))
    (action,) = details(plant, [Disruption("PO-1", loss=1.0)])["actions"]
    assert action["title"] == "Cancel SO-1 (100 part); drop J1 (100 part)"
    assert action["reason"] == (
        "It works around a shortfall of 100 steel, "
        "for 17,520.0 less than replacing it the usual way."
    )


def test_ordering_anew_from_a_late_source_says_what_it_counts_on():
    road = Source("road", "steel", DAY), Shipment("PO-1", "road", 100, 0.0)
    (action,) = details(shop(*road, Job("J1", "make", 100, DAY)))["actions"]
    assert action["reason"].endswith("It counts on the new order not being held up like PO-1.")
