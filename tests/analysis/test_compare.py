"""Policies side by side, and the map over delay and loss."""

import pytest
from command import relot

from relot.policies import CatchUp, Wait
from relot.scenarios.analysis import compare, policy_map
from relot.scenarios.files.scenario import load_scenario, scenario_from_chain
from relot.sim import Disruption, InputError, LimitError, Plan
from support import TOY, changed


def test_the_usual_policies_come_least_harm_first_with_the_files_options():
    entries = relot("compare", "paper-both", "--json").json["policies"]
    extra = {entry["policy"]: entry["costs"]["extra"] for entry in entries}
    assert set(extra) == {"optimize", "paper", "wait", "catch-up"}
    harms = [entry["costs"]["harm"] for entry in entries]
    assert harms == sorted(harms)
    assert extra["paper"] == pytest.approx(21_820.2, abs=0.05)  # with the file's window of 5
    assert extra["wait"] == pytest.approx(20_837.1, abs=0.05)
    for entry in entries:
        run = relot("run", "paper-both", "--policy", entry["policy"], "--json").json
        assert entry["costs"] == run["costs"]


def test_the_parts_of_the_extra_cost():
    # Half of shipment 1 is lost. Waiting cancels 50 units at 50, and the run of 50 units holds
    # 0.2 × 50² / (2 × 20) = 12.5 in place of 50. It ends at 2.5 and is delivered at once.
    (outcome,) = compare(scenario_from_chain(TOY, [Disruption(1, 0, 0.5)]), ["wait"]).outcomes
    expected = {"setup": 0, "holding": -37.5, "backorder": 0, "lost_sales": 2500}
    assert outcome.extra_by_kind == pytest.approx(expected)
    assert outcome.harm_by_kind == pytest.approx(expected | {"holding": 0})


def skip_a_cycle(state):
    """Cancel order 2: it loses 100 sales, and saves the whole cost of a cycle, 108."""
    return Plan(1, [200, 0], [100, 0], [0, 100])


# A delay of 1 keeps 100 units waiting for a year, and a lost sale costs 0.5.
CHEAP_SALES = scenario_from_chain(changed(TOY, demand={"lost_sale_cost": 0.5}), [Disruption(1, 1)])


def test_a_saving_that_the_disruption_did_not_call_for_wins_nothing():
    comparison = compare(CHEAP_SALES, [skip_a_cycle, "wait"])
    table = comparison.table()
    assert list(table["policy"]) == ["wait", "skip_a_cycle"]
    assert list(table["harm"]) == pytest.approx([100, 150])
    assert list(table["extra"]) == pytest.approx([100, 42])
    assert "wait does the least harm: 100.0. That is 50.0 (33.3%) less" in str(comparison)
    assert [text.get_text() for text in comparison.plot_costs().texts] == ["100.0", "150.0"]


def test_the_map_goes_by_harm_too():
    (cell,) = policy_map(CHEAP_SALES, [skip_a_cycle, "wait"], delays=[1], losses=[0]).cells
    assert cell.harm == pytest.approx({"skip_a_cycle": 150, "wait": 100})
    assert cell.extra == pytest.approx({"skip_a_cycle": 42, "wait": 100})
    assert cell.cheapest == ("wait",)
    assert cell.saving == pytest.approx(100 - cell.optimized_harm)


def test_service_is_measured_over_the_same_cycles():
    # Waiting is done after one cycle, and catching up after two: 50 of 200 units are missed.
    comparison = compare(scenario_from_chain(TOY, [Disruption(1, 0, 0.5)]), ["wait", "catch-up"])
    assert (comparison["wait"].cycles, comparison["catch-up"].cycles) == (1, 2)
    assert comparison.table().set_index("policy").loc["wait", "fill_rate"] == 0.75
    assert {result.cycles for _, result in comparison.view().charts[1].timelines} == {2}


def test_labels_tell_policies_apart_and_repeats_count_once():
    rules = [lambda state: Wait().plan(state), lambda state: CatchUp().plan(state)]
    comparison = compare("paper-both", ["paper", "paper,window=2", "wait", Wait(), *rules])
    labels = {outcome.policy for outcome in comparison.outcomes}
    assert labels == {"paper,window=5", "paper,window=2", "wait", "<lambda> #4", "<lambda> #5"}
    with pytest.raises(InputError, match="name at least one"):
        compare("paper-both", [])


def test_a_scenarios_own_plan_is_compared_too():
    plan = {"policy.name": "manual", "policy.quantities": [3615, 5164]}
    comparison = compare(load_scenario("paper-both").replace(plan))
    assert comparison["manual"].costs.extra == pytest.approx(comparison["wait"].costs.extra)


def test_a_policy_that_cannot_recover_is_left_out_unless_it_was_asked_for():
    tight = changed(TOY, supplier={"setup_time": 6 - 1e-5})
    scenario = scenario_from_chain(tight, [Disruption(1, 0, 0.5)]).replace({"policy.name": "wait"})
    comparison = compare(scenario)
    assert "catch-up" in comparison.left_out
    assert "catch-up is left out" in str(comparison)
    with pytest.raises(LimitError):
        compare(scenario, ["catch-up", "wait"])


def test_the_map_holds_the_papers_cases():
    grid = policy_map("paper-both", ["paper", "wait"], delays=[0.05, "0 days"], losses=[0, "60%"])
    none, late, short, _ = grid.cells
    assert (none.saving, grid.winner(none)) == (0, "tie")
    assert late.extra == pytest.approx({"paper": 25_274.7, "wait": 18_782.5}, abs=0.05)
    assert short.extra == pytest.approx({"paper": 11_250.0, "wait": 30_909.2}, abs=0.05)
    assert (late.cheapest, short.cheapest) == (("wait",), ("paper",))
    assert 0 < short.saving_share == pytest.approx(1 - short.optimized_harm / short.harm["paper"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policies": ["optimize"]}, "against other policies"),
        ({"delays": []}, "at least one of each"),
        ({"losses": [30]}, "30%"),
        ({"delays": range(101), "losses": [n / 100 for n in range(101)]}, "past the limit"),
    ],
)
def test_a_bad_map_is_refused(options, message):
    with pytest.raises((InputError, LimitError), match=message):
        policy_map("paper-both", **options)


def test_the_command_writes_tables_charts_and_a_report(tmp_path):
    out, report = tmp_path / "out", tmp_path / "compare.html"
    done = relot("compare", "paper-loss", "--map", "--out", out, "--report", report)
    assert done.status == 0, done.err
    assert "the simple policy with the least harm is" in " ".join(done.out.split())
    names = {"comparison.csv", "lots.csv", "map.csv", "costs.png", "gantt.svg", "map.png"}
    assert names <= {path.name for path in out.iterdir()}
    assert "catch-up" in report.read_text(encoding="utf-8")


def test_a_scenario_without_trouble_says_so():
    assert "lists no disruption" in str(compare(scenario_from_chain(TOY), ["wait"]))
