"""Files that are easy to read in the wrong way, each with the right answer or a question."""

from datetime import date, time, timedelta

import pytest
from command import relot
from workbooks import xlsx

from relot.scenarios.history import read_history
from relot.sim import InputError

PARTS = """\
PO,Promised,Arrived,Qty ordered,Qty received
1,2025-01-20,2025-01-20,100,60
1,2025-01-20,2025-01-25,100,40
2,2025-02-20,2025-02-20,100,50
2,2025-02-20,2025-02-20,100,30
3,2025-03-20,2025-03-20,100,100
3,2025-03-20,2025-03-20,100,90
"""


def warned(history, words):
    return any(words in warning for warning in history.warnings)


@pytest.mark.parametrize(
    "rows", ["10.01;16.01\n28.04;03.05", "10 Jan;16 Jan\n28 Apr;3 May", "1/10;1/16", "10.1.;16.1."]
)
def test_dates_without_a_year_are_not_taken_for_quantities(read, rows):
    with pytest.raises(InputError, match="'Promised', 'Arrived' have no year"):
        read(f"Promised;Arrived\n{rows}\n")


def test_such_numbers_are_quantities_if_the_user_or_the_name_says_so(losses):
    assert losses("Qty planned;Qty received\n10.10;5.05\n") == [0.5]
    assert losses("Planned;Actual\n10.10;5.05\n", shipped="Planned", received="Actual") == [0.5]


def test_words_for_no_delay_are_zero(delays):
    assert delays("PO,Days late\n1,On time\n2,6\n3,early\n4,N/A\n") == [0, 6, 0]


def test_empty_cells_among_delays_that_are_never_zero_are_asked_about(read, delays):
    text = "PO,Days late\n1,\n2,6\n3,-\n4,\n"
    with pytest.raises(InputError, match="--blanks zero"):
        read(text)
    assert delays(text, blanks="zero") == [0, 6, 0, 0]
    assert delays(text, blanks="skip") == [6]
    assert delays(text + "5,0\n") == [6, 0]
    assert 'blanks = "zero"' in read(text, blanks="zero").history_block


def test_an_order_received_in_parts_counts_its_quantity_once(read, losses):
    # Order 3 brings 190, so its rows are two items of 100.
    assert losses(PARTS, group_by="PO") == [0, 0.2, 0.05]
    assert warned(read(PARTS), "On lines 2 and 3, an order seems to be received in parts")
    shipped = PARTS.replace("ordered", "shipped")
    assert losses(shipped, group_by="PO") == [0.5, 0.6, 0.05]


@pytest.mark.parametrize(
    "header",
    [
        "Order received,Promised date,Delivery date",
        "Order confirmed on,Requested delivery date,Goods receipt date",
    ],
)
def test_the_dates_of_the_paperwork_give_way(delays, header):
    assert delays(f"{header}\n2025-01-01,2025-01-20,2025-01-23\n") == [3]


def test_a_file_in_which_all_are_late_or_far_early_is_doubted(read):
    rows = "".join(f"2025-0{month}-01,2025-0{month}-20\n" for month in range(1, 6))
    assert warned(read(f"Promised,Arrived\n{rows}"), "Every shipment is late")
    assert warned(read(f"Arrived,Promised\n{rows}"), "over a week early")
    assert not warned(read(f"Promised,Arrived\n{rows}2025-07-01,2025-07-01\n"), "Every")


def test_losses_that_may_be_counts_are_asked_about(read, losses):
    with pytest.raises(InputError, match="--loss-unit share  reads it as 100%"):
        read("PO,Loss\n1,1\n2,0\n")
    assert losses("PO,Loss\n1,1\n2,0\n", loss_unit="percent") == [0.01, 0]


def test_damaged_units_are_pointed_out(read):
    assert warned(read("Qty shipped,Qty received,Qty damaged\n100,100,10\n"), "'Qty damaged'")


@pytest.mark.parametrize("quote", ["", 'pipe 5"'], ids=["scanned", "row by row"])
def test_subtotals_and_statistics_are_no_shipments(losses, delays, quote):
    german = f"Firma;Menge bestellt;Menge geliefert\nA{quote};100;90\nA Ergebnis;100;90\nB;9;9\n"
    assert losses(german) == [0.1, 0]
    assert delays(f"Buyer,Delay (days)\nMax,1\nAnn{quote},6\n\nAverage,3.5\nMax,6\n\n") == [1, 6]


def test_a_second_table_in_another_order_is_refused(read):
    with pytest.raises(InputError, match="line 4 starts a table whose columns are in another"):
        read("Promised,Arrived\n2025-01-20,2025-01-23\n\nArrived,Promised\n2025-02-23,2025-02-20\n")


def test_another_sheet_with_records_is_named(tmp_path):
    dates = (date(2024, 1, 20), date(2024, 1, 23))
    fuller = [("Promised", "Arrived", "Shipped", "Received"), (*dates, 5, 5)]
    history = read_history(
        xlsx(tmp_path, {"2024": [("Promised", "Arrived"), dates], "2025": fuller})
    )
    assert warned(history, "Only sheet '2025' was read, and there are records in '2024'")


@pytest.mark.parametrize(("form", "loss"), [("0%", 0.5), ("0.0", 0.005), ('0.0"%"', 0.005)])
def test_the_format_of_a_cell_says_whether_it_is_a_percentage(tmp_path, form, loss):
    def formatted(book):
        for cell in book["A"]["B"]:
            cell.number_format = form

    history = read_history(xlsx(tmp_path, {"A": [("PO", "Loss %"), (1, 0), (2, 0.5)]}, formatted))
    assert history.mean_loss == pytest.approx(loss)


def test_durations_in_a_workbook(tmp_path):
    rows = [("PO", "Delay"), (1, time(6)), (2, timedelta(hours=36))]
    assert read_history(xlsx(tmp_path, {"A": rows})).table["delay_days"].tolist() == [0.25, 1.5]


def test_the_file_that_was_read_is_never_replaced(write, tmp_path):
    file = write(PARTS, "shipments_used.csv")
    outcome = relot("history", file, "--out", tmp_path, "--force")
    assert outcome.status == 2
    assert file.read_text() == PARTS
