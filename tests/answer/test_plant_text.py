"""Everything that `run` and `compare` write for a plant keeps users' names as text."""

import csv
import io
import json
import re
from html import unescape
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from rich.console import Console

from relot.scenarios import compare, run, scenario_from_dict
from relot.scenarios.output.terminal import show

ITEM, LINE, SUPPLIER, CUSTOMER = "$x^$", "[red]L[/red]", "<script>f()</script>", "@[/b]"
SHIPMENT, JOB, ORDER = "=1+1", "-2+3", "+{0}"
NAMES = ITEM, LINE, SUPPLIER, CUSTOMER, SHIPMENT, JOB, ORDER
PLANT = {
    "format": 2,
    "name": "<b>$a$ [bold]",
    "start": "2027-03-01",
    "item": [{"name": "ore"}, {"name": ITEM, "backorder_cost": "1/day"}],
    "line": [{"name": LINE}],
    "recipe": [{"name": "r", "item": ITEM, "line": LINE, "rate": "5/day", "uses": {"ore": 1}}],
    "source": [{"name": "s", "item": "ore", "lead_time": "5 days", "supplier": SUPPLIER}],
    "job": [{"id": JOB, "recipe": "r", "quantity": 10, "start": "2027-03-01"}],
    "shipment": [{"id": SHIPMENT, "source": "s", "quantity": 10, "arrives": "2027-03-01"}],
    "order": [
        {"id": ORDER, "item": ITEM, "quantity": 10, "due": "2027-03-03", "customer": CUSTOMER}
    ],
    "disruption": [{"shipment": SHIPMENT, "delay": "4 days"}],
}


@pytest.fixture(scope="module", params=["run", "compare"])
def written(request, tmp_path_factory):
    """The result, and the folder of its files."""
    scenario, folder = scenario_from_dict(PLANT), tmp_path_factory.mktemp(request.param)
    result = run(scenario, "wait") if request.param == "run" else compare(scenario, ["wait"])
    result.save(folder)
    result.write_report(folder / "report.html")
    return result, folder


def missing(text, names=NAMES):
    return [name for name in names if name not in text]


def test_in_a_terminal_with_colour(written):
    file = io.StringIO()
    show(written[0].view(), Console(file=file, force_terminal=True, width=200))
    assert missing(file.getvalue(), set(NAMES) - {LINE}) == []
    assert "\x1b[31m" not in file.getvalue()
    assert LINE in file.getvalue() or "compared" in file.getvalue()


def test_in_the_chart(written):
    assert missing("".join(ElementTree.parse(written[1] / "gantt.svg").getroot().itertext())) == []


def test_in_the_report(written):
    page = (written[1] / "report.html").read_text(encoding="utf-8")
    assert SUPPLIER not in page
    assert "<b>" not in page
    assert missing(unescape(page), set(NAMES) - {LINE}) == []
    (data,) = re.findall(r'class="gantt-data">(.*?)</script>', page, re.DOTALL)
    assert missing(str(json.loads(data))) == []


def test_in_spreadsheets(written):
    for file in written[1].glob("*.csv"):
        cells = [
            cell for row in csv.reader(file.read_text("utf-8-sig").splitlines()) for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@", JOB))]
    for file in written[1].glob("*.xlsx"):
        cells = [cell for sheet in load_workbook(file) for row in sheet.rows for cell in row]
        assert not [cell for cell in cells if cell.data_type == "f"]
        assert set(NAMES) <= {cell.value for cell in cells}
        assert run(written[0].scenario, plan=file).costs == written[0].costs


def test_nothing_speaks_of_cycles(written):
    result, folder = written
    page = (folder / "report.html").read_text(encoding="utf-8")
    texts = [str(result), json.dumps(result.to_dict()), str(result.scenario.assumptions())]
    texts.append(re.sub(r"<(script|style).*?</\1>|<img.*?>", "", page, flags=re.DOTALL))
    texts += [
        file.read_text("utf-8") for file in folder.iterdir() if file.suffix in (".csv", ".svg")
    ]
    for file in folder.glob("*.xlsx"):
        texts += [str(list(sheet.values)) for sheet in load_workbook(file).worksheets[:-1]]
    assert not [text for text in texts if "cycle" in text.lower()]
