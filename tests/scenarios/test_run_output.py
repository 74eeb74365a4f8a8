"""What `run` tells a planner: when the plan starts, its harm, and the very plan that was priced."""

import io
import re
from dataclasses import replace
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest
from drawing import drawn_texts
from rich.console import Console

from relot.scenarios import compare, load_scenario, run, scenario_from_chain
from relot.scenarios.output.terminal import show
from relot.sim import Disruption
from support import TOY, changed

# A lot of 4,000 every two weeks from 4 January; shipment 1 leaves on 23 November.
PLANT = load_scenario("paper-both").replace(
    {
        "start": date(2027, 1, 4),
        "demand.rate": "2000/week",
        "manufacturer.lot_size": 4000,
        "link.lead_time": "6 weeks",
        "disruption.1.delay": "9 days",
        "disruption.1.loss": "20%",
    }
)


def said(result):
    return " ".join(str(result).split())


def column(table, name):
    return [row[table.columns.index(name)] for row in table.rows]


def heard_on(day):
    return PLANT.replace({"disruption.1.known": PLANT.start + timedelta(days=day)})


@pytest.mark.parametrize(
    ("notice", "words"),
    [
        ("departure", "23 Nov 2026, when shipment 1 left; give --known DATE if you heard later"),
        ("due", "4 Jan 2027, when shipment 1 was due; give --known DATE"),
        ("arrival", "13 Jan 2027, when shipment 1 arrived; give --known DATE if you heard sooner"),
    ],
)
def test_without_a_date_the_assumption_is_said(notice, words):
    scenario = PLANT.replace({"link.notice": notice})
    assert f"assumed known on {words}" in said(run(scenario, "wait"))
    assert f"assumed known on {words}" in said(compare(scenario, ["wait"]))


@pytest.mark.parametrize(
    ("day", "words"),
    [
        (-2, "2 Jan 2027, when you hear of shipment 1"),
        (-42, "23 Nov 2026, when you hear of shipment 1"),
        (-50, "23 Nov 2026, when shipment 1 leaves, and not on 15 Nov 2026"),
        (20, "13 Jan 2027, when shipment 1 arrives, and not on 24 Jan 2027"),
    ],
)
def test_with_a_date_the_start_of_the_plan_is_said(day, words):
    text = said(run(heard_on(day), "catch-up"))
    assert f"The plan starts on {words}" in text
    assert "assumed known" not in text


def test_later_news_revises_the_plan():
    scenario = replace(PLANT, disruptions=(*PLANT.disruptions, Disruption(3, 0.01, known=0.0)))
    assert "is revised on 4 Jan 2027, when you hear of shipment 3" in said(run(scenario, "wait"))


def test_harm_stands_beside_extra(tmp_path):
    # 50 sales are lost at 50, and a run of 50 units holds 12.5 in place of 50.
    recovery = run(scenario_from_chain(TOY, [Disruption(1, loss=0.5)]), "wait")
    words = "2,462.5 more than the ideal plan: 2,500.0 of harm (2,500.0 in lost sales), less 37.5"
    assert words in said(recovery)
    assert "Holding 52.5 90.0 -37.5 0.0" in said(recovery)
    assert "Total 2,570.5 108.0 2,462.5 2,500.0" in said(recovery)
    assert "2,500.0 of harm" in recovery.write_report(tmp_path / "r.html").read_text("utf-8")
    summary = openpyxl.load_workbook(recovery.write_workbook(tmp_path / "p.xlsx"))["Summary"]
    assert {row[0].value: row[1].value for row in summary}["Harm"] == pytest.approx(2500)


def exported(recovery, tmp_path):
    return pd.read_excel(recovery.write_workbook(tmp_path / "plan.xlsx"), engine="calamine")


def test_a_whole_plan_is_shown_as_it_is(tmp_path):
    # Of 25,000, 21,667.5 arrive. What run 1 leaves of them is used in run 2.
    chain = changed(TOY, manufacturer={"material_per_unit": 250}, supplier={"rate": 6250})
    policy = "manual,quantities=[80,120],supplier_quantities=[25000,28500]"
    recovery = run(scenario_from_chain(chain, [Disruption(1, loss=0.1333)]), policy)
    assert "Make 80 in cycle 1 and 120 in cycle 2" in said(recovery)
    assert "send 28,500 in cycle 2" in said(recovery)
    assert "rounded" not in said(recovery)
    book = exported(recovery, tmp_path)
    assert list(book["Make"]) == [80, 120, 200]
    assert list(book["Material sent"]) == [25_000, 28_500, 53_500]
    assert book["Material received"][0] == pytest.approx(21_667.5)


@pytest.mark.parametrize("policy", ["paper", "catch-up", "wait"])
def test_a_plan_with_fractions_says_so_and_reads_the_same_everywhere(policy, tmp_path):
    recovery = run(load_scenario("paper-both").replace({"start": "2026-03-02"}), policy)
    assert "the plan that was priced has fractions of a unit" in said(recovery)
    book, tables = exported(recovery, tmp_path), recovery.view().tables
    labels = re.findall(r"[\d,]+", " ".join(text for text, _ in drawn_texts(recovery.figure())))
    for table, name, header, exact in (
        (tables[0], "Make", "Make", [lot.quantity for lot in recovery.lots]),
        (tables[1], "Send", "Material sent", [lot.supplier_quantity for lot in recovery.lots]),
    ):
        assert list(book[header]) == pytest.approx([*exact, sum(exact)], rel=1e-12)
        printed = [cell.split()[0] for cell in column(table, name)]
        assert printed == [f"{quantity:,.0f}" for quantity in exact]
        assert set(printed) <= set(labels)
    assert book["Run starts"][0] == datetime(2026, 3, 16, 14, 24)


def test_the_plan_shows_arrivals_and_what_lost_material_costs():
    plan, shipments, *_ = run(PLANT, "catch-up").view().tables
    assert column(plan, "Arrives")[:2] == column(shipments, "Arrives")[:2] == ["13 Jan", "18 Jan"]
    assert column(shipments, "Lost")[:2] == ["1,600", "-"]
    assert "Lost material is assumed to cost nothing" in shipments.note


@pytest.mark.parametrize(("delay", "width"), [("9 days", 80), ("400 days", 100)])
def test_the_plan_fits_a_terminal(delay, width):
    file = io.StringIO()
    recovery = run(PLANT.replace({"disruption.1.delay": delay}), "paper")
    show(recovery.view(), Console(file=file, width=width))
    assert max(map(len, file.getvalue().splitlines())) <= width
