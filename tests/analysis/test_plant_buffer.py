"""A plant's best safety stocks, on a shop that theory solves.

Each week's 100 units are 14 days late with probability 0.2, so at any time 0, 100 or 200 are
overdue: at least 100 with probability 0.36, and 200 with 0.04. As for the newsvendor, a unit of
stock pays while that probability is above h / (h + b), for holding and backorder costs h and b.
"""

import pytest
from command import relot
from steady_plants import EXPONENTIAL, scooters, shop

from relot.scenarios import PlantBuffer, buffer
from relot.sim import InputError

LATE = {"probability": "20%", "delay": "14 days"}
KETTLE, ANVIL, FUSE = ("kettle", 0.2, 1.2), ("anvil", 3, 1), ("fuse", 0.002, 2)
"""h / (h + b) is 0.14, 0.75 and 0.001, so the best stocks are 100, 0 and 200."""

QUICK = {"effort": 0.05, "workers": 1}


def late_often(*items, **more):
    return shop(LATE, weeks=16, items=items, **more)


def test_each_item_gets_the_stock_of_theory():
    found = buffer(late_often(KETTLE, ANVIL, FUSE), effort=0.12, workers=1)
    assert isinstance(found, PlantBuffer)
    assert found.best.stocks == {"kettle": 100, "anvil": 0, "fuse": 200}
    assert found.best.holding_per_year == pytest.approx(365 * (100 * 0.2 + 200 * 0.002))
    assert found.saving_per_year.low > 0
    assert found.items_table()["stock"].tolist() == ["kettle", "fuse"]
    assert found.best_scenario().plant.network.items["fuse"].safety_stock == 200


def test_a_budget_goes_to_the_stock_that_saves_most_for_it():
    # The fuses take 146 a year, and what is left buys 50 kettles at 73 each.
    found = buffer(late_often(KETTLE, FUSE), budget=146 + 50 * 73, **QUICK)
    assert found.best.stocks == {"kettle": 50, "fuse": 200}


def test_a_stock_that_does_not_pay_goes():
    found = buffer(late_often(ANVIL).replace({"item.anvil.safety_stock": 100}), **QUICK)
    assert "Hold no safety stock" in str(found)
    assert found.saving_per_year.low > 0


def test_a_target_buys_stock_that_does_not_pay():
    # With less than a whole week's 100, some units are late 0.36 of the time.
    found = buffer(late_often(ANVIL), on_time="90%", **QUICK)
    assert found.target_met
    assert 60 < found.best.stocks["anvil"] < 130
    assert found.saving_per_year.high < 0


def test_the_winner_is_checked_on_other_draws_and_the_workers_change_nothing():
    scenario, job = late_often(KETTLE), {"effort": 0.03, "replications": 6}
    alone = buffer(scenario, workers=1, **job)
    (searched,) = [one for one in alone.candidates if one.stocks == alone.best.stocks]
    assert searched.disruption_per_year != alone.best.disruption_per_year
    assert buffer(scenario, workers=2, **job).to_dict() == alone.to_dict()


def test_stock_in_a_table_of_its_own_is_searched_alike():
    table = [{"item": "fuse", "quantity": 30, "safety_stock": 30}]
    found = buffer(late_often(FUSE, stock=table), **QUICK)
    assert (found.current.stocks, found.best.stocks) == ({"fuse": 30}, {"fuse": 200})


def test_a_list_of_orders_has_its_costs_in_all_and_a_doubtful_saving_is_not_advised():
    order = {"item": "kettle", "quantity": 100, "due": "7 days"}
    scenario = shop(
        {"probability": 1, "delay": EXPONENTIAL}, items=[KETTLE], demand=[], order=[order]
    )
    found = buffer(scenario, replications=2, **QUICK)
    text = " ".join(str(found).split())
    assert "No change is shown to pay. The best found is a safety stock of 100 kettle." in text
    assert "Best found 100 kettle 140.0" in text  # for 7 days at 0.2


def test_the_command_writes_its_files_and_names_what_it_leaves_alone(tmp_path):
    scenario = scooters(10).replace({"item.frame.holding_cost": None})
    (tmp_path / "plant.toml").write_text(scenario.to_toml())
    flags = "--effort", 0.01, "--workers", 1, "--out", tmp_path / "out", "--json"
    found = relot("buffer", tmp_path / "plant.toml", *flags).json
    assert (found["policy"], set(found["best"]["stocks"])) == ("wait", {"motor", "scooter"})
    assert found["warnings"][-1] == "Stocks with no holding_cost are left as they are: frame."
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"safety_stock.csv", "candidates.csv", "trade-off.png"} <= names


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        (lambda: "bicycles", {}, r"no \[\[risk\]\]"),
        (lambda: late_often(("kettle", 0, 1)), {}, "free to hold"),
        (lambda: shop(LATE | {"probability": 0}), {}, "nothing is random"),
        (lambda: late_often(KETTLE), {"budget": -1}, "budget"),
        (lambda: late_often(KETTLE), {"cycles": 5}, "no cycles"),
        (lambda: "canal-closure", {"budget": 5}, "for plants"),
    ],
)
def test_bad_input_is_refused(scenario, options, message):
    with pytest.raises(InputError, match=message):
        buffer(scenario(), **options)
