"""Experiments on plants.

stored-plant is a frozen record of the stored format 2, and stored-plant.json is what was printed
when it was written. Never write either anew.
"""

import json
import math
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from command import relot
from steady_plants import EXPONENTIAL, START, one_source, scooters, shop

from relot.scenarios import experiment, load_experiment, load_scenario
from relot.scenarios.experiments import design
from relot.sim import InputError, LimitError

DAY = 1 / 365
STORED = Path(__file__).with_name("stored-plant")
QUICK = {"replications": 4, "workers": 1}


def one_order(risk, **order):
    """100 kettles are due after 7 days, just when they are to come in."""
    row = {"id": "SO-1", "item": "kettle", "quantity": 100, "due": "7 days"} | order
    return shop(risk, demand=[], order=[row])


def test_the_intervals_hold_the_mean_of_theory():
    scenario, truth = one_source(1.0, weeks=3)
    costs = [
        experiment(scenario, "wait", replications=8, seed=seed, workers=1)
        .policies[0]
        .extra_per_year
        for seed in range(60)
    ]
    # At 95%, over 8 misses in 60 have a chance of 0.3%.
    assert sum(cost.low <= truth <= cost.high for cost in costs) >= 52
    # The mean of 1,440 exponential delays is known to 2.6%, and that of 24 to t × 20.4% = 48%.
    assert np.mean([cost.mean for cost in costs]) == pytest.approx(truth, rel=0.08)
    assert np.mean([cost.margin for cost in costs]) == pytest.approx(0.46 * truth, rel=0.15)


def test_an_order_has_the_chance_and_the_date_of_theory():
    result = experiment(
        one_order({"probability": "40%", "delay": EXPONENTIAL}), "wait", replications=600, workers=1
    )
    (order,) = result.policies[0].orders
    assert order.on_time.low < 0.6 < order.on_time.high < order.on_time.low + 0.09
    # 0.4 exp(-d / 10) = 0.1 at d = 13.9 days, which 600 draws give to within 1.2.
    assert order.time_90 / DAY - 7 == pytest.approx(10 * math.log(4), abs=3)
    assert order.date_90 == START + timedelta(int(order.time_90 / DAY))
    assert f"{order.date_90.day} Jan holds 9 times in 10" in " ".join(str(result).split())


def test_an_order_that_is_often_given_up_has_no_date():
    risk, terms = {"probability": "50%", "delay": "9 days"}, {"patience": "2 days"}
    scenario = one_order(risk, lost_sale_cost=50, **terms)
    result = experiment(scenario, "wait", replications=20, workers=1)
    (order,) = result.policies[0].orders
    assert (order.date_90, order.cut_short) == (None, pytest.approx(1 - order.on_time.mean))
    assert "cut short" in str(result)


def test_too_few_replications_give_no_date():
    result = experiment(one_order({"probability": "50%", "delay": "9 days"}), "wait", **QUICK)
    assert result.policies[0].orders[0].date_90 is None
    assert "at least 9 replications" in " ".join(str(result).split())


def test_steady_orders_are_told_together_and_listed_ones_alone():
    listed = {"id": "SO-1", "item": "kettle", "quantity": 10, "due": "24 days"}
    scenario = shop({"probability": "30%", "delay": "2 days"}, order=[listed])
    entry = experiment(scenario, "wait", replications=30, workers=1).policies[0]
    (steady,) = entry.demand
    assert [order.id for order in entry.orders] == ["SO-1"]
    assert (steady.stock, steady.orders, steady.late_90) == ("kettle", 8, pytest.approx(2 * DAY))
    assert steady.on_time.low < 0.7 < steady.on_time.high


def test_listed_trouble_happens_every_time_and_costs_what_was_worked_out_by_hand():
    result = experiment("bicycles", replications=2, workers=1)
    assert [entry.measures["extra"].mean for entry in result.policies] == pytest.approx(
        [29_765.75, 15_057.08], abs=0.01
    )
    assert "a year" not in str(result)
    assert any("Nothing is random" in warning for warning in result.warnings)


def test_policies_meet_the_same_trouble_and_a_replication_replays():
    result = experiment(scooters(30), **QUICK)
    table = result.replications_table().set_index(["policy", "replication"])
    assert table.disruptions["wait"].tolist() == table.disruptions["resequence"].tolist()
    assert table.disruptions["wait"].nunique() > 1
    assert result.replay(3, "resequence").costs.extra == table.extra["resequence", 3]


def test_the_workers_change_nothing():
    job = {"replications": 5, "vary": {"item.motor.safety_stock": [0, 100]}}
    scenario = scooters(12)  # It goes to the workers with all that the first run worked out.
    one, two = (experiment(scenario, workers=count, **job).to_dict() for count in (1, 2))
    assert one == two
    assert len({entry["extra"]["mean"] for entry in one["policies"]}) > 1


def test_a_sweep_takes_a_row_by_its_name():
    scenario = shop({"probability": "50%", "delay": "2 days"})
    vary = {"item.Kettle.backorder_cost": "2/day,6/day"}
    cheap, dear = experiment(scenario, "wait", vary=vary, **QUICK).policies
    assert dear.extra_per_year.mean == pytest.approx(3 * cheap.extra_per_year.mean)
    assert cheap.extra_per_year.mean > 0


def test_a_number_that_may_be_in_thousands_is_warned_of():
    scenario = shop({"probability": "50%", "delay": "2 days"}, weeks=2)
    result = experiment(scenario, "wait", vary={"item.kettle.stock": "4.600,7"}, **QUICK)
    assert result.policies[0].point == {"item.kettle.stock": 4.6}
    assert "4.600 is read as 4.6. If you mean thousands, write 4600." in result.warnings[0]


def test_years_set_how_long_the_demand_lasts():
    result = experiment(one_source(0.1, 4)[0], "wait", years=2, replications=1, workers=1)
    (entry,) = result.to_dict()["policies"]
    assert (entry["years"], entry["demand"][0]["orders"]) == (2, 105)


def test_it_resumes_and_opens_as_it_was(tmp_path):
    scenario, job, runs = scooters(12), {"workers": 1, "out": tmp_path}, []
    experiment(scenario, replications=2, **job)
    resumed = experiment(scenario, replications=3, progress=lambda *x: runs.append(x), **job)
    assert runs[0] == (4, 6)
    assert resumed.to_dict() == experiment(scenario, replications=3, workers=1).to_dict()
    assert load_experiment(tmp_path).to_dict() == resumed.to_dict()
    with pytest.raises(InputError, match="different experiment"):
        experiment(scenario.replace({"item.motor.stock": 700}), replications=3, **job)


def test_a_stored_plant_shows_what_was_printed_then():
    def rounded(text):
        return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.9g}"))

    printed, shown = rounded(Path(f"{STORED}.json").read_text()), relot("show", STORED, "--json")
    assert json.loads((STORED / "experiment.json").read_text())["format"] == 2
    assert {key: rounded(shown.out)[key] for key in printed} == printed


def test_the_command_writes_the_orders_and_a_report(tmp_path):
    listed = [{"item": "scooter", "quantity": 10, "due": "30 days"}]
    (tmp_path / "plant.toml").write_text(scooters(8, order=listed).to_toml())
    files = "--out", tmp_path / "out", "--report", tmp_path / "page.html"
    shown = relot("experiment", tmp_path / "plant.toml", "--replications", 2, *files)
    assert shown.status == 0, shown.err
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"orders.csv", "demand.csv", "on_time.png"} <= names
    assert "Steady demand under" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_slow_work_gets_fewer_replications_and_optimize_runs_only_if_it_is_named():
    scenario = load_scenario("pumps")
    usual = design.chosen_policies(scenario, None)
    assert design.default_replications(scenario, usual) == 100
    assert design.default_replications(scenario, [*usual, scenario.policy]) == 10
    assert 10 < design.default_replications(scooters(208), usual) < 100


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("pumps", {"cycles": 10}, "a plant has no cycles"),
        ("pumps", {"years": 2}, r"add a \[\[demand\]\]"),
        ("paper-both", {"years": 2}, "give the chain --cycles"),
        ("bicycles", {"vary": {"item.motr.stock": [1]}}, "say which item"),
    ],
)
def test_options_that_do_not_fit_are_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        experiment(name, **options)


def test_jobs_past_the_limits_are_refused(monkeypatch):
    with pytest.raises(LimitError, match="orders in all"):
        experiment(one_source(0.1, 200)[0], "wait", replications=500_000)
    monkeypatch.setattr(design, "MAX_REPLANNED_ROWS", 100)
    with pytest.raises(LimitError, match="fewer --years"):
        experiment(scooters(52))
