"""The stock curves agree with hand solutions, and their areas with the ledger."""

import numpy as np
import pytest

from relot.policies import Wait
from relot.sim import Disruption, simulate
from relot.sim.charts import plot_stock
from relot.sim.charts.lanes.stock import read_levels
from support import TOY, RandomPlans, changed, random_chain, random_trouble


def test_levels_of_a_delay_that_draws_on_both_safety_stocks():
    # 40 of material last until 1. The shipment comes at 3, and the run ends at 7. At 5 the order
    # takes the 30 finished units, and 70 are owed.
    chain = changed(TOY, manufacturer={"material_safety_stock": 40, "finished_safety_stock": 30})
    levels = read_levels(simulate(chain, [Disruption(1, 3)], Wait()), (-365, 3650))
    times = np.array([-0.5, 0.5, 2, 4, 6, 8]) * 365
    expected = {
        "material": [40, 20, 0, 160, 80, 40],
        "in_run": [0, 10, 20, 40, 80, 0],
        "finished": [30, 30, 30, 30, 0, 30],
        "backlog": [0, 0, 0, 0, 70, 0],
    }
    for name, values in expected.items():
        assert np.interp(times, levels.days, getattr(levels, name)) == pytest.approx(values)


def test_an_undisrupted_chain_shows_no_backlog_or_finished_stock():
    ax = plot_stock(simulate(random_chain(np.random.default_rng(1)), [], Wait(), cycles=40))
    assert ax.get_legend_handles_labels()[1] == ["Material in store", "Made in current run"]


@pytest.mark.parametrize("seed", range(60))
def test_areas_are_the_ledgers_costs_and_a_part_is_a_cut_of_the_whole(seed):
    rng = np.random.default_rng(seed)
    chain = random_chain(rng, features=True)
    hits, closures = random_trouble(rng, chain, closures=True)
    result = simulate(chain, hits, RandomPlans(seed), closures=closures)
    end = result.cycles * chain.ideal.cycle * 365
    levels, costs, maker = (
        read_levels(result, (0, end)),
        result.costs_by_cycle().sum(),
        chain.manufacturer,
    )
    for line, price, curve in (
        ("backorder", chain.demand.backorder_cost, levels.backlog),
        ("material_holding", maker.material_holding_cost, levels.material),
        ("manufacturer_holding", maker.holding_cost, levels.in_run + levels.finished),
    ):
        area = np.trapezoid(curve, levels.days / 365)
        assert price * area == pytest.approx(costs[line], rel=1e-6, abs=1e-6 * costs["total"])

    part, days = read_levels(result, (0.3 * end, 0.7 * end)), rng.uniform(0.3, 0.7, 20) * end
    for cut, whole in zip(part[1:], levels[1:], strict=True):
        expected = np.interp(days, levels.days, whole)
        assert np.interp(days, part.days, cut) == pytest.approx(
            expected, abs=1e-5 * chain.ideal.lot_size
        )
