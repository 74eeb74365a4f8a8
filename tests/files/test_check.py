"""Every fault and doubt at once, each with its place and cure."""

from datetime import date

import pytest
from command import relot
from plant_files import bicycle_document, bicycle_tables
from workbooks import xlsx

from relot.scenarios import check

DUE = date(2027, 3, 4)
FAULTY = {
    "Settings": [["start", date(2027, 3, 1)]],
    "Items": [
        ["Our parts"], [], ["Part", "On hand"], ["gear", 0], ["box", 0], ["pin", 2], ["oil", "lots"]
    ],
    "Routings": [["Part", "Machine", "Rate"], ["gear", "Mill", "5/h"], ["box", "Mill", "5/h"]],
    "BOM": [["Parent", "Component", "Qty"], ["gear", "box", 1], ["box", "gear", 1]],
    "Orders": [
        ["id", "Part", "Qty", "Due"],
        ["SO-1", "gaer", 5, DUE],
        ["so-1", "gear", 5, DUE],
        ["SO-3", "pin", 5, DUE],
        ["SO-4", "gear", -5, DUE],
    ],
}  # fmt: skip


def test_all_faults_are_listed_with_file_sheet_row_value_and_cure(tmp_path):
    book = xlsx(tmp_path, FAULTY)
    outcome = relot("check", book, "--json")
    faults = outcome.json["faults"]
    assert (outcome.status, outcome.json["ok"]) == (2, False)
    assert {fault["file"] for fault in faults} == {str(book)}
    expected = [
        ("Items", 6, "Part", "pin", "no way to get it, and 3 more are needed"),
        ("Items", 7, "On hand", "lots", "give a finite number"),
        ("BOM", 3, "Component", "gear", "circular: gear uses box uses gear"),
        ("Orders", 2, "Part", "gaer", "did you mean 'gear'?"),
        ("Orders", 3, "id", "so-1", "an earlier row has this id too"),
        ("Orders", 5, "Qty", "-5", "0 or more"),
    ]
    places = [(f["sheet"], f["row"], f["column"], f["value"]) for f in faults]
    assert places == [row[:4] for row in expected]
    for fault, (*_, cure) in zip(faults, expected, strict=True):
        assert cure in fault["cure"]


def test_a_run_names_the_faults_too(tmp_path):
    outcome = relot("run", xlsx(tmp_path, FAULTY))
    assert outcome.status == 2
    assert "sheet 'Orders', row 2: Part = 'gaer': there is no such item" in outcome.err
    assert "circular" in outcome.err


def test_an_overloaded_line_is_a_doubt_with_its_hours(tmp_path):
    folder = bicycle_tables(tmp_path, order="item,quantity,due\ne-bike,100,2027-03-05\n")
    overloaded, *_ = check(folder).doubts
    # Two set-ups of 4 hours and two runs of 20, in five days of 8.
    assert "overloaded: 48 hours of work, and 40 until" in overloaded.cure
    assert (overloaded.file, overloaded.row) == (str(folder / "line.csv"), 2)
    assert overloaded.value == "Assembly"
    assert relot("check", folder).status == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"item.1.stok": 5}, "item.1.stok = '5': unknown key; did you mean 'stock'?"),
        ({"ordrs": []}, "ordrs: unknown key; did you mean 'order'?"),
        ({"order.1.due": None}, "order.1.due: this is missing"),
        ({"order.1.due": "03/04/2027"}, "this could be 4 March 2027 or 3 April 2027"),
        ({"recipe.1.line": "Asembly"}, "no such line; did you mean 'Assembly'?"),
        ({"recipe.1.uses": {"moter": 1}}, "did you mean 'motor'?"),
        ({"recipe.1.uses": {"e-bike": 1}}, "circular: e-bike uses e-bike"),
        ({"recipe.1.rate": "0/h"}, "give more than 0"),
        ({"recipe.1.time_per_unit": "1 h"}, "give only one of rate and time_per_unit"),
        ({"source.1.lead_time": 30}, 'add a unit, such as "30 days"'),
        ({"calendar.1.hours": {"mon": "off"}}, "give days and hours"),
        ({"job.1.made": 101}, "give at most the quantity, 100"),
        ({"recipe.1.rate": "0.1/year"}, "this takes over"),
        ({"disruption.1.shipment": "PO1"}, "did you mean 'PO-1'?"),
        ({"item.frame.stock": 10}, "no way to get it, and 290 more are needed"),
        ({"defaults.item.stock": "many"}, "defaults.item.stock = 'many'"),
        ({"format": 3}, "upgrade relot"),
    ],
)
def test_one_slip_is_one_fault(changes, message):
    (fault,) = check(bicycle_document(), changes=changes).faults
    assert message in str(fault)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"order": []}, "there are none, so nothing can be late"),
        ({"recipe.1.uses": {}, "recipe.2.uses": {}}, "no recipe uses anything"),
        ({"line.1.calendar": None}, "no line has one, so all work day and night"),
        ({"order.1.due": "2027-03-02"}, "late even if nothing goes wrong: SO-1"),
        ({"shipment.1.arrives": "2027-02-20"}, "it was due before the start"),
        ({"item.e-bike.backorder_cost": None}, "can be late at no cost"),
        ({"job.1.id": "SO-1"}, "so this is 'job SO-1'"),
        ({"disruption.1.delay": 1}, "has no unit, so it means years"),
    ],
)
def test_what_may_not_be_meant_is_a_doubt(changes, message):
    (doubt,) = check(bicycle_document(), changes=changes).findings
    assert doubt.level == "doubt"
    assert message in str(doubt)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"order": "item,quantity,Termin\ne-bike,1,2027-03-04"}, 'columns.order.due = "..."'),
        ({"item": "Bezeichnung,stock\nmotor,1"}, "no column holds name"),
        ({"item": None}, "there are no items"),
        ({"recipe": "item,line,rate\ne-bike,Assembly,5\ncity bike,Assembly,10"}, "have no unit"),
        ({"recipe": "item,line,Rate (hours)\ne-bike,Assembly,5\ncity bike,Assembly,1"}, "no unit"),
        ({"order": "item,quantity,due\ne-bike,1,2027-03-04,Smith"}, "more cells than the header"),
    ],
)
def test_a_table_that_cannot_be_used_is_one_fault_and_not_one_for_each_row(
    tables, message, tmp_path
):
    (fault,) = check(bicycle_tables(tmp_path, **tables)).faults
    assert message in str(fault)


def test_a_table_or_column_that_looks_meant_is_not_passed_over_in_silence(tmp_path):
    text = "item,quantity,due,Custmer\ne-bike,100,2027-03-09,Shop"
    doubts = check(bicycle_tables(tmp_path, order=text, rush="a,b\n1,2\n")).doubts
    assert 'give tables.SECTION = "rush.csv"' in doubts[0].cure
    assert 'give columns.order.customer = "Custmer"' in doubts[1].cure


def test_jobs_that_wait_for_each_other_are_refused():
    changes = {"recipe.e-bike.uses": {"city bike": 1}, "order.SO-2.quantity": 100}
    (fault,) = check(bicycle_document(), changes=changes).faults
    assert "J1" in fault.cure
    assert "J2" in fault.cure


def test_a_chain_is_checked_too():
    faults = check("paper-both", changes={"demand.rate": "x", "supplier.rate": "y"}).faults
    assert [(f.key, f.value) for f in faults] == [("demand.rate", "x"), ("supplier.rate", "y")]
