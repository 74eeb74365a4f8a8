"""A plant's workbook, and its price after edits."""

import shutil
import subprocess
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest
from command import relot
from openpyxl import Workbook, load_workbook

from plants import march, random_plant
from relot.scenarios import load_scenario, run
from relot.sim import InputError, PlanError

BICYCLES = load_scenario("bicycles")


@pytest.fixture
def edited(tmp_path):
    """Writes the plan of a policy, edits it, and prices it again."""

    def edit(change, policy="wait", scenario=BICYCLES):
        file = run(scenario, policy).write_workbook(tmp_path / "plan.xlsx", overwrite=True)
        book = load_workbook(file)
        if callable(change):
            change(book)
        else:
            for place, value in change.items():
                sheet, cell = place.split("!")
                book[sheet][cell] = value
        book.save(file)
        return run(scenario, plan=file)

    return edit


def test_changes_come_first_with_real_dates_and_text_that_stays_text(tmp_path):
    scenario = BICYCLES.replace(
        {"job.2.id": "=1+1", "order.1.customer": "@Ash", "order.1.id": "007"}
    )
    file = run(scenario, "resequence").write_workbook(tmp_path / "plan.xlsx")
    book = load_workbook(file)
    assert book.sheetnames[:4] == ["Changes", "Jobs", "Purchases", "Order dates"]
    assert [cell.value for cell in book["Jobs"][3]][:4] == [
        "=1+1",
        "city bike",
        200,
        datetime(2027, 3, 1),
    ]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    order = dict(zip(*list(book["Order dates"].values)[:2], strict=True))
    assert (order["Id"], order["Due"], order["Days late"]) == ("007", datetime(2027, 3, 4), 7.5)
    assert run(scenario, plan=file).costs.harm == pytest.approx(15190)


@pytest.mark.parametrize("seed", range(10))
def test_unedited_it_costs_the_very_same(seed, edited):
    plant, (hits, closures, outages) = random_plant(np.random.default_rng(seed))
    scenario = replace(BICYCLES, plant=plant, disruptions=hits, closures=closures, outages=outages)
    again = edited({}, "resequence", scenario)
    assert again.costs == run(scenario, "resequence").costs
    assert "no row is edited" in again.view().answer[0]
    assert again.doubts == ()


@pytest.mark.parametrize("day", [date(2027, 3, 4), "2027-03-04", "4 March 2027", 46450])
def test_edited_dates_and_an_added_row_count(edited, day):
    flown = {
        "Purchases!B3": " Motor by AIR",
        "Purchases!C3": "100",
        "Purchases!D3": date(2027, 3, 1),
    }
    answer = edited({"Jobs!D2": day, "Jobs!D3": date(2027, 3, 1), **flown})
    assert answer.costs.harm == pytest.approx(13731.33, abs=0.01)
    assert "was 30,071.3 as written, and is now 13,731.3" in answer.view().answer[0]


def test_an_edit_can_undo_the_policys_change(edited):
    answer = edited({"Jobs!D2": date(2027, 3, 1), "Jobs!D3": date(2027, 3, 4)}, "resequence")
    assert answer.changes == ()
    assert answer.costs.harm == pytest.approx(30071.25)


def test_quantities_cancellations_and_deleted_rows_count(edited):
    assert edited({"Jobs!C3": 150, "Order dates!B3": 50}).costs.lost_sales == 50 * 150

    def drop(book):
        book["Jobs"].delete_rows(3)
        book["Order dates"]["B3"] = 200

    answer = edited(drop)
    assert [job.id for job in answer.result.jobs] == ["J1"]
    assert (answer.costs.setup, answer.costs.lost_sales) == (280, 200 * 150)


def test_recipes_sources_and_promises_count(edited):
    fast = {"name": "fast", "item": "city bike", "line": "Assembly", "rate": "50/h"}
    later = {"id": "PO-2", "source": "motor by sea", "quantity": 10, "leaves": "2027-03-05"}
    scenario = BICYCLES.replace({"recipe.3": fast, "shipment.2": later})
    cells = {"Jobs!B3": "fast", "Purchases!B3": "motor by air", "Order dates!C2": date(2027, 3, 20)}
    answer = edited(cells, scenario=scenario)
    # The flown motors save J1 two hours, so it ends at 10:00, and J2 then takes four.
    assert answer.result.jobs[1].finish == pytest.approx(march(12, 14))
    assert answer.costs.premium == 600
    assert answer.result.orders[0].promised == pytest.approx(march(21))


def test_sorting_notes_titles_and_empty_rows_change_nothing(edited):
    def tidy(book):
        jobs = book["Jobs"]
        jobs["H2"] = "12 March 2027 12:00"
        jobs.move_range("A2:J2", rows=4)
        jobs["A8"], jobs["C8"] = "Total", 300
        jobs.insert_cols(2)
        jobs["B1"], jobs["B3"] = "My note", "ask Kim"
        jobs.insert_rows(1, 2)
        jobs["A1"] = "Week 9"
        book.create_sheet("Mine", 0)
        del book["Changes"]

    assert edited(tidy, "resequence").costs == run(BICYCLES, "resequence").costs


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"Jobs!H2": date(2027, 3, 9)}, "sheet 'Jobs': row 2: Ends = .* only reports"),
        ({"Order dates!G2": date(2027, 3, 20)}, "Due = .* only reports"),
        ({"Changes!C2": "Start it on Friday"}, "'Changes': row 2: What to do is edited"),
        (lambda book: book["Changes"].delete_rows(2), "the row of J2 is deleted"),
        (lambda book: book["Order dates"].delete_rows(2), "enter its quantity under Cancel"),
        ({"Order dates!A4": "SO-9"}, "no such order"),
        ({"Jobs!A3": "j1"}, "row 3: Id = 'j1': row 2 has it too"),
        ({"Jobs!B2": "ebike"}, "did you mean 'e-bike'"),
        ({"Jobs!C2": "many"}, "row 2: Quantity = 'many'"),
        ({"Jobs!C2": -5}, "row 2: Quantity = -5"),
        ({"Jobs!C2": None}, "Quantity is empty"),
        ({"Jobs!D2": "03/04/2027"}, "4 March 2027 or 3 April 2027"),
        ({"Jobs!D2": date(2027, 2, 1)}, "that is past"),
        ({"Purchases!C2": 50}, "PO-1: the past stands"),
        ({"Jobs!C1": "How many"}, "the column 'Quantity' is missing"),
        (lambda book: book.remove(book["Purchases"]), "the sheet 'Purchases' is missing"),
        ({"relot!A4": "x"}, "hidden sheet 'relot' was changed"),
        ({"relot!A2": "format 2"}, "upgrade relot"),
    ],
)
def test_edits_that_cannot_count_are_refused(edited, change, words):
    with pytest.raises((InputError, PlanError), match=f"plan.xlsx: .*{words}"):
        edited(change, "resequence")


def test_edited_assumptions_get_a_warning(edited):
    assert "Assumptions do not count" in str(edited({"Assumptions!B2": "a backorder costs 5"}))


def test_other_trouble_is_priced_but_another_plant_is_refused(tmp_path):
    file = run(BICYCLES, "resequence").write_workbook(tmp_path / "plan.xlsx")
    # The motors come a day later, and J1 ends on Monday in place of Friday.
    later = run(BICYCLES.disrupted(delay="10 days"), plan=file)
    assert later.costs.backorder == pytest.approx(100 * 20 * 10.5)
    assert "written for other trouble" in later.to_dict()["warnings"][-1]
    with pytest.raises(InputError, match="another scenario, 'Bicycle assembly'"):
        run(BICYCLES.replace({"name": "Other", "order.1.quantity": 90}), plan=file)
    Workbook().save(file)
    with pytest.raises(InputError, match="no plan that relot wrote"):
        run(BICYCLES, plan=file)


@pytest.mark.parametrize("flag", ["--xlsx", "--out"])
def test_the_plan_is_never_overwritten(tmp_path, flag):
    file = run(BICYCLES, "resequence").write_workbook(tmp_path / "plan.xlsx")
    before, place = file.read_bytes(), file if flag == "--xlsx" else tmp_path
    outcome = relot("run", "bicycles", "--plan", file, flag, place, "--force")
    assert outcome.status == 2
    assert "this file was read" in outcome.err
    assert file.read_bytes() == before


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_saved_again_by_libreoffice_it_costs_the_same_and_edits_count(tmp_path):
    odd = BICYCLES.replace({"job.2.id": "=1+1", "order.1.id": "007", "order.2.id": "1E5"})
    answer = run(odd, "resequence")
    book = load_workbook(answer.write_workbook(tmp_path / "same.xlsx"))
    book["Jobs"]["D2"], book["Jobs"]["D3"] = date(2027, 3, 1), "=DATE(2027,3,2)+2"
    book.save(tmp_path / "edited.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = "--headless", "--convert-to", "xlsx", "--outdir", "saved", "same.xlsx", "edited.xlsx"
    subprocess.run(["soffice", profile, *convert], cwd=tmp_path, check=True, capture_output=True)
    assert run(odd, plan=tmp_path / "saved" / "same.xlsx").costs == answer.costs
    assert run(odd, plan=tmp_path / "saved" / "edited.xlsx").costs.harm == pytest.approx(30071.25)


@pytest.mark.parametrize("content", [b"", b"id,quantity\nJ1,5\n", b"PK\x03\x04 cut short", None])
def test_a_file_that_is_no_workbook_is_named(tmp_path, content):
    if content is not None:
        (tmp_path / "plan.xlsx").write_bytes(content)
    outcome = relot("run", "bicycles", "--plan", tmp_path / "plan.xlsx")
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("plan.xlsx") == 1
    assert "Traceback" not in outcome.err
