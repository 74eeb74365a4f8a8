"""Sweeps, their tables and their charts."""

import re

import numpy as np
import pytest

from relot.scenarios.experiments.replication import MEASURES
from relot.scenarios.experiments.sweep import read_sweep
from relot.scenarios.studies.experiment.experiment import experiment
from relot.sim import InputError, LimitError
from relot.sim.charts.style import figure_bytes

COST, CHANCE = "demand.backorder_cost", "risk.1.probability"
SMALL = {"replications": 4, "cycles": 30, "workers": 1}


@pytest.fixture(scope="module")
def grid(risky):
    return experiment(
        risky(), ["wait", "paper"], vary={COST: "10,20,40", CHANCE: "10%,30%"}, **SMALL
    )


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("10,20,40", (10, 20, 40)),
        (" 1.5 , .5", (1.5, 0.5)),
        ("10:40:10", (10, 20, 30, 40)),
        ("10:45:10", (10, 20, 30, 40)),
        ("0.1:0.3:0.1", (0.1, 0.2, 0.3)),
        ("2:4,auto", (2, 3, 4, "auto")),
        ("2..4", (2, 3, 4)),
        ("5%:15%:5%", ("5%", "10%", "15%")),
        ("1 day:5 days:2 days", ("1 days", "3 days", "5 days")),
        ("2:4:2 weeks", ("2 weeks", "4 weeks")),
        ("due,arrival", ("due", "arrival")),
        ('"1,000",[1,2],{a=1,b=2}', ("1,000", [1, 2], {"a": 1, "b": 2})),
    ],
)
def test_values_as_typed(text, values):
    assert read_sweep({"key": text}, False).values["key"] == values


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"demand.backorder_cots": [1]}, "backorder_cost"),
        ({"nonsense": [1]}, "nonsense"),
        ({"risk.3.probability": [0.1]}, "risk.3.probability"),
        ({CHANCE: [0.1, 1.2]}, "risk.1.probability = 1.2"),
        ({"demand.rate": [1e5, 1e9]}, "cannot meet demand"),
        ({"policy.windwo": [2]}, "did you mean 'window'"),
        ({"policy.window": [2, -1]}, "window = -1"),
        ({"policy.name": ["wait"]}, "--policy"),
        ({COST: "1,000,2,000"}, "commas only between"),
        ({COST: "10,,20"}, "commas only between"),
        ({COST: "10,10.0"}, "twice"),
        ({COST: "40:10:10"}, "FIRST:LAST:STEP"),
        ({COST: "10:40:0"}, "FIRST:LAST:STEP"),
        ({COST: "0.1:0.5"}, "FIRST:LAST:STEP"),
        ({COST: "1:2:1:1"}, "FIRST:LAST:STEP"),
        ({"link.lead_time": "1 day:2 weeks:1 day"}, "one unit"),
        ({COST: []}, "at least one value"),
        ({COST: 10}, "give a list"),
        ({COST: [1], "Demand.Backorder-Cost": [2]}, "given twice"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_runs(risky, vary, message):
    with pytest.raises(InputError, match=re.escape(message)):
        experiment(risky(), ["wait", "paper"], vary=vary, progress=pytest.fail)


@pytest.mark.parametrize("vary", [{COST: "1:1e15"}, {COST: range(60), "demand.rate": range(60)}])
def test_a_huge_sweep_is_refused(risky, vary):
    with pytest.raises(LimitError, match="limit of 2,500"):
        experiment(risky(), vary=vary)


def test_the_table_has_one_tidy_row_a_replication(grid):
    table = grid.replications_table()
    assert list(table) == [COST, CHANCE, "policy", "replication", *MEASURES, "error"]
    assert len(table.drop_duplicates([COST, CHANCE, "policy", "replication"])) == len(table) == 48
    # Under wait, on the same draws, the whole extra cost is in proportion to B.
    costs = table[table.policy == "wait"].groupby(COST).extra_per_year.apply(np.array)
    assert costs[40] == pytest.approx(4 * costs[10])
    assert costs[10].sum() > 0


def test_a_point_equals_the_scenario_changed_by_hand(risky, grid):
    point = {COST: 40, CHANCE: "30%"}
    alone = experiment(risky().replace(point), "paper", **SMALL)
    assert grid.estimates("paper", point=point).measures == alone.policies[0].measures


def test_an_option_is_swept_for_the_policies_that_have_it(risky):
    scenario = risky({"probability": 0.2, "loss": 0.6})
    result = experiment(
        scenario, ["wait", "paper"], vary={"policy.window": np.array([2, 6])}, **SMALL
    )
    wait_2, paper_2, wait_6, paper_6 = (entry.measures for entry in result.policies)
    assert wait_2 == wait_6
    assert (
        paper_2 != paper_6 == experiment(scenario, "paper,window=6", **SMALL).policies[0].measures
    )


def test_lines_and_heat_map_show_the_tables_numbers(grid):
    table = grid.replications_table()
    wait = table[table.policy == "wait"]
    line = grid.plot_sweep(key=CHANCE).lines[0]
    assert list(line.get_xdata()) == [10, 30]
    assert list(line.get_ydata()) == pytest.approx(list(wait.groupby(CHANCE).extra_per_year.mean()))
    cells = np.asarray(grid.plot_heat_map(policy="wait").images[0].get_array())
    assert cells == pytest.approx(wait.pivot_table("extra_per_year", CHANCE, COST).to_numpy())


def test_the_tornado_ranks_keys_changed_one_at_a_time(risky):
    vary = {"demand.lost_sale_cost": [5, 20], COST: [10, 40]}
    result = experiment(risky(), "wait", vary=vary, one_at_a_time=True, **SMALL)
    assert [entry.point for entry in result.policies[:2]] == [{}, {"demand.lost_sale_cost": 5}]
    base, ax = result.policies[0].extra_per_year.mean, result.plot_tornado()
    assert [label.get_text() for label in ax.get_yticklabels()] == [COST, "demand.lost_sale_cost"]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([-base / 2, base, 0, 0])
    with pytest.raises(InputError, match="every combination"):
        result.plot_heat_map()


def test_a_sweep_of_safety_stock_is_shown_with_its_holding_cost(risky):
    vary = {"manufacturer.finished_safety_stock": [0, 50_000]}
    result = experiment(risky(), "wait", vary=vary, **SMALL)
    ax = result.plot_sweep()
    assert ax.get_ylabel() == result.view().tables[0].title == "Total cost a year"
    extra = result.policies[1].extra_per_year.mean
    assert ax.lines[0].get_ydata()[1] == pytest.approx(7_745.97 + 0.8 * 50_000 + extra)


def test_charts_of_one_point(grid, risky):
    point = {COST: 20, CHANCE: "30%"}
    cost = grid.estimates("wait", point=point).extra_per_year
    assert list(grid.plot_intervals(point=point).lines[0].get_xdata()) == [cost.low, cost.high]
    calm = experiment(risky({"probability": 0, "loss": 1}), "wait", replications=1, cycles=5)
    for ax in (calm.plot_intervals(), calm.plot_distributions(measure="fill_rate")):
        assert figure_bytes(ax.figure, "png").startswith(b"\x89PNG")
    with pytest.raises(InputError, match="needs a sweep"):
        calm.plot_tornado()
    with pytest.raises(InputError, match="did you mean 'on_time'"):
        calm.plot_intervals(measure="ontime")


def test_a_sweep_over_kinds_of_distribution_hits_the_same_shipments(risky):
    delay = {"distribution": "gamma", "mean": "5 days", "sd": "3 days"}
    scenario = risky({"probability": "30%", "delay": delay})
    vary = {"risk.1.delay.distribution": "gamma,lognormal"}
    result = experiment(scenario, "wait", vary=vary, **SMALL)
    gamma, lognormal = (
        [event.cycle for event in replay.result.log.select("disruption")]
        for kind in ("gamma", "lognormal")
        for replay in [result.replay(2, "wait", point={"risk.1.delay.distribution": kind})]
    )
    assert gamma == lognormal != []
