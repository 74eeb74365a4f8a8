"""The table reader, used for something other than shipments."""

import csv
import io
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import xlsx

from relot.scenarios.tables import scan
from relot.scenarios.tables.dates import read_dates
from relot.scenarios.tables.delimited import Delimited
from relot.scenarios.tables.header import Header, find_header, knowing
from relot.scenarios.tables.numbers import read_numbers
from relot.scenarios.tables.rows import OVERFULL, Rows
from relot.scenarios.tables.sheets import naming, open_sheets
from relot.sim import InputError

KNOWN = knowing(lambda name: name.lower() in ("part", "due", "stock"))
PARTS = [
    ("Stock list",),
    (),
    ("Part", "Note", "Due", "Stock"),
    ("00123", "=1+1", "03.04.2025", "1.200"),
    (),
    ("1E5", "", "13.04.2025", "2,5"),
    ("NA", "", "soon", ""),
]


def rows_of(path, **options):
    with naming(path.name):
        return Rows(find_header(open_sheets(path), KNOWN, **options))


def as_csv(folder, rows):
    (folder / "parts.csv").write_text("".join(";".join(row) + "\n" for row in rows), "utf-16")
    return folder / "parts.csv"


@pytest.mark.parametrize("make", [as_csv, lambda folder, rows: xlsx(folder, {"Parts": rows})])
def test_cells_stay_as_written_and_keep_their_row_numbers(tmp_path, make):
    rows = rows_of(make(tmp_path, PARTS))
    assert (rows.header.line, rows.header.names) == (3, ["Part", "Note", "Due", "Stock"])
    assert rows.column(" PART").texts == ["00123", "1E5", "NA"]
    assert rows.lines.tolist() == [4, 6, 7]
    (due,), (stock,) = (
        read_dates([rows.column("due")]),
        read_numbers([rows.column("stock")]),
    )
    assert due.day.astype("M8[D]").tolist() == [date(2025, 4, 3), date(2025, 4, 13), None]
    np.testing.assert_array_equal(stock.value, [1200, 2.5, np.nan])


def test_a_column_with_two_readings_is_asked_about(tmp_path):
    rows = rows_of(as_csv(tmp_path, PARTS[:4]))
    with pytest.raises(InputError, match=r"(?s)'03.04.2025' \(line 4\).*--date-format dmy"):
        read_dates([rows.column("Due")])
    with pytest.raises(InputError, match=r"(?s)'1.200' \(line 4\).*--decimal comma"):
        read_numbers([rows.column("Stock")])


def test_sheets_are_listed_and_chosen_by_name(tmp_path):
    path = xlsx(tmp_path, {"Parts": PARTS, "Spares": [("Part",), ("7",)]})
    assert [sheet.name for sheet in open_sheets(path)] == ["Parts", "Spares"]
    assert rows_of(path, sheet="spares").column("Part").texts == ["7"]
    with pytest.raises(InputError, match=rf"{path.name}: .*no such sheet"):
        rows_of(path, sheet="Orders")


CELLS = st.text('ab1é ,"\n', max_size=5) | st.sampled_from(["x" * 60, "2024-01-01 10:00:00"])


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.lists(CELLS, max_size=4), min_size=1, max_size=8), st.booleans())
def test_rows_agree_with_the_csv_module(records, quoted):
    buffer = io.StringIO()
    records = [["x", "y", "z"], *records]
    if quoted:
        csv.writer(buffer, lineterminator="\n").writerows(records)
    else:
        buffer.writelines(",".join(row) + "\n" for row in records)
    reader = csv.reader(io.StringIO(buffer.getvalue()), skipinitialspace=True)
    ends = [(row, reader.line_num) for row in reader]
    expected = {
        before + 1: row
        for (row, _), (_, before) in zip(ends[1:], ends, strict=False)
        if any(map(str.strip, row))
    }
    sheet = Delimited(buffer.getvalue().encode(), ",", "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scan, "_BLOCK", 128)
        try:
            rows = Rows(Header(sheet, 0, 1, ["x", "y", "z"], [], 10))
        except InputError:  # A quotation mark was left open.
            assert not quoted
            return
    for at, line in enumerate(rows.lines.tolist()):
        row = expected.pop(line, [])
        assert [rows.columns[i].text(at) for i in range(3)] == [
            c.strip() for c in [*row, *" " * 3][:3]
        ]
        if row:
            assert rows.skipped_as(OVERFULL)[at] == (len(row) > 3)
    assert not expected
