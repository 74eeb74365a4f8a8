"""The record of each supplier or mode, and a plant that draws on it."""

import tomllib
from datetime import date, timedelta

import pytest
from command import relot
from steady_plants import scooters

from relot.scenarios import experiment, load_experiment, load_scenario
from relot.scenarios.experiments.draws import PlantDraw
from relot.sim import InputError
from relot.sim.plant import Shipment

# Made up. By ocean every fourth shipment is 20 days late, and by air every tenth is 2 days late.
DELAYS = {"Ocean": [20, 0, 0, 0] * 10, "Air": [2, *[0] * 9] * 5, "Charter": [5, 0, 0]}


@pytest.fixture
def records(write):
    rows = [
        (mode, promised := date(2025, 1, 1) + timedelta(number), promised + timedelta(delay))
        for mode, delays in DELAYS.items()
        for number, delay in enumerate(delays)
    ]
    return write("\n".join(["Mode,Promised,Arrived", *(",".join(map(str, row)) for row in rows)]))


@pytest.fixture
def plant(records):
    def plant(weeks=12, **history):
        return scooters(weeks, risk=None, history={"file": str(records), "by": "Mode"} | history)

    return plant


def delays(scenario, source, count=400):
    draw = PlantDraw(scenario)
    hits = (draw.strike(Shipment(f"PO-{n}", source, 1, 0.0)) for n in range(count))
    return [round(365 * sum(hit.delay for hit in own)) for own in hits]


def test_each_group_has_its_record_and_a_small_one_is_warned_of(records):
    shown = relot("history", records, "--by", "mode", "--json").json
    keys = "group", "shipments", "late", "mean_delay_days", "too_few"
    assert [tuple(map(group.get, keys)) for group in shown["groups"]] == [
        ("Air", 50, 5, 2, False),
        ("Ocean", 40, 10, 20, False),
        ("Charter", 3, 1, 5, True),
    ]
    assert any("'Charter' has fewer than 30 shipments" in text for text in shown["warnings"])
    assert "too few rows" in relot("history", records, "--by", "Mode").out


def test_a_name_that_is_typed_in_several_ways_is_one_group(read):
    history = read("Vendor,Days late\nAcme,1\nACME ,2\nacme,0\nBolt,0\n,4", by="Vendor")
    assert history.groups["shipments"].tolist() == [3, 1, 1]


def test_an_unknown_column_is_refused(records):
    shown = relot("history", records, "--by", "Mood")
    assert shown.status == 2
    assert "Mode" in shown.err


def test_each_lane_draws_on_its_own_group(plant):
    scenario = plant(lane={"Ocean": "sea", "Air": "air"})
    sea, air = delays(scenario, "by sea"), delays(scenario, "by air")
    assert (set(sea), set(air), set(delays(scenario, "frames"))) == ({0, 20}, {0, 2}, {0})
    # 100 ± 8.7 and 40 ± 6 of 400; allow three times that.
    assert (sea.count(20), air.count(2)) == (pytest.approx(100, abs=26), pytest.approx(40, abs=18))


def test_a_group_goes_by_its_own_name_unless_it_is_mapped(plant):
    assert [scope for scope, _ in plant().history.parts] == [("lane", "air")]


def test_a_small_group_is_warned_of_until_it_is_pooled(plant):
    assert "too few to trust" in plant(lane={"Charter": "air"}).history.warnings[0]
    pooled = plant(lane={"Charter": "air", "Air": "air"})
    assert (pooled.history.warnings, set(delays(pooled, "by air"))) == ((), {0, 2, 5})


def test_the_narrowest_history_counts_alone(plant):
    scenario = plant(supplier={"Ocean": "Motor works"}, source={"Air": "by air"})
    assert (set(delays(scenario, "by sea")), set(delays(scenario, "by air"))) == ({0, 20}, {0, 2})


def test_a_replay_takes_the_records_in_order(plant):
    scenario = plant(lane={"Ocean": "sea"}, mode="replay")
    draw = PlantDraw(scenario)
    planned = [row for row in scenario.plant.plan.shipments if row.source == "by sea"]
    assert [bool(draw.strike(row)) for row in planned] == [True, False, False, False, True, False]


def test_the_printed_block_is_read_as_it_is(records):
    block = tomllib.loads(relot("history", records, "--by", "Mode", "--json").json["history_block"])
    scenario = scooters(12, risk=None, **block)
    assert set(delays(scenario, "by air")) == {0, 2}
    assert any("'Ocean', 'Charter' not used" in text for text in scenario.warnings)


def test_modes_drive_an_experiment_in_which_flying_pays(plant, records, tmp_path):
    scenario = plant(lane={"Ocean": "sea", "Air": "air"}).replace({"source.by sea.notice": "due"})
    policies, job = ["wait", "optimize,effort=0.02"], {"replications": 3, "workers": 1}
    result = experiment(scenario, policies, out=tmp_path / "out", **job)
    waiting, flying = result.policies
    # A week's motors that are 20 days late cost 100 × 20 × 5 to wait for, and 3,000 to fly.
    assert flying.measures["premium"].mean > 0 == waiting.measures["premium"].mean
    assert flying.extra_per_year.mean < waiting.extra_per_year.mean
    records.unlink()
    assert load_experiment(tmp_path / "out").to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ({"lane": {"Osean": "sea"}}, "no row is of this group.*Ocean"),
        ({"lane": {"Ocean": "see"}}, "no such lane.*sea"),
        ({"lane": "sea"}, r"list the groups under \[history.lane\]"),
        ({"where": "Mode=Ocean"}, "no group of 'Mode' has the name"),
    ],
)
def test_a_bad_mapping_is_refused(plant, history, message):
    with pytest.raises(InputError, match=message):
        plant(**history)


def test_the_chain_has_no_groups(records):
    with pytest.raises(InputError, match="groups are for a plant"):
        load_scenario("paper-both").replace({"history": {"file": str(records), "by": "Mode"}})


def test_each_of_several_histories_is_for_its_own_shipments(records):
    own = {"file": str(records), "where": "Mode=Ocean", "lane": "sea"}
    scenario = scooters(12, risk=None, history=[own, {"file": str(records), "where": "Mode=Air"}])
    assert (set(delays(scenario, "by sea")), set(delays(scenario, "frames"))) == ({0, 20}, {0, 2})
