"""The report in headless Chromium: offline, without errors, and with working tooltips and zoom."""

import datetime as dt

import pytest
from browsing import PHONE, overlaps, tooltip
from command import relot
from drawing import HOSTILE, every_feature, long_run, paper_both, workshop

from relot.scenarios.files.scenario import load_scenario
from relot.scenarios.output.report import render_report
from relot.scenarios.output.view import Chart, View
from relot.sim.charts import stacked_figure
from relot.sim.charts.figures import gantt_figure


def write(folder, timelines, title="Test"):
    scenario = load_scenario("paper-both").replace({"start": dt.date(2026, 3, 2), "name": title})
    chart = Chart("gantt", title, lambda: stacked_figure(timelines, title=title), timelines)
    path = folder / "report.html"
    page = render_report(View(title, [title], charts=[chart], scenario=scenario), command=title)
    path.write_text(page, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    return write(tmp_path_factory.mktemp("short"), [("paper", paper_both())])


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    return write(tmp_path_factory.mktemp("long"), [("paper", long_run(150))])


def bar(page, kind, cycle):
    """The last such bar: for a run, the manufacturer's."""
    return page.locator(f'.gantt-panel [data-kind="{kind}"][data-group="{cycle}"]').last


def width(locator):
    return float(locator.locator("rect").first.get_attribute("width"))


# Lot 1 starts 14.6 days after 2 March, takes 3,614.8 / 120,000 years, and is due on day 15.7.
LOT_1 = [
    "Manufacturer, lot 1: run",
    "From 16 Mar 2026 14:24 to 27 Mar 2026 14:16 (11 d)",
    "3,615 units (ideal 5,164)",
    "Finished 9.9 d late",
]


def test_pointing_shows_lot_quantity_dates_and_lateness(visit, short):
    page = visit(short)
    assert tooltip(page) is None
    bar(page, "run", 1).hover()
    assert tooltip(page) == LOT_1
    page.locator("h1").hover()
    assert tooltip(page) is None


def test_the_keyboard_reaches_the_bars(visit, short):
    page = visit(short)
    page.get_by_role("button", name="Show all").focus()
    page.keyboard.press("Tab")
    assert tooltip(page)[0] == "Supplier, lot 1: set-up"
    for key in ("ArrowDown", "ArrowDown", "Home", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert tooltip(page) == LOT_1
    before = width(bar(page, "run", 1))
    page.keyboard.press("+")
    assert width(bar(page, "run", 1)) == pytest.approx(2 * before)
    page.keyboard.press("End")
    assert tooltip(page)[0] == "Manufacturer, lot 5: run"
    assert bar(page, "run", 5).is_visible()
    page.keyboard.press("Escape")
    assert tooltip(page) is None


def test_buttons_wheel_and_drag_zoom_and_move(visit, short):
    page = visit(short)
    run = bar(page, "run", 2)
    before = width(run)
    page.get_by_role("button", name="Zoom in").click()
    assert width(run) == pytest.approx(2 * before)
    run.hover()
    box = run.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 100, box["y"], steps=4)
    page.mouse.up()
    assert run.bounding_box()["x"] == pytest.approx(box["x"] + 100, abs=2)
    page.get_by_role("button", name="Show all").click()
    assert width(run) == pytest.approx(before)
    run.hover()
    page.keyboard.down("Control")
    page.mouse.wheel(0, -50)
    page.locator(".gantt-zoomed").wait_for()
    assert width(run) == pytest.approx(before * 2**0.5)


def test_a_long_timeline_opens_readable_and_says_what_it_holds(visit, long):
    page = visit(long)
    assert "cycles 1–150" in page.locator(".gantt-caption").inner_text()
    assert width(bar(page, "run", 10)) > 10
    assert not bar(page, "run", 140).is_visible()
    page.get_by_role("button", name="Show all").click()
    assert bar(page, "run", 140).is_visible()


@pytest.mark.parametrize("options", [{}, PHONE], ids=["desk", "phone"])
def test_labels_do_not_overlap_at_any_zoom(visit, long, options):
    page = visit(long, **options)
    for _ in range(7):
        assert overlaps(page) == []
        page.get_by_role("button", name="Zoom in").click()


def test_a_phone_needs_no_sideways_scrolling_and_a_tap_explains(visit, short):
    page = visit(short, **PHONE)
    bar(page, "run", 1).tap()
    assert tooltip(page) == LOT_1
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_two_fingers_zoom(visit, short):
    page = visit(short, **PHONE)
    run = bar(page, "run", 2)
    before, y = width(run), run.bounding_box()["y"]
    touch = page.context.new_cdp_session(page)
    for kind, x in (("touchStart", 220), ("touchMove", 260), ("touchMove", 300)):
        fingers = [{"x": 140, "y": y, "id": 0}, {"x": x, "y": y, "id": 1}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.locator(".gantt-zoomed").wait_for()
    assert width(run) == pytest.approx(2 * before)


def test_the_picture_stands_in_for_print_and_without_scripts(visit, short):
    page = visit(short)
    assert not page.locator("img").is_visible()
    page.emulate_media(media="print")
    assert page.locator("img").is_visible()
    assert page.locator("img").evaluate("image => image.naturalWidth") > 0
    assert not page.locator(".gantt").is_visible()
    assert visit(short, java_script_enabled=False).locator("img").is_visible()


def test_hostile_names_stay_text(visit, tmp_path):
    name = " ".join([*HOSTILE, "<!--", "<img src=x>"])
    page = visit(write(tmp_path, [(name, every_feature()), ("other", paper_both())], name))
    assert page.title() == name
    for place in ("h1", "h2", ".relot-answer", ".gantt-caption strong", ".command"):
        assert page.locator(place).first.inner_text() == name
    assert page.locator(".gantt-panel").count() == 2
    assert page.locator("img").count() == 1


@pytest.mark.parametrize(
    "command",
    [
        "run canal-closure",
        "compare paper-both --policy wait --policy paper",
        "validate paper-both",
        "experiment rerouting --policy wait --replications 4 --cycles 20 --workers 1",
        "stress canal-closure --policy wait",
        "buffer canal-closure --policy wait --replications 4 --cycles 20 --workers 1",
    ],
    ids=lambda command: command.split()[0],
)
def test_every_commands_report_opens_on_a_phone(visit, tmp_path, command):
    path = tmp_path / "report.html"
    outcome = relot(*command.split(), "--report", str(path))
    assert outcome.status == 0, outcome.err
    page = visit(path, **PHONE)
    assert page.locator(".relot-answer").inner_text()
    assert page.locator(".command").inner_text().startswith("relot ")
    assert page.locator("img").evaluate_all("all => all.length && all.every(i => i.naturalWidth)")
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_a_wide_table_scrolls_on_a_phone_and_keeps_its_first_column(visit, tmp_path):
    report = tmp_path / "report.html"
    relot("run", "paper-both", "--report", report)
    assert not visit(report).locator(".relot-swipe").first.is_visible()
    page = visit(report, **PHONE)
    assert page.locator(".relot-swipe").first.is_visible()
    table = page.locator(".relot-swipe + .relot-scroll").first
    first, last = table.locator("th").first, table.locator("th").last
    assert last.bounding_box()["x"] > 375
    table.evaluate("table => table.scrollBy(2000, 0)")
    assert 0 <= first.bounding_box()["x"] < last.bounding_box()["x"] < 375


def test_a_timeline_of_no_chain_is_interactive_and_its_labels_follow_their_bars(visit, tmp_path):
    chart = Chart("gantt", "T", lambda: gantt_figure([workshop()]), lay_out=lambda: [workshop()])
    path = tmp_path / "report.html"
    path.write_text(render_report(View("T", charts=[chart])), encoding="utf-8")
    page = visit(path)
    bar(page, "run", 2).hover()
    assert tooltip(page) == ["Job 2", "40 frames"]
    assert page.locator(".gantt-legend li").all_inner_texts() == ["Run", "Due", "Tubes"]
    labels = page.locator(".gantt-labels text")
    assert labels.all_text_contents() == [f"Job {job}: $5^$" for job in (1, 2, 3)]
    # Days 7.5 to 12.5 hold the end of job 1, whose middle is out of view, and a sliver of job 3.
    for _ in range(2):
        page.get_by_role("button", name="Zoom in").click()
    assert "Job 1: $5^$" in labels.all_text_contents()
