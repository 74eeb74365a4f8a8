"""Time to survive, the largest loss survived, and the curves."""

import math

import pytest
from command import relot

from relot.scenarios.analysis import stress
from relot.scenarios.files.scenario import load_scenario, scenario_from_chain
from relot.scenarios.studies.threshold import last_harmless
from relot.sim import InputError
from support import PAPER, TOY, changed

STOCK = ("--set", "manufacturer.material_safety_stock=2000")


@pytest.mark.parametrize("policy", ["optimize", "paper", "wait", "catch-up"])
def test_2000_units_of_material_feed_the_papers_run_for_1000_units(policy):
    found = relot("stress", "paper-both", *STOCK, "--policy", policy, "--json").json
    assert found["time_to_survive"] == pytest.approx(1_000 / 120_000, rel=1e-11)
    # Waiting cancels whatever is lost. The others draw on the stock.
    share = 0 if policy == "wait" else 2_000 / PAPER.ideal.supplier_lot_size
    assert found["largest_loss_survived"] == pytest.approx(share, abs=1e-8)


def toy(policy="catch-up", link=None, demand=None, **stocks):
    chain = changed(TOY, manufacturer=stocks, link=link or {}, demand=demand or {})
    return stress(scenario_from_chain(chain), policy)


@pytest.mark.parametrize(
    ("setting", "delay", "loss"),
    [
        ({}, 0, 0),
        # 80 units of material feed the run for 2 years, and are 40% of a shipment.
        ({"material_safety_stock": 80}, 2, 0.4),
        ({"material_safety_stock": 80, "link": {"lead_time": 25, "notice": "due"}}, 2, 0.4),
        ({"material_safety_stock": 80, "link": {"notice": "arrival"}}, 2, 0.4),
        ({"material_safety_stock": 80, "demand": {"patience": 0}}, 2, 0.4),
        # A whole shipment in store feeds run 1, so the material is first needed at 10.
        ({"material_safety_stock": 200}, 10, 1),
        # Order 1 is served from stock, and run 1 must end by order 2's due time, 15.
        # After a loss, catch-up lengthens run 2, for which part of order 2 then waits.
        ({"finished_safety_stock": 100}, 10, 0),
        # Part of order 1 waits for a run that catch-up does not shorten.
        ({"finished_safety_stock": 50}, 0, 0),
    ],
)
def test_what_the_toy_chain_survives(setting, delay, loss):
    found = toy(**setting)
    assert found.time_to_survive == pytest.approx(delay, rel=1e-8, abs=0)
    assert found.largest_loss_survived == pytest.approx(loss, rel=1e-8, abs=0)


def test_spoilage_can_end_survival_before_the_stock_runs_out():
    # Half of a shipment spoils each year, so after log2(1 / 0.6) years 40% of it is gone.
    found = toy(material_safety_stock=80, link={"spoilage": 1 - 0.5 ** (1 / 365)})
    assert found.time_to_survive == pytest.approx(math.log2(1 / 0.6), rel=1e-7)


def test_the_curves_follow_the_idle_time():
    # Each cycle's idle time of 4 takes that much off the delay, and 100 units wait at 1 a year.
    found = stress(scenario_from_chain(TOY), "wait", longest=10)
    assert [point.delay for point in found.delays] == pytest.approx(range(11))
    for point in found.delays:
        waits = [point.delay - 4 * n for n in range(3) if point.delay > 4 * n]
        assert point.time_to_recover == 10 * len(waits)
        assert (point.extra, point.late_units) == pytest.approx(
            (100 * sum(waits), 100 * len(waits))
        )
    assert [point.lost_units for point in found.losses] == pytest.approx(range(0, 101, 10))
    # Harm is the lost sales at 50, without the holding that a shorter run saves.
    assert [point.harm for point in found.losses] == pytest.approx(range(0, 5001, 500))
    assert found.losses[5].extra == pytest.approx(2500 - 37.5)


def test_the_first_harm_counts_even_if_larger_disruptions_do_none():
    assert last_harmless(lambda size: float(0.3 < size < 0.5 or size > 0.9), 1) == pytest.approx(
        0.3
    )


def test_bad_input_is_refused():
    plan = {"policy.name": "manual", "policy.quantities": [3615, 5164]}
    with pytest.raises(InputError, match="--policy optimize"):
        stress(load_scenario("paper-both").replace(plan))
    for longest in ("0 days", "30", "9999 years"):
        done = relot("stress", "paper-both", "--longest", longest)
        assert (done.status, done.out) == (2, "")
        assert "longest" in done.err


def test_the_command_writes_its_curves(tmp_path):
    done = relot("stress", "paper-both", *STOCK, "--out", tmp_path, "--report", tmp_path / "r.html")
    assert "Time to survive: 3 days" in done.out
    names = {"stress.csv", "recovery.png", "delay-cost.svg", "loss-cost.png", "r.html"}
    assert names <= {path.name for path in tmp_path.iterdir()}
