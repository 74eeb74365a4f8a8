"""A plant's dates and changes in words."""

import pytest

from plants import MONDAY, bicycles, march
from relot.scenarios import load_scenario
from relot.sim.plant import Change, Job, Order, Shipment
from relot.sim.plant.wording import day, describe, due_day

J2 = Job("J2", "city bike", 200, march(4))
PO = Shipment("PO-2", "motor by sea", 100, march(2))
SO = Order("SO-1", "e-bike", 100, march(5), customer="Velo {}")


def test_the_end_of_a_day_is_that_day():
    assert due_day(march(5), MONDAY) == "4 Mar"
    assert due_day(march(5) - 1e-12, MONDAY) == due_day(march(5) + 1e-12, MONDAY) == "4 Mar"
    assert due_day(march(5, 12), MONDAY) == "5 Mar 12:00"
    assert day(march(5) - 1e-12, MONDAY) == day(march(5, 12), MONDAY) == "5 Mar"
    assert day(march(367), MONDAY) == "1 Mar 2028"
    assert day(march(5), None) == "day 4.0"


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (
            None,
            Shipment("N", "motor by air", 100, 0),
            "Order 100 motor by air today (arrives 4 Mar)",
        ),
        (J2, J2._replace(start=0), "Start J2 (200 city bike) on 1 Mar, not 4 Mar"),
        (J2, J2._replace(quantity=119.2), "Cut J2 (200 city bike) to 119"),
        (
            J2,
            J2._replace(quantity=250, start=march(5, 12)),
            "Raise J2 (200 city bike) to 250, and start it on 5 Mar 12:00, not 4 Mar",
        ),
        (None, J2, "Make 200 city bike on Assembly, starting on 4 Mar"),
        (
            J2._replace(proposed=True),
            J2._replace(quantity=150, start=0),
            "Make 150 city bike on Assembly, starting today; it was proposed as 200 for 4 Mar",
        ),
        (J2._replace(proposed=True), None, "Leave out the proposed J2 (200 city bike)"),
        (J2, None, "Drop J2 (200 city bike)"),
        (PO, None, "Cancel PO-2 (100 motor)"),
        (
            PO,
            PO._replace(source="motor by air"),
            "Switch PO-2 (100 motor) to motor by air (arrives 5 Mar)",
        ),
        (SO, SO._replace(cancelled=20), "Cancel 20 of SO-1 (100 e-bike for Velo {})"),
        (
            SO,
            SO._replace(promised=march(13)),
            "Serve SO-1 (100 e-bike for Velo {}) behind what is needed before 12 Mar",
        ),
    ],
)
def test_a_change_is_one_imperative_sentence(before, after, words):
    row = before or after
    change = Change(type(row).__name__.lower(), row.id, before, after)
    assert describe(change, bicycles().network) == words


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("3 kW motors from the wholesaler", "Order 10 × 3 kW motor from Motor wholesaler today"),
        ("3 kW motors by air", "Order 10 × 3 kW motors by air from Overseas motor works today"),
        ("seals", "Order 10 seal from Seal maker today"),
        ("shafts by truck", "Send 10 shaft from Foundry to Assembly today"),
    ],
)
def test_a_purchase_names_its_item_and_supplier_once(source, words):
    change = Change("shipment", "N", None, Shipment("N", source, 10, 0))
    assert describe(change, load_scenario("pumps").plant.network).startswith(f"{words} (arrives")
