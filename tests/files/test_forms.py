"""One plant gives the same numbers in every form."""

import tomllib
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pytest
from command import relot
from plant_files import bicycle_document, bicycle_tables, large_document, write_plant

from plants import DAY, HOUR, clock_time
from relot.scenarios import check, example_names, load_scenario, scenario_from_dict, write_example

STORED = Path(__file__).with_name("stored")
COSTS = ("setup", "holding", "backorder", "premium", "extra", "harm")
# With the motors 9 days late, SO-1 is 7.5 days late and SO-2 too: 7.5 (100 * 20 + 200 * 10).
WAITING = (480, 135, 30_000, 0, 29_765.75, 30_071.25)


def assert_bicycles(scenario):
    result = scenario.simulate("wait")
    assert [clock_time(job.finish) for job in result.jobs] == ["12 Mar 12:00", "17 Mar 12:00"]
    assert [getattr(result.costs, name) for name in COSTS] == pytest.approx(WAITING, abs=0.005)


def contents(scenario):
    plant, network = scenario.plant, scenario.plant.network
    parts = (network.items, network.lines, network.recipes, network.sources)
    return scenario.start, parts, plant.plan, scenario.disruptions, scenario.closures


@pytest.mark.parametrize("name", ["plant.toml", "plant.json", "plant.xlsx", "plant"])
def test_the_bicycle_plant_costs_the_same_from_every_file(name, tmp_path):
    path = write_plant(tmp_path / name, bicycle_document())
    costs = relot("run", path, "--policy", "wait", "--json").json["costs"]
    assert [costs[name] for name in COSTS] == pytest.approx(WAITING, abs=0.005)
    assert check(path).findings == ()


def test_a_file_pasted_with_its_fence_is_read(tmp_path):
    path = write_plant(tmp_path / "plant.toml", bicycle_document())
    path.write_text(f"```toml\n{path.read_text()}```\n")
    assert_bicycles(load_scenario(path))


def test_a_file_may_name_its_tables(tmp_path):
    bicycle_tables(tmp_path)
    write_plant(tmp_path / "book.xlsx", bicycle_document())
    tables = {
        "order": "plant/order.csv",
        "item": "plant\\item.csv",
        "job": "book.xlsx",
        "shipment": {"file": "book.xlsx", "sheet": "SHIPMENT"},
    }
    rest = {key: value for key, value in bicycle_document().items() if key not in tables}
    assert_bicycles(load_scenario(write_plant(tmp_path / "a.toml", rest | {"tables": tables})))


def test_a_folder_may_hold_a_scenario_file_beside_its_tables(tmp_path):
    folder = bicycle_tables(tmp_path, settings=None, disruption=None)
    text = 'start = 2027-03-01\n[[disruption]]\nshipment = "po-1"\ndelay = "9 days"'
    (folder / "today.toml").write_text(text)
    assert_bicycles(load_scenario(folder))


def test_sections_may_be_frames():
    document = bicycle_document()
    frames = {k: pd.DataFrame(rows) for k, rows in document.items() if isinstance(rows, list)}
    frames["order"] = frames["order"].astype({"due": "datetime64[ns]"}).set_index("id")
    scenario = scenario_from_dict(document | frames)
    assert_bicycles(scenario)
    assert_bicycles(scenario_from_dict(tomllib.loads(scenario.to_toml())))


@pytest.mark.parametrize("name", ["plant.toml", "plant.xlsx", "plant"])
def test_stored_files_open_in_every_release(name):
    scenario = load_scenario(STORED / name)
    assert_bicycles(scenario)
    plant, (closure,), (outage,) = scenario.plant, scenario.closures, scenario.outages
    assert (scenario.name, scenario.policy.name) == ("Stored bicycles", "wait")
    assert plant.network.sources["by air"].item == "0042"
    assert [job.firm for job in plant.plan.jobs] == [True, False]
    assert [order.quantity for order in plant.plan.orders] == [100, 200, 4, 4]
    times = [closure.start, closure.end, outage.start, outage.end]
    assert times == pytest.approx([1 * DAY, 3 * DAY, 21 * DAY, 23 * DAY])
    assert len(scenario.risks) == 1
    assert not scenario.warnings


@pytest.mark.parametrize("source", ["pumps", "paper-both", "rerouting", STORED / "plant.xlsx"])
def test_a_scenario_is_written_as_one_file(source, tmp_path):
    scenario = load_scenario(source, changes={"disruption.1.delay": "2 days"})
    (tmp_path / "copy.toml").write_text(scenario.to_toml(), encoding="utf-8")
    copy = load_scenario(tmp_path / "copy.toml")
    assert copy == scenario
    assert copy.disruptions[0].delay == pytest.approx(2 * DAY)
    assert copy.simulate("wait").costs == scenario.simulate("wait").costs


@pytest.mark.parametrize("name", ["mine.xlsx", "mine/", "mine.json"])
@pytest.mark.parametrize("example", [None, "pumps"])
def test_init_writes_the_same_plant_in_every_form(name, example, tmp_path):
    first = load_scenario(write_example(tmp_path / "plant.toml", example))
    checked = check(write_example(f"{tmp_path}/{name}", example, plant=True))
    assert checked.findings == ()
    assert contents(checked.scenario) == contents(first)
    assert len(checked.scenario.risks) == len(first.risks)


def test_init_keeps_a_file_that_is_there(tmp_path):
    (tmp_path / "item.csv").write_text("mine")
    outcome = relot("init", tmp_path)
    assert outcome.status == 2
    assert "exists already" in outcome.err
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("item.csv", "mine")]


def test_a_large_plant_is_the_same_in_a_workbook(tmp_path):
    document = large_document(20, 60)
    read = load_scenario(write_plant(tmp_path / "plant.xlsx", document))
    assert contents(read) == contents(scenario_from_dict(document))


def test_the_least_that_works():
    least = {
        "start": date(2027, 3, 1),
        "item": [{"name": "steel"}, {"name": "part"}],
        "recipe": [{"item": "part", "line": "Saw", "rate": "10/h", "uses": {"steel": 2}}],
        "source": [{"item": "steel", "lead_time": "2 days"}],
        "order": [{"item": "part", "quantity": 30, "due": datetime(2027, 3, 5, 12)}],
    }
    plan = scenario_from_dict(least).plant.plan
    # Three hours before noon, and the steel two days before that.
    assert [(job.quantity, job.start) for job in plan.jobs] == [(30, pytest.approx(105 * HOUR))]
    assert [(row.quantity, row.leaves) for row in plan.shipments] == [
        (60, pytest.approx(57 * HOUR))
    ]


def test_the_pump_works_is_on_time_and_has_its_next_weeks_listed():
    checked = check("pumps")
    plan = checked.scenario.plant.plan
    assert checked.findings == ()
    assert not any(order.late for order in checked.scenario.plant.undisrupted.orders)
    assert min(job.start for job in plan.jobs if job.proposed) > 20 * DAY


def test_an_example_does_not_pass_for_a_file_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "pumps" in example_names()
    assert "the bundled example is pumps, with no ending" in relot("run", "pumps.toml").err
    write_example("pumps.toml", "bicycles")
    assert load_scenario("pumps.toml").name == "Bicycle assembly"
    assert load_scenario("pumps").warnings == (
        "pumps: it means the bundled example; for your own file, give pumps.toml.",
    )
