import pytest

from relot.scenarios.history import read_history
from relot.sim.errors import InputError, LimitError

# Late by 4 and 10 days (2024 is a leap year); short by 25% and 5%.
CLEAN = """\
Order,Promised,Arrived,Shipped,Received
Côte,2024-01-05,2024-01-05,1000,1000
B,2024-01-20,2024-01-24,2000,1500
C,2024-02-27,2024-03-08,1200,1250
D,2024-03-15,2024-03-13,800,760
"""
BODY = CLEAN.partition("\n")[2]


def figures(history):
    return (
        history.shipments,
        history.late,
        history.mean_delay_days,
        history.short,
        history.mean_loss,
    )


EXPECTED = pytest.approx((4, 2, 7, 2, 0.15))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_encodings_separators_and_line_ends(read, encoding, separator, end):
    history = read(CLEAN.replace(",", separator).replace("\n", end).encode(encoding))
    assert figures(history) == EXPECTED
    assert history.table["line"].tolist() == [2, 3, 4, 5]


@pytest.mark.parametrize(
    "text",
    [
        "Promised against actual deliveries, 2024\n\n" + CLEAN,
        "Report,Late deliveries\nScheduled,2024-04-01,Received,2024-04-02\n,,,,\n" + CLEAN,
        "Deliveries: planned, actual, shipped, received\n" + CLEAN,
        "Deliveries: planned, actual, shipped, received\n" + CLEAN.replace(",", ";"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.partition("\n")[0] + "\n" + BODY.replace("\n", ",\n"),
        CLEAN.replace("\nB", "\n\n  \n,,,,\nB") + "\n\n",
        CLEAN.rstrip(),
        CLEAN.replace("B,", '12" pipe,').replace("C,", 'pipe 5",').replace("D,", '"D" x,'),
        "  ORDER , promised  DATE,ARRIVED ,qty shipped,QTY_RECEIVED\n" + BODY,
        "Order,Planned,Actual,Planned,Actual\n" + BODY,
        "Order,Date,,Quantity,\n,Planned,Actual,Sent,Received\n" + BODY,
        "Auftrag,Soll-Termin,Ist-Termin,Menge bestellt,Menge erhalten\n" + BODY,
        "id,ETA,ATA,OrderedQty,DeliveredQty\n" + BODY,
        "id,DUEDATE,RECEIPTDATE,quantity,received_quantity\n" + BODY,
        "id,Agreed delivery date,Actual delivery date,Units sent,Units delivered\n" + BODY,
    ],
)
def test_untidy_tables_give_the_same_figures(read, text):
    history = read(text)
    assert figures(history) == EXPECTED
    assert history.skipped == 0


def test_an_export_with_many_dates_needs_no_flags(read):
    text = (
        "\ufeffID,ASN/DN #,Shipment Mode,PO Sent to Vendor Date,Scheduled Delivery Date,"
        "Delivered to Client Date,Delivery Recorded Date,Item,Line Item Quantity,Weight\r"
        '1,ASN-8,Air,Date Not Captured,2-Jun-06,2-Jun-06,9-Jun-06,"Kit, 30 tests",19,13\r'
        "2,ASN-9,Ocean,11/13/06,14-Nov-06,4-Dec-06,9-Dec-06,Tablets,1000,See ASN-8 (ID#:1)\r"
        "3,ASN-9,Ocean,11/13/06,14-Nov-06,24-Nov-06,9-Dec-06,Syrup,500,\r"
    )
    history = read(text)
    assert history.reading.columns == {
        "promised": "Scheduled Delivery Date",
        "arrived": "Delivered to Client Date",
    }
    assert figures(history) == (3, 2, 15, 0, 0)
    assert figures(read(text, where="Shipment Mode=Ocean", group_by="ASN/DN #")) == (1, 1, 20, 0, 0)


def test_columns_that_fit_equally_are_listed(read):
    text = "Promised date,Due date,Arrived\n2024-01-01,2024-01-03,2024-01-04\n"
    with pytest.raises(InputError, match=r"'Promised date', 'Due date' fit equally.*--promised"):
        read(text)
    assert read(text, promised=" due DATE").mean_delay_days == 1


def test_a_repeated_name_matters_only_if_the_columns_differ(read):
    text = "Due,Due,Arrived\n" + "2024-01-01,2024-01-01,2024-01-04\n" * 500
    assert read(text).mean_delay_days == 3
    text += "2024-01-01,2024-01-04,2024-01-04\n"
    with pytest.raises(InputError, match=r"'Due', 'Due \(2\)' fit equally"):
        read(text)
    assert read(text, promised="Due (2)").late == 500


def test_time_in_transit_is_not_taken_for_a_delay(read):
    with pytest.raises(InputError, match="a departure and the other an arrival"):
        read("Planned ship date,Delivered\n2024-01-01,2024-01-20\n")


def test_planned_and_actual_may_be_quantities_or_serial_dates(read):
    assert figures(read("Planned,Actual\n20000,20000\n60000,45000\n")) == (2, 0, 0, 1, 0.25)
    serials = "Planned,Actual\n45000,45000\n45010,45013\n"
    assert figures(read(serials)) == (2, 1, 3, 0, 0)
    assert "were read as dates" in read(serials).warnings[0]
    assert not read(serials, shipped="Planned", received="Actual").has_delays


def test_dates_run_together_are_not_taken_for_quantities(read):
    with pytest.raises(InputError, match="--date-format"):
        read("Promised,Arrived\n13042024,15042024\n")


def test_a_first_row_of_words_is_not_taken_for_the_header(read):
    history = read("Status,Due,Arrived\nLate,N/A,N/A\nLate,2024-01-01,2024-01-02\n")
    assert (history.reading.header_line, history.late, history.skipped) == (1, 1, 1)


def test_half_a_pair_is_mentioned(read):
    history = read("Due,Arrived,Qty shipped,Count\n2024-01-01,2024-01-02,5,4\n")
    assert "name it with --received" in history.warnings[0]
    assert not history.has_losses


def test_only_reads_one_measure_and_keeps_its_rows(read):
    text = CLEAN + "E,2024-04-01,2024-04-08,100,\n"
    assert figures(read(text, only="delays")) == (5, 3, 7, 0, 0)
    assert read(text).skipped == 1


def test_a_long_file_may_begin_with_open_shipments(read):
    history = read("Due,Arrived\n" + "2024-01-01,\n" * 600 + "2024-01-01,2024-01-03\n")
    assert (history.mean_delay_days, history.skipped) == (2, 600)
    assert "understated" in history.warnings[0]


@pytest.mark.parametrize("stray", ["", '5"'], ids=["regular quotes", "irregular quotes"])
def test_every_skipped_row_has_its_reason_and_line(read, stray):
    history = read(
        "Title\n\n"
        "Order,Promised,Arrived,Shipped,Received\n"
        '"two\nlines",2024-01-05,2024-01-05,10,10\n'
        f"B{stray},N/A,2024-01-24,10,10\n"
        "\n"
        "C,2024-02-27,,10,10\n"
        "Acme, Inc,2024-02-27,2024-02-27,10,10\n"
        "Order,Promised,Arrived,Shipped,Received\n"
        "Total,2024-01-05,2024-01-06,10,10\n"
        "D,2024-02-27\n"
        "Grand total,,,50,50\n"
    )
    assert {group.reason: group.lines for group in history.reading.skipped} == {
        "the promised date is not a date": (6,),
        "no arrival date": (8, 12),
        "more cells than the header has": (9,),
        "the header again": (10,),
        "a total row": (13,),
    }
    assert history.table["line"].tolist() == [4, 11]
    assert (history.skipped, history.reading.blank) == (6, 1)


@pytest.mark.parametrize("label", ["Total", "TOTAL:", "Subtotal", "Acme Total", "Summe", ""])
def test_a_total_of_quantities_is_no_shipment(read, label):
    rows = "Firm,Shipped,Received\nTotal Logistics,10,5\nSumitomo,10,10\nC,10,10\n"
    history = read(f"{rows}{label},30,25\n")
    assert figures(history) == (3, 0, 0, 1, 0.5)
    assert history.reading.skipped[0].reason == "a total row"


def test_an_open_quotation_mark_does_not_swallow_rows(read):
    with pytest.raises(InputError, match=r"quotation mark.*line 3"):
        read(CLEAN.replace("B,", '"B,'))


ITEMS = """\
ASN,Mode,Due,Arrived,Shipped,Received
1,Sea,2024-01-01,2024-01-03,100,50
2,Air,2024-02-01,2024-02-01,10,10
1,sea ,2024-01-01,2024-01-06,300,400
,Road,2024-03-01,2024-03-02,10,10
,Road,2024-03-01,?,10,10
,,2024-04-01,2024-04-01,10,10
"""


@pytest.mark.parametrize(
    ("where", "lines"),
    [
        ("mode=SEA", [2, 4]),
        ({"Mode": ["Sea", "Air"]}, [2, 4, 3]),
        (["Mode!=Sea", "Mode!=Air"], [5, 7]),
        (["Mode = Sea", "Shipped>=300"], [4]),
        ("Due>2024-02-01", [5, 7]),
        ({"ASN": 2}, [3]),
        ("Mode=", [7]),
    ],
)
def test_filters(read, where, lines):
    history = read(ITEMS, where=where)
    assert history.table["line"].tolist() == lines
    assert history.shipments + history.skipped + history.reading.filtered_out == 6


def test_merged_items_are_as_late_as_the_last_and_no_surplus_hides_a_loss(read):
    found = read(ITEMS, group_by="asn").table
    assert found["items"].tolist() == [2, 1, 1, 1]
    assert found["shipment"].tolist() == ["1", "2", "", ""]
    assert (found["delay_days"][0], found["loss"][0]) == (5, 50 / 400)


def test_one_date_puts_ready_delays_in_order(read):
    history = read("Date,Days late\n2024-03-01,1\n,3\n2024-01-01,2\n")
    assert history.table["delay_days"].tolist() == [2, 1, 3]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("Due,Arrived\n", {}, "no shipments below the header on line 1"),
        ("a,b\n1,2\n", {}, r"(?s)--promised and --arrived.*'a', 'b'"),
        ("<html><table>", {}, "web page"),
        (b"\x00\x01\x02\x03" * 50, {}, "binary"),
        ("Due date,Arrival date\nsoon,2024-01-01\n", {"promised": "Due date"}, "such as 'soon'"),
        (ITEMS, {"promised": "Dew"}, "--promised = 'Dew': no such column.*'ASN', 'Mode'"),
        (ITEMS, {"arrived": "Arived"}, "did you mean 'Arrived'"),
        (ITEMS, {"promised": "Due", "arrived": "due"}, "different columns"),
        (ITEMS, {"where": "Mode=Ocean"}, "no row has that value.*'Road'"),
        (ITEMS, {"where": "Mode"}, "give COLUMN=VALUE"),
        (ITEMS, {"where": "Due>March"}, "a date such as"),
        (ITEMS, {"where": ["Mode=Air", "ASN=1"]}, "no row meets all"),
        (ITEMS, {"sheet": "One"}, "no sheets"),
        (ITEMS, {"header_row": 50}, "no header on that line"),
    ],
)
def test_errors_name_the_file_and_the_cure(read, text, options, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text, **options)
    assert "records.csv: " in str(caught.value)


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_history(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="it is a folder"):
        read_history(tmp_path)


def test_files_past_the_limits_are_refused(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(512 * 2**20 + 1)
    with pytest.raises(LimitError, match="limit of 512 MB"):
        read_history(tmp_path / "huge.csv")
    with pytest.raises(LimitError, match="limit is 5,000,000"):
        read(b"delay_days\n" + b"1\n" * 5_000_000)
    with pytest.raises(LimitError, match="limit is 16,384"):
        read("a," * 20_000)
