"""A plant's chart in the browser: in the report, and as a component under a strict policy."""

import json

import pytest
from browsing import PHONE, overlaps, tooltip
from drawing import HOSTILE, bicycles_by_air, bicycles_late, factory

from relot.scenarios.output.report import gantt_data, gantt_script, gantt_style, render_report
from relot.scenarios.output.view import Chart, View
from relot.sim.charts.lanes.plant import plant_timelines
from relot.sim.charts.style import new_figure

WHY = "SO-2 waits for J2, which is behind J1 on Assembly, which waits for PO-1, "
WHY += "which is delayed by 9 days."
PAGE = """<!DOCTYPE html><meta name="viewport" content="width=device-width">
<link rel="stylesheet" href="gantt.css">
<script type="module" src="page.js"></script><main></main>"""
MOUNT = """import { Gantt } from "./gantt.js";
window.calls = [];
const note = (...call) => calls.push(call);
window.chart = new Gantt(document.querySelector("main"), %s, { onMove: note, onPick: note });"""


def data(result):
    return json.loads(
        json.dumps(gantt_data(plant_timelines(result, zoomable=True)), allow_nan=False)
    )


@pytest.fixture
def mount(visit):
    def mounted(result=None, **options):
        script = MOUNT % json.dumps(data(result or bicycles_late()))
        files = {"page.html": PAGE, "page.js": script, "gantt.js": gantt_script()}
        return visit("page.html", files | {"gantt.css": gantt_style()}, **options)

    return mounted


def row(page, name):
    return page.locator(f'g[data-id="{name}"]')


def ids(page, selector):
    found = page.locator(f"g[data-id]{selector}:visible")
    return sorted(found.evaluate_all("all => all.map(node => node.dataset.id)"))


def lanes(page):
    return page.locator(".gantt-name").all_text_contents()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def a_day(page):
    """In pixels. SO-1 is 7.5 days late."""
    return (
        row(page, "SO-1").locator("[data-kind=overdue] rect").evaluate("r => r.getBBox().width")
        / 7.5
    )


def test_in_the_report_picking_an_order_lights_up_its_cause(visit, tmp_path):
    chart = Chart("gantt", "T", lambda: new_figure(1, 1), [("wait", bicycles_late())])
    (path := tmp_path / "r.html").write_text(render_report(View("T", charts=[chart])), "utf-8")
    page = visit(path)
    row(page, "SO-2").click()
    assert page.locator(".gantt-cause p").inner_text() == WHY
    assert ids(page, ".gantt-lit") == ["J1", "J2", "PO-1", "SO-2"]
    assert ids(page, ".gantt-dim") == ["SO-1"]
    page.get_by_label("Show only this").check()
    assert lanes(page) == ["Suppliers", "motor by sea", "Lines", "Assembly", "Orders", "SO-2"]
    page.get_by_label("Show an order's cause").select_option("SO-1")
    assert ids(page, ".gantt-lit") == ["J1", "PO-1", "SO-1"]
    page.get_by_role("button", name="Clear").click()
    assert ids(page, ".gantt-dim") == ids(page, ".gantt-movable") == []
    assert not page.locator(".gantt-cause").is_visible()


def test_filters_by_text_kind_and_change(mount):
    page = mount(bicycles_by_air())
    page.get_by_label("Filter by text").fill("City BIKE")
    assert ids(page, ":not(.gantt-dim)") == ["J2", "SO-2"]
    page.get_by_label("Filter by kind").select_option("Orders")
    assert lanes(page) == ["Orders", "SO-2"]
    page.get_by_label("Only changed or late").check()
    assert page.get_by_role("status").inner_text() == "Nothing on the chart matches"
    page.get_by_label("Filter by text").fill("")
    assert lanes(page) == ["Orders", "SO-1"]


def test_a_job_is_dragged_by_mouse(mount):
    page = mount()
    box, day = row(page, "J2").bounding_box(), a_day(page)
    x, y = box["x"] + box["width"] / 2, box["y"] + 10
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 3 * day, y, steps=3)
    assert tooltip(page)[0] == "Start Tue 9 Mar 2027 12:00"  # J2 began when J1 ended, on the 12th
    page.mouse.up()
    assert page.evaluate("calls") == [["J2", 8.5, "2027-03-09T12:00"]]
    row(page, "J2").click()
    assert page.evaluate("calls")[1:] == [["J2"]]


def test_a_job_is_dragged_by_touch_but_not_into_the_past(mount):
    page = mount(**PHONE)
    box, touch = row(page, "J2").bounding_box(), page.context.new_cdp_session(page)
    for kind, x in (("touchStart", box["x"] + 70), ("touchMove", 150), ("touchMove", 5)):
        fingers = [{"x": x, "y": box["y"] + 10}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert page.evaluate("calls") == [["J2", 0, "2027-03-01T00:00"]]
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_the_keyboard_alone_moves_a_job_and_picks_an_order(mount):
    page = mount()
    page.get_by_role("button", name="Show all").focus()
    press(page, "Tab", "ArrowDown", "End")
    name = "Job J2: 200 city bike. On Assembly. From 12 Mar 2027 12:00 to 17 Mar 2027 12:00"
    assert page.get_by_role("button", name=name).evaluate("n => n === document.activeElement")
    press(page, "Shift+ArrowRight", "Escape", "Shift+ArrowLeft", "Shift+ArrowLeft", "Shift+ArrowUp")
    assert page.locator("[aria-live]").text_content().startswith("Start Wed 10 Mar 2027 11:00")
    press(page, "Enter", "ArrowDown", "ArrowDown", "Enter")
    assert page.locator("[aria-live]").text_content() == WHY
    press(page, "Escape")
    moved = ["J2", pytest.approx(9 + 11 / 24), "2027-03-10T11:00"]
    assert page.evaluate("calls") == [moved, ["SO-2"], [None]]


def test_new_data_keeps_zoom_focus_and_pick(mount):
    page = mount()
    assert page.evaluate("[chart.select('SO-9'), chart.select('SO-1')]") == [False, True]
    row(page, "J1").focus()
    press(page, "+")
    ticks = page.locator(".gantt-tick").all_text_contents()
    page.evaluate("data => chart.update(data)", data(bicycles_by_air()))
    assert page.locator(".gantt-tick").all_text_contents() == ticks
    assert page.evaluate("document.activeElement.dataset.id") == "J1"
    assert ids(page, ".gantt-lit") == ["AIR", "J1", "PO-1", "SO-1"]
    assert page.evaluate("calls") == []
    page.evaluate("chart.destroy()")
    assert page.locator("main > *").count() == 0


@pytest.mark.parametrize("options", [{}, PHONE], ids=["desk", "phone"])
def test_a_large_plant_stays_legible_at_any_zoom(mount, options):
    page = mount(factory(1000), **options)
    assert "Left out: " in page.locator(".gantt-caption").inner_text()
    row(page, "J15").focus()
    for _ in range(5):
        assert overlaps(page) == []
        press(page, "+")


def test_names_stay_text(mount):
    odd = " ".join([*HOSTILE, "<img src=x>", "電機"])
    page = mount(factory(20, f"{{}} {odd}".format))
    assert page.evaluate("id => chart.select(id)", f"SO-3 {odd}")
    assert page.locator(".gantt-cause p").inner_text().startswith(f"SO-3 {odd} waits for J6")
    assert page.locator("main img, main script").count() == 0
