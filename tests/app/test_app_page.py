"""The page in Chromium. `visit` fails a test on any console message or outside request."""

import re
import tomllib

import pytest
from command import relot
from plant_files import write_plant

from relot.scenarios.examples import example_path

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect
expect.set_options(timeout=90_000)

WAITING = "Harm 30,071.3"  # NETWORK's 30,071.25
LAPTOP = {"viewport": {"width": 1366, "height": 1100}}


@pytest.fixture
def plant():
    """The bicycle plant, with nothing late."""
    document = tomllib.loads(example_path("bicycles").read_text(encoding="utf-8"))
    del document["disruption"]
    return document


@pytest.fixture
def page(app, visit):
    opened = visit(app.address, **LAPTOP)
    opened.set_default_timeout(90_000)
    return opened


def button(page, name):
    return page.get_by_role("button", name=re.compile(f"^{name}"))


def harm(page, plan):
    """The figure on a plan's card, once that plan is on view and up to date."""
    card = page.locator(f"#card-{plan}[aria-busy=false][aria-pressed=true] strong")
    return float(card.inner_text().removeprefix("Harm ").replace(",", ""))


def bar(page, name):
    return page.locator(f'#chart [aria-label^="{name}:"]').first


def run_harm(*arguments):
    return pytest.approx(relot("run", *arguments, "--json").json["costs"]["harm"], abs=0.051)


def downloaded(page, act, folder):
    with page.expect_download() as download:
        act()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_a_workbook_to_a_plan_that_the_command_line_prices_alike(page, plant, tmp_path):
    book = write_plant(tmp_path / "bicycles.xlsx", plant)
    saved = book.read_bytes()
    page.locator("#files").set_input_files(book)
    page.get_by_label("What is hit").select_option("shipment:PO-1")
    page.locator("#days-slider").fill("9")
    expect(page.locator("#card-wait strong")).to_have_text(WAITING)
    with_air = harm(page, "best")
    assert with_air < 13_731.33  # NETWORK's plan that flies all 100 motors

    button(page, "Reject: .*air").click()
    without_air = harm(page, "best")
    assert with_air < without_air <= 15_190  # NETWORK's plan that swaps the jobs
    expect(page.locator("#chart")).not_to_contain_text("by air")

    box = bar(page, "Job J2").bounding_box()
    page.mouse.move(x := box["x"] + 5, y := box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(x + 300, y, steps=4)
    page.mouse.up()
    dragged = harm(page, "mine")
    assert dragged > without_air
    assert run_harm(downloaded(page, button(page, "Download scenario").click, tmp_path)) == dragged

    button(page, "Undo").click()
    assert harm(page, "best") == without_air
    expect(page.locator("#card-mine")).to_have_count(0)
    scenario = downloaded(page, button(page, "Download scenario").click, tmp_path)
    workbook = downloaded(page, button(page, "Download workbook").click, tmp_path)
    report = downloaded(page, button(page, "Download report").click, tmp_path)
    assert run_harm(scenario) == without_air
    assert run_harm(scenario, "--plan", workbook) == without_air
    assert f"{without_air:,.1f}" in report.read_text(encoding="utf-8")

    page.reload()
    assert harm(page, "best") == without_air
    button(page, "Redo").click()
    assert harm(page, "mine") == dragged
    assert book.read_bytes() == saved


def tab_to(page, target):
    target.wait_for()
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("node => node.contains(document.activeElement)"):
            return
    pytest.fail(f"Tab never reaches {target}")


def test_the_same_by_keyboard_alone(page, plant, tmp_path):
    press = page.keyboard.press
    with page.expect_file_chooser() as chooser:
        tab_to(page, page.locator("#files"))
        press("Space")
    chooser.value.set_files(write_plant(tmp_path / "bicycles.xlsx", plant))
    tab_to(page, page.locator("#days-slider"))
    for _ in range(9):
        press("ArrowRight")
    expect(page.locator("#card-wait strong")).to_have_text(WAITING)
    with_air = harm(page, "best")
    tab_to(page, button(page, "Reject: .*air"))
    press("Enter")
    without_air = harm(page, "best")
    assert without_air > with_air

    tab_to(page, page.locator("#chart .gantt-body"))
    for key in ("ArrowDown", "Home", *["Shift+ArrowRight"] * 12, "Enter"):
        press(key)
    assert harm(page, "mine") > without_air
    press("Control+z")
    assert harm(page, "best") == without_air
    tab_to(page, button(page, "Download scenario"))
    assert run_harm(downloaded(page, lambda: press("Enter"), tmp_path)) == without_air


def test_a_stale_answer_never_replaces_a_newer_one(page):
    button(page, "bicycles").click()
    harm(page, "best")
    held = []

    def hold_first_search(route):
        if held or route.request.post_data_json["policy"]["name"] != "optimize":
            return route.continue_()
        held.append((route, route.fetch()))

    page.route("**/plan", hold_first_search)
    page.locator("#days").fill("20")
    while not held:
        page.wait_for_timeout(50)
    page.locator("#days").fill("0")
    expect(page.locator("#card-wait strong")).to_have_text("Harm 0.0")
    route, response = held[0]
    route.fulfill(response=response)
    assert harm(page, "best") == 0
    expect(page.locator("#late h2")).to_have_text("No order is later")


def test_accepting_pinning_keeping_and_a_refused_move(page):
    button(page, "bicycles").click()
    best = harm(page, "best")
    button(page, "Keep this plan").click()
    button(page, "Accept: .*air").click()
    expect(page.locator("#decisions")).to_contain_text("Accepted")
    assert harm(page, "best") == pytest.approx(best, rel=0.05)
    expect(page.locator("#chart")).to_contain_text("by air")
    button(page, "Undo").click()

    # Pinned to its own date, J1 holds the line and everything waits.
    page.locator("#card-wait").click()
    harm(page, "wait")
    bar(page, "Job J1").click()
    button(page, "Pin").click()
    assert harm(page, "best") > best
    button(page, "Keep this plan").click()
    expect(page.locator("#kept tbody tr")).to_have_count(2)
    expect(page.locator("#kept")).to_contain_text("J1 stays on 2027-03-01")
    button(page, "Show kept plan 1").click()
    assert harm(page, "best") == best

    page.locator("#card-wait").click()
    harm(page, "wait")
    page.locator("#job-start").fill("2027-02-20T08:00")
    button(page, "Move").click()
    expect(page.get_by_role("alert")).to_contain_text("J1 cannot start then: that is too soon")
    expect(page.locator("#card-mine")).to_have_count(0)


def test_a_late_order_shows_its_cause_and_a_tab_the_exposure(page):
    button(page, "bicycles").click()
    page.locator("#card-wait").click()
    button(page, "SO-2").click()
    expect(page.locator(".gantt-cause")).to_contain_text(re.compile("J2.*behind J1.*PO-1"))
    button(page, "Exposure").click()
    expect(page.locator("#study table").first).to_contain_text("Assembly")
    page.locator("#outage").fill("9")
    page.locator("#outage").press("Enter")
    expect(page.locator("#study tr", has_text="PO-1").first).to_contain_text("30,071")


def test_findings_stand_beside_their_rows_and_a_column_can_be_mapped(page, plant, tmp_path):
    folder = write_plant(tmp_path / "plant", plant)
    orders = next(folder.glob("order*"))
    clean = orders.read_text(encoding="utf-8")
    orders.write_text(clean.replace("city bike", "citty bike"), encoding="utf-8")
    page.locator("#files").set_input_files(list(folder.iterdir()))
    expect(page.locator("#tab-data tr", has_text="SO-2")).to_contain_text("city bike")

    orders.write_text(clean.replace("quantity", "zahl7"), encoding="utf-8")
    page.locator("#files").set_input_files(list(folder.iterdir()))
    page.get_by_label("What the column zahl7").select_option("quantity")
    button(page, "Plan").click()
    page.locator("#days").fill("9")
    expect(page.locator("#card-wait strong")).to_have_text(WAITING)


def test_names_stay_text(page, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    text = example_path("bicycles").read_text(encoding="utf-8")
    for old in ("Bicycle assembly", "PO-1", "SO-1", "J1", "Assembly"):
        text = text.replace(f'"{old}"', f'"{old}{name}"')
    (file := tmp_path / "plant.toml").write_text(text, encoding="utf-8")
    page.locator("#files").set_input_files(file)
    harm(page, "best")
    for part in ("#name", "#troubles", "#late", "#actions"):
        expect(page.locator(part)).to_contain_text(name)
    expect(page.locator("img")).to_have_count(0)


def test_the_template_opens_without_a_fault(page, tmp_path):
    template = downloaded(page, button(page, "Download a template").click, tmp_path)
    page.locator("#files").set_input_files(template)
    expect(page.locator("#card-wait strong")).to_contain_text("Harm")
    expect(page.locator("#finding-count")).to_have_text("")


def test_the_chain_has_its_policies_and_its_formula(page):
    button(page, "paper-both").click()
    assert run_harm("paper-both", "--policy", "optimize") == harm(page, "best")
    button(page, "Policies").click()
    for policy in ("wait", "paper", "catch-up", "optimize"):
        expect(page.locator("#study table").first).to_contain_text(policy)
    button(page, "Formula").click()
    expect(page.locator("#study")).to_contain_text("Passed")


def test_a_phone_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 375, "height": 740})
    button(page, "bicycles").click()
    harm(page, "best")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
