import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
from workbooks import xlsx

from relot.scenarios.history import read_history
from relot.scenarios.tables import workbook
from relot.sim.errors import InputError, LimitError

# The same rows are in receipts.xls. Late by 4 and 10 days; short by 25% and 5%.
ROWS = [
    ("Order", "Promised", "Arrived", "Shipped", "Received"),
    ("A", date(2024, 1, 5), date(2024, 1, 5), 1000, 1000),
    ("B", date(2024, 1, 20), date(2024, 1, 24), 2000, 1500),
    ("C", date(2024, 2, 27), date(2024, 3, 8), 1200, 1250),
    ("D", date(2024, 3, 15), date(2024, 3, 13), 800, 760),
]
BOOK = {"Notes": [("Made up for the tests",)], "Receipts": [("Receipts 2024",), (), *ROWS]}


def ods_cell(value):
    if value is None:
        return "<table:covered-table-cell/>"
    if isinstance(value, tuple):  # A value, and how many rows it spans.
        return ods_cell(value[0]).replace(" ", f' table:number-rows-spanned="{value[1]}" ', 1)
    if isinstance(value, str):
        inside = f'office:value-type="string"><text:p>{value}</text:p>'
    elif isinstance(value, date):
        inside = f'office:value-type="date" office:date-value="{value}">'
    else:
        inside = f'office:value-type="float" office:value="{value}">'
    return f"<table:table-cell {inside}</table:table-cell>"


# LibreOffice pads a sheet to its full size with repeated empty cells.
PADDING = (
    '<table:table-row table:number-rows-repeated="1048000">'
    '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
)


def ods(folder, sheets, ending=PADDING):
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(ods_cell, row)) or '<table:table-cell/>'}"
            "</table:table-row>"
            for row in rows
        )
        + f"{ending}</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(folder / "book.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return folder / "book.ods"


@pytest.mark.parametrize("make", [xlsx, ods, lambda *_: Path(__file__).with_name("receipts.xls")])
def test_the_sheet_and_the_header_are_found(tmp_path, make):
    history = read_history(make(tmp_path, BOOK))
    assert (history.reading.sheet, history.reading.header_line) == ("Receipts", 3)
    assert history.table["line"].tolist() == [4, 5, 6, 7]
    assert history.table["delay_days"].tolist() == [0, 4, 10, 0]
    assert history.table["loss"].tolist() == [0, 0.25, 0, 0.05]


def test_sheets_that_fit_equally_are_listed(tmp_path):
    path = xlsx(tmp_path, {"2023": ROWS[:2], "2024": ROWS, "Template": ROWS[:1], "Empty": []})
    with pytest.raises(InputError, match=r"'2023', '2024' fit equally.*--sheet"):
        read_history(path)
    assert read_history(path, sheet="2024").shipments == 4
    assert read_history(path, sheet="1").shipments == 1
    with pytest.raises(InputError, match="no such sheet; the sheets are '2023'"):
        read_history(path, sheet="2025")


def test_a_hidden_copy_gives_way(tmp_path):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    assert read_history(xlsx(tmp_path, {"New": ROWS, "Old": ROWS[:2]}, hide)).shipments == 4


def test_dates_texts_serials_and_placeholders_in_one_column(tmp_path):
    arrivals = [datetime(2024, 3, 25, 9), "25 Mar 2024", 45376, 20240325, 0, "#N/A", True]

    def as_date(book):
        book["S"]["B6"].number_format = "yyyy-mm-dd"

    rows = [("Due", "Arrived"), *((date(2024, 3, 20), value) for value in arrivals)]
    history = read_history(xlsx(tmp_path, {"S": rows}, as_date))
    assert history.table["delay_days"].tolist() == [5, 5, 5, 5]
    assert history.reading.skipped[0].reason == "the arrival date is a placeholder"
    assert history.skipped == 3


def test_a_number_in_a_cell_is_never_in_doubt(tmp_path):
    path = xlsx(tmp_path, {"S": [("Delay (days)",), (1.125,)]})
    assert read_history(path).mean_delay_days == 1.125


def test_a_date_merged_over_several_items_belongs_to_each(tmp_path):
    rows = [("Due", "Arrived"), (date(2024, 1, 1), date(2024, 1, 2)), (None, date(2024, 1, 4))]
    path = xlsx(tmp_path, {"S": rows}, lambda book: book["S"].merge_cells("A2:A3"))
    assert read_history(path).table["delay_days"].tolist() == [1, 3]


def test_and_so_it_does_in_ods(tmp_path):
    rows = [
        ("Item", "Due", "Arrived"),
        ("a", (date(2024, 1, 1), 2), date(2024, 1, 2)),
        ("b", None, date(2024, 1, 4)),
        ("c", "", date(2024, 1, 9)),
    ]
    history = read_history(ods(tmp_path, {"Notes": [("x",)], "S": rows}))
    assert history.table["delay_days"].tolist() == [1, 3]
    assert history.reading.skipped[0].lines == (4,)


def test_dates_half_converted_by_a_spreadsheet_are_pointed_out(tmp_path):
    rows = [("Due", "Arrived"), ("13/04/2024", "14/04/2024"), (date(2024, 3, 4), date(2024, 5, 4))]
    assert "swapped day and month" in read_history(xlsx(tmp_path, {"S": rows})).warnings[0]


def test_text_named_xls_is_read_as_text(write):
    assert read_history(write("Due\tArrived\n2024-01-01\t2024-01-03\n", "a.xls")).late == 1


@pytest.mark.parametrize("cut", [10, 600, -30])
def test_a_damaged_workbook_is_named_as_such(tmp_path, write, cut):
    for whole in (xlsx(tmp_path, BOOK), Path(__file__).with_name("receipts.xls")):
        data = whole.read_bytes()
        with pytest.raises(InputError, match=r"cut\.xlsx: it is damaged"):
            read_history(write(data[: cut if cut > 0 else len(data) // 2], "cut.xlsx"))


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    path = xlsx(tmp_path, BOOK)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/filler.xml", b" " * 2**21)
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(LimitError, match="unpacks to 2 MB, and the limit is 1 MB"):
        read_history(path)


def test_a_stray_cell_in_the_far_corner_is_refused_before_memory_runs_out(tmp_path):
    path = xlsx(tmp_path, {"S": ROWS}, lambda book: book["S"].cell(1_048_576, 16_384, "x"))
    with pytest.raises(LimitError, match="row 1,048,576 and column 16,384"):
        read_history(path)
    filled = PADDING.replace('"1024"/>', '"1024" office:value-type="float" office:value="1"/>')
    with pytest.raises(LimitError, match="30,000,000 cells"):
        read_history(ods(tmp_path, {"S": ROWS}, filled))
