"""A column is judged by its values as well as its name, and an open order line is no loss."""

import pytest
from command import relot

from relot.scenarios.files.history_section import read_section
from relot.sim import InputError


def warned(history, words):
    return any(words in warning for warning in history.warnings)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Trip,planned_minutes,actual_minutes\n1,600,500\n2,43200,45360\n", {}),
        ("Planned transit (h),Actual transit (days)\n48,1\n36,3\n", {}),
        ("Late_risk,Days for shipping (real),Days for shipment (scheduled)\n0,2,4\n1,5.5,4\n", {}),
        ("Late,Planned lead time,Actual lead time\n0,4,4\n1,2,3.5\n", {"delay_unit": "days"}),
        ("a,b\n4,4\n2,3.5\n", {"promised": "a", "arrived": "b", "delay_unit": "days"}),
    ],
)
def test_two_durations_give_a_delay_and_no_loss(read, text, options):
    history = read(text, **options)
    assert history.table["delay_days"].tolist() == pytest.approx([0, 1.5])
    assert not history.has_losses


def test_durations_need_a_unit_and_week_numbers_are_none(read):
    with pytest.raises(InputError, match="give --delay-unit"):
        read("Planned lead time,Actual lead time\n4,4\n2,3\n")
    with pytest.raises(InputError, match="no columns"):
        read("Planned week,Actual week\n52,1\n")


@pytest.mark.parametrize("options", [{}, {"delay_unit": "days"}])
def test_a_yes_or_no_column_is_no_delay(read, delays, options):
    with pytest.raises(InputError, match="'Is late' is a yes-or-no column"):
        read("PO,Is late\n1,0\n2,1\n", **options)
    assert delays("PO,Days late\n1,0\n2,1\n", **options) == [0, 1]


@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("Yes", "no"), ("TRUE", "FALSE"), ("X", "")])
def test_a_yes_or_no_column_is_no_quantity(read, yes, no):
    rows = f"2024-01-15,2024-01-17,30,{yes}\n2024-01-22,2024-01-22,80,{no}\n"
    history = read(f"Due,Arrived,Quantity,Received\n{rows * 200}")
    assert (history.late, history.has_losses) == (200, False)
    assert warned(history, "'Received' is a yes-or-no column")


def test_ones_and_zeros_are_quantities_where_each_order_is_one_piece(losses):
    assert losses("Shipped,Received\n1,1\n1,0\n") == [0, 1]


@pytest.mark.parametrize(
    ("name", "still_open", "closed"),
    [
        ("Is finalized", "0", "1"),
        ("ELIKZ", "", "X"),
        ("Open", "yes", "no"),
        ("Line status", "Open", "Done"),
    ],
)
def test_a_line_marked_open_is_no_loss(read, name, still_open, closed):
    rows = f"20,0,{still_open}\n20,5,{still_open}\n20,15,{closed}\n20,0,{closed}\n"
    history = read(f"Ordered,Received,{name}\n{rows}")
    assert history.table["loss"].tolist() == [0.25, 1]
    assert history.reading.skipped[0].reason == "the order line is still open"


def test_a_line_with_no_receipt_and_no_arrival_is_no_loss(losses):
    text = "Due,Arrived,Ordered,Received\n2024-01-15,,20,0\n2024-01-22,2024-01-22,20,15\n"
    assert losses(text, only="losses") == [0.25]


@pytest.mark.parametrize("last", ["20991231,20,0", "20980615,20,5", "20240301,20,0"])
def test_a_line_that_is_not_yet_due_is_no_loss(read, last):
    history = read(f"EINDT,MENGE,WEMNG\n20240115,20,0\n20240122,20,15\n{last}\n")
    assert history.table["loss"].tolist() == [1, 0.25]
    assert history.reading.skipped[0].reason == "the order line is not yet due"
    assert warned(history, "Nothing was received on line 2")


@pytest.mark.parametrize(
    "text",
    [
        "Quantity ordered,Units missing\n80,0\n80,20\n",
        "Shipped,Shortage\n80,none\n80,-20\n",
        "order_qty,delivery_qty\n80,80\n80,60\n",
        "Delivery qty,Received qty\n80,80\n80,60\n",
        "Quantidade pedida;Quantidade entregue\n80;80\n80;60\n",
    ],
)
def test_other_ways_to_say_what_is_missing(losses, text):
    assert losses(text) == [0, 0.25]


def test_any_column_can_be_named_as_the_units_missing(read):
    history = read("Shipped,Received,Damaged\n80,80,20\n80,80,90\n", missing="Damaged")
    assert history.table["loss"].tolist() == [0.25]
    assert history.reading.skipped[0].reason == "more is missing than was shipped"
    assert 'missing = "Damaged"' in history.history_block


@pytest.mark.parametrize(
    "header",
    [
        "Promesa de entrega;Fecha de entrega",
        "DATA_PLANEJADA;DATA_ENTREGA",
        "Data consegna prevista;Data consegna effettiva",
        "EKET-EINDT;BUDAT",
    ],
)
def test_names_in_other_languages(delays, header):
    assert delays(f"{header}\n15/01/2024;18/01/2024\n") == [3]


@pytest.mark.parametrize("title", ["", "Receipts\n"])
def test_a_file_with_no_header_keeps_its_first_record(read, write, title):
    text = f"{title}2,2024-01-15,2024-01-18\n3,2024-01-22,2024-01-22\n"
    with pytest.raises(InputError, match=r"there is no header.*2 = '2024-01-15'.*by number"):
        read(text)
    for told in ({}, {"header_row": 0}):
        assert read(text, promised="2", arrived="3", **told).table["delay_days"].tolist() == [3, 0]
    section = {"file": "records.csv", "header_row": 0, "promised": "column 2", "arrived": "3"}
    assert read_section(section, write(text).parent).length == 2


def test_suppliers_that_differ_are_pointed_out(read):
    def records(east, west):
        rows = [*(f"East,{d}\n" for d in east), *(f"West,{d}\n" for d in west)]
        return read("Vendor,Days late\n" + "".join(rows))

    words = "'East' is never late (0 of 3), and 'West' is always late (3 of 3)"
    assert warned(records([0, 0, 0], [4, 2, 9]), words)
    assert not warned(records([0, 0, 5], [4, 0, 9]), "differ")


def test_the_bars_do_not_look_like_an_overflow(write):
    outcome = relot("history", write("Days late\n2\n2\n9\n"))
    assert "•" * 24 in outcome.out
    assert "##" not in outcome.out
