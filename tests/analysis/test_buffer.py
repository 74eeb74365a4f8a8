"""The best safety stock, on a case that theory solves.

On the paper's chain a shipment is late by d = 0.005 with probability p = 0.1. Under `wait`, a unit
of material saves p B D / (N Pm) = 0.83 a year up to N Pm d = 1,200 units, and nothing beyond. A
finished unit saves p B d / T = 0.19 a year, less than the 0.8 that it costs to hold.
"""

import numpy as np
import pytest
from command import relot

from relot.policies import Wait, own_traceback
from relot.scenarios.analysis import buffer
from relot.scenarios.experiments.draws import draw_disruptions
from relot.scenarios.files.scenario import scenario_from_chain
from relot.scenarios.studies.buffer.candidates import Candidate, Stock
from relot.scenarios.studies.buffer.chain.draws import typical_draws
from relot.scenarios.studies.buffer.chain.search import StockSearch, holding_per_year
from relot.sim import InputError, LimitError, PolicyError
from support import PAPER, TOY, changed

QUICK = {"effort": 0.2, "workers": 1}


def late_often(holding_cost=0.2, **changes):
    risk = {"probability": 0.1, "delay": 0.005}
    settings = {"risk": [risk], "manufacturer.material_holding_cost": holding_cost}
    return scenario_from_chain(PAPER).replace({**settings, "policy.name": "wait", **changes})


def test_cheap_material_is_held_to_cover_the_delay():
    found = buffer(late_often(), effort=0.5, workers=1)
    assert (found.best.material, found.best.finished) == (pytest.approx(1_200, rel=0.03), 0)
    # Backorders of p B D d = 1,000 go, 240 is paid for holding, and the store is without a
    # shipment for d in each hit, which saves p 0.2 N D d = 20.
    assert found.saving_per_year.low < 1_000 - 240 + 20 < found.saving_per_year.high
    assert found.saving_per_year.margin < 120
    assert found.best_scenario().chain.manufacturer.material_safety_stock == found.best.material
    holding = [one.holding_per_year for one in found.curve]
    assert holding[0] == 0 < found.best.holding_per_year < holding[-1]


def test_dear_material_is_not_held_and_a_present_stock_goes():
    found = buffer(late_often(2.0, **{"manufacturer.finished_safety_stock": 1_000}), **QUICK)
    assert found.best.stock == (0, 0)
    assert found.saving_per_year.low < 1_000 * (0.8 - 0.19) < found.saving_per_year.high + 30
    assert "Hold no safety stock" in str(found)


def test_a_target_buys_the_least_stock_that_meets_it():
    found = buffer(late_often(2.0), on_time="100%", **QUICK)
    assert 1_200 <= found.best.material <= 1_260
    assert (found.best.finished, found.target_met, found.on_time.mean) == (0, True, 1)
    assert found.saving_per_year.high < 0
    assert "costs an extra" in str(found)


def test_a_target_out_of_reach_is_said_to_be_missed():
    scenario = late_often(**{"risk": [{"probability": 0.1, "loss": 0.5}]})
    found = buffer(scenario, on_time=1, **QUICK)  # waiting cancels what is lost
    assert found.target_met is False
    assert "misses the target" in str(found)


def test_the_winner_is_checked_on_other_draws_and_the_workers_change_nothing():
    scenario = late_often(**{"risk.1.delay": {"distribution": "exponential", "mean": 0.005}})
    alone = buffer(scenario, **QUICK)
    (searched,) = [one for one in alone.candidates if one.stock == alone.best.stock]
    assert searched.disruption_per_year != alone.best.disruption_per_year
    assert buffer(scenario, effort=0.2, workers=2).to_dict() == alone.to_dict()
    assert buffer(scenario, seed=2, **QUICK).saving_per_year != alone.saving_per_year


def test_listed_disruptions_do_not_count():
    listed = late_often(**{"disruption": [{"shipment": 1, "delay": 0.1}]})
    assert buffer(listed, **QUICK).best == buffer(late_often(), **QUICK).best


def test_typical_draws_are_nearer_the_long_run_than_blind_ones():
    scenario = late_often(**{"risk.1.delay": {"distribution": "exponential", "mean": 0.005}})

    def miss(seed, numbers):
        hits = [draw_disruptions(scenario, seed=seed, replication=n, cycles=120) for n in numbers]
        return sum(hit.delay for each in hits for hit in each) / (240 * 0.1 * 0.005) - 1

    chosen = [miss(s, typical_draws(scenario, s, 120, 2, 0.1).replications) for s in range(6)]
    # Blind draws of 24 exponential hits miss their mean by sqrt(2 / 24) = 29%.
    assert np.sqrt(np.mean(np.square(chosen))) < 0.1


@pytest.mark.parametrize("lowest", [(0, 0), (130, 0), (0, 240), (260, 70), (900, 300)])
def test_the_search_finds_the_bottom_of_a_bowl(lowest):
    chain = changed(TOY, manufacturer={"material_holding_cost": 0.01, "holding_cost": 0.02})

    def price(stocks):
        for stock in stocks:
            total = 100 + ((stock[0] - lowest[0]) / 20) ** 2 + ((stock[1] - lowest[1]) / 10) ** 2
            holding = holding_per_year(chain, stock)
            yield Candidate(*stock, holding, total - holding, 1.0)

    assert StockSearch(chain, price, 0).run(Stock(0, 0), 1.0, 100).total_per_year < 101


def test_a_failing_policy_stops_the_search_with_its_own_traceback():
    def dislikes_stock(state):
        assert not state.chain.manufacturer.finished_safety_stock
        return Wait().plan(state)

    with pytest.raises(PolicyError) as caught:
        buffer(late_often(), dislikes_stock, effort=0.2, workers=2)
    assert "in dislikes_stock" in own_traceback(caught.value)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"manufacturer.material_holding_cost": 0}, {}, "--material-holding-cost"),
        ({"manufacturer.holding_cost": 0}, {}, "manufacturer.holding_cost = 0"),
        ({"risk": None}, {}, r"no \[\[risk\]\] or \[history\]"),
        ({"risk.1.probability": 0}, {}, "delay or damage no shipment"),
        ({"risk.1.probability": 1e-5}, {}, "too rare to sample"),
        ({}, {"on_time": 98}, "98%"),
        ({}, {"effort": 0}, "effort = 0"),
        ({}, {"replications": 1}, "replications = 1"),
        ({}, {"seed": -1}, "seed = -1"),
    ],
)
def test_bad_input_is_refused(changes, options, message):
    with pytest.raises((InputError, LimitError), match=message):
        buffer(late_often(**changes), **options)


def test_the_command_takes_a_holding_cost_and_writes_its_files(tmp_path):
    flags = ("--policy", "catch-up", "--effort", 0.1, "--material-holding-cost", "0.01/day")
    files = ("--out", tmp_path, "--report", tmp_path / "r.html")
    found = relot("buffer", "canal-closure", *flags, *files, "--json").json
    assert found["current"]["holding_per_year"] == pytest.approx(3_000 * 3.65)
    names = {"candidates.csv", "trade-off.png", "on-time.svg", "r.html"}
    assert names <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize("mode", ["resample", "replay"])
def test_a_history_drives_it_too(tmp_path, mode):
    # One shipment in ten is 2 days late, which 240,000 × 2 / 365 = 1,315 units cover.
    rows = [f"2025-03-{day:02},2025-03-{day + 2 * (day % 10 == 3):02}" for day in range(1, 21)]
    (tmp_path / "shipments.csv").write_text("\n".join(["promised,arrived", *rows]))
    history = {"file": str(tmp_path / "shipments.csv"), "mode": mode}
    found = buffer(late_often(risk=None, history=history), **QUICK)
    assert found.best.material == pytest.approx(1_315, rel=0.03)
    assert (found.saving_per_year.low is None) == (mode == "replay") == ("replayed" in str(found))


def test_the_run_off_takes_close_runners_with_more_and_with_unlike_stock():
    search = StockSearch(TOY, None, 0)
    for holding, total in [(0, 200), (50, 108), (95, 101), (100, 100), (103, 104), (110, 106)]:
        search.tried[Stock(holding, 0)] = Candidate(holding, 0, holding, total - holding, 1)
    assert [one.material for one in search.finalists()] == [100, 103, 50]
