"""On TOY, q = 100, Pm = 20, N = 2 and I = 4, so a year of delay is 20 units and I Pm is 80."""

import numpy as np
import pytest

from relot.policies import Paper
from relot.sim import Disruption, InputError, LimitError, simulate
from relot.sim.analytic import (
    heuristic_1,
    heuristic_2,
    heuristic_3,
    heuristic_cost,
    heuristic_plan,
    paper_cost,
    window_costs,
)
from support import PAPER, TOY, changed, random_chain

CHEAP_LOSS = changed(TOY, demand={"lost_sale_cost": 1})  # a wait above 1 costs more than a sale
Q = PAPER.ideal.lot_size


@pytest.mark.parametrize(
    ("delay", "loss", "heuristic", "lots"),
    [
        (0.05, 0, 1, [Q, 3848.0, Q, Q, Q]),
        (0, 0.6, 2, [2065.6, *[5938.6] * 4]),
        (0.04, 0.3, 3, [3614.8, *[5135.0] * 4]),
    ],
)
def test_lots_of_table_2(delay, loss, heuristic, lots):
    plan = heuristic_plan(PAPER, delay, loss, 5)
    assert plan.heuristic == heuristic
    assert plan.quantities == pytest.approx(lots, abs=0.05)
    assert plan.supplier_quantities == pytest.approx(
        [2 * Q, *(2 * lot for lot in lots[1:])], abs=0.1
    )


@pytest.mark.parametrize(
    ("chain", "delay", "case", "supplied", "made"),
    [
        (CHEAP_LOSS, 2, 1, [200, 120, 200], [60, 100, 100]),
        (CHEAP_LOSS, 1, 2, [200] * 3, [100] * 3),  # B Td = L is not yet case 1
        (TOY, 12, 2, [200] * 3, [100] * 3),  # exactly n I
        (TOY, 14, 3, [200, 120, 200], [100, 60, 100]),
        # Cuts that spill.
        (TOY, 19, 3, [200, 0, 120], [100, 0, 60]),  # 140 units: all of lot 2 and 40 of lot 3
        (TOY, 24, 3, [200, 0, 0], [60, 0, 0]),  # 240 units: the last 40 fall on lot 1
        (TOY, 40, 3, [200, 0, 0], [0, 0, 0]),  # 560 units: 260 remain as lateness
        (TOY, 6, 3, [200], [60]),  # with n = 1 there is only lot 1
        (CHEAP_LOSS, 7, 1, [200, 0, 120], [0, 60, 100]),  # 140 units from Y_1 and from X_2 on
    ],
)
def test_heuristic_1_by_hand(chain, delay, case, supplied, made):
    plan = heuristic_1(chain, delay, len(made))
    assert plan.case == case
    assert plan.supplier_quantities == pytest.approx(supplied)
    assert plan.quantities == pytest.approx(made)


@pytest.mark.parametrize(
    ("chain", "loss", "case", "made"),
    [
        (CHEAP_LOSS, 0.6, 1, [40, 100, 100]),  # U/Pm = 3
        (TOY, 0.6, 2, [40, 130, 130]),
        (TOY, 0.8, 2, [20, 180]),  # exactly (n - 1) I
        (TOY, 1.0, 3, [0, 180]),  # U/Pm = 5 is within n I, but lot 2 has room for only 80
        (TOY, 0.6, 3, [40]),
    ],
)
def test_heuristic_2_by_hand(chain, loss, case, made):
    plan = heuristic_2(chain, loss, len(made))
    assert plan.case == case
    assert plan.quantities == pytest.approx(made)
    assert plan.supplier_quantities == pytest.approx([200, *(2 * lot for lot in made[1:])])


@pytest.mark.parametrize(
    ("chain", "delay", "loss", "case", "made"),
    [
        (CHEAP_LOSS, 2, 0.3, 1, [60, 100, 100]),  # the delay cuts 40, the loss only 30
        (CHEAP_LOSS, 2, 0.6, 1, [40, 100, 100]),
        (TOY, 1, 0.4, 2, [60, 140, 100, 100]),  # Td + U/Pm = 3, so k = 1
        (TOY, 2, 0.4, 2, [60, 140, 100, 100]),  # exactly I
        (TOY, 3, 0.4, 2, [60, 120, 120, 100]),  # 5, so k = 2
        (TOY, 13, 0.6, 2, [40, 120, 120, 120]),  # 16, so k = n - 1
        (TOY, 10, 0.6, 3, [40, 120, 120]),  # 2 years are left for 40 units
        (TOY, 12, 0.6, 3, [40, 100, 100]),  # exactly n I
        (TOY, 13, 0.6, 4, [40, 90, 90]),  # min(3, 1) years are cut
        (TOY, 20, 0.2, 4, [80, 90, 90]),  # min(1, 8)
    ],
)
def test_heuristic_3_by_hand(chain, delay, loss, case, made):
    plan = heuristic_3(chain, delay, loss, len(made))
    assert plan.case == case
    assert plan.quantities == pytest.approx(made)
    assert plan.supplier_quantities == pytest.approx([200, *(2 * lot for lot in made[1:])])


def test_cuts_of_heuristic_3_spill():
    plan = heuristic_3(CHEAP_LOSS, 7, 0.3, 3)  # 140 units, and the supplier's lots stay
    assert plan.quantities == pytest.approx([0, 60, 100])
    assert plan.supplier_quantities == pytest.approx([200] * 3)
    assert heuristic_3(TOY, 5, 0.4, 1).quantities == pytest.approx(
        [40]
    )  # 40 lost and min(40, 20) cut


@pytest.mark.parametrize("nudge", [-1e-13, 0, 1e-13])
def test_rounding_never_decides_a_boundary(nudge):
    assert heuristic_1(TOY, 12 + nudge, 3).case == 2
    assert heuristic_1(CHEAP_LOSS, 1 + nudge, 3).case == 2
    assert heuristic_2(TOY, 0.8 + nudge, 2).case == 2
    assert heuristic_3(TOY, 12 + nudge, 0.6, 3).case == 3
    assert heuristic_3(TOY, 2 + nudge, 0.4, 3).quantities == pytest.approx([60, 140, 100])


def test_of_windows_that_cost_the_same_the_shortest_is_chosen():
    free = changed(PAPER, demand={"backorder_cost": 0, "lost_sale_cost": 0})
    assert heuristic_plan(free, np.linspace(0.01, 0.07, 50)).window.tolist() == [1] * 50
    # With free backorders, every window that makes up the loss costs nothing but rounding.
    patient, losses = changed(TOY, demand={"backorder_cost": 0}), np.linspace(0.05, 0.75, 99)
    assert heuristic_plan(patient, 0.1, losses).window.tolist() == [2] * 99


@pytest.mark.parametrize(
    ("delay", "loss", "window"), [(0.01, 0, 2), (0.07, 0, 9), (0, 0.3, 3), (0, 1, 7)]
)
def test_the_papers_four_windows(delay, loss, window):
    assert heuristic_plan(PAPER, delay, loss).window == window
    search = window_costs(PAPER, delay, loss)
    assert (search.best, search.longest) == (window, window)


def test_cost_for_each_window_by_hand():
    # Td = 6, so n_max = 2. n = 1 cuts 40 units at 50, and 60 are 4 late. With n = 2, lot 1 is
    # 6 late, and lot 2 is 11 + 5 - 1 - 15 = 0 late in the published form.
    assert window_costs(TOY, 6).costs == pytest.approx([2240, 600])
    both = window_costs(TOY, [6, 2])
    assert both.costs == pytest.approx(np.array([[2240, 600], [200, np.nan]]), nan_ok=True)
    assert both.best.tolist() == [2, 1]


def test_no_search_where_a_lost_sale_is_cheaper():
    search = window_costs(CHEAP_LOSS, 2)
    assert (search.longest, search.best, search.costs.size) == (0, 0, 0)
    for delay, loss, units in ((2, 0, 40), (7, 0, 140), (0, 0.6, 60)):  # Td Pm, or U
        assert heuristic_cost(CHEAP_LOSS, delay, loss).lost_sales == pytest.approx(units)


def test_longest_window_for_both_adds_the_two_terms():
    assert window_costs(TOY, 6, 0.6).longest == 4  # ceil(6/4 + 1 + 60/80)


def test_a_long_delay_gets_a_window_of_one_as_later_lateness_is_not_seen():
    assert heuristic_plan(PAPER, 0.1).window == 1
    assert simulate(PAPER, [Disruption(1, 0.1)], Paper(5)).costs.extra == pytest.approx(
        86_457, abs=1
    )


def random_pairs(rng, chain, count):
    delays = rng.uniform(0, 3, count) * chain.ideal.cycle * (rng.random(count) < 0.7)
    return delays, rng.random(count) * (rng.random(count) < 0.7)


@pytest.mark.parametrize("window", [1, 2, 5, "auto"])
@pytest.mark.parametrize("seed", range(4))
def test_arrays_equal_scalars_and_the_policy(seed, window):
    rng = np.random.default_rng(seed)
    chain = random_chain(rng)
    delays, losses = random_pairs(rng, chain, 25)
    plans = heuristic_plan(chain, delays, losses, window)
    totals = heuristic_cost(chain, delays, losses, window).total
    for row, (delay, loss) in enumerate(zip(delays, losses, strict=True)):
        one = heuristic_plan(chain, delay, loss, window)
        count = int(one.window)
        assert (plans.case[row], plans.window[row]) == (one.case, count)
        assert plans.quantities[row, :count].tolist() == one.quantities.tolist()
        assert plans.supplier_quantities[row, :count].tolist() == one.supplier_quantities.tolist()
        cost = paper_cost(chain, one.supplier_quantities, one.quantities, delay)
        assert totals[row] == pytest.approx(cost.total, rel=1e-12)
        if delay or loss:
            lots = simulate(chain, [Disruption(1, delay, loss)], Paper(window)).lots[:count]
            made = [lot.quantity for lot in lots]
            assert made == pytest.approx(one.quantities, abs=1e-8 * chain.ideal.lot_size)


def test_blocks_do_not_change_the_result():
    delays, losses = random_pairs(np.random.default_rng(0), PAPER, 12_000)
    whole = heuristic_cost(PAPER, delays, losses).total
    assert whole[::97] == pytest.approx(
        heuristic_cost(PAPER, delays[::97], losses[::97]).total, rel=1e-12
    )


def test_shapes():
    grid = heuristic_cost(PAPER, np.linspace(0, 0.08, 3)[:, None], np.linspace(0, 1, 4), 5)
    assert grid.total.shape == grid.supplier_setup.shape == (3, 4)
    assert isinstance(heuristic_cost(PAPER, 0.05).total, float)
    assert heuristic_cost(PAPER, []).total.shape == (0,)
    assert heuristic_plan(PAPER, [[0.01, 0.07]]).quantities.shape == (1, 2, 9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"delay": [0.1, -1]}, "delay = -1"),
        ({"delay": np.nan}, "delay = nan"),
        ({"delay": "0.05"}, "give a number"),
        ({"delay": [1, [2]]}, "give a number"),
        ({"loss": 30}, "loss = 30: give numbers from 0 to 1"),
        ({"delay": [1, 2], "loss": [0, 0, 0]}, r"shape \(2,\) and loss has shape \(3,\)"),
        ({"window": 0}, "window = 0"),
        ({"form": "printd"}, "did you mean 'printed'"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        heuristic_cost(PAPER, **arguments)


def test_limits():
    with pytest.raises(LimitError, match="smaller parts"):
        heuristic_plan(PAPER, np.zeros(10_000), window=10_000)
    with pytest.raises(LimitError, match="give a number of cycles"):
        window_costs(changed(PAPER, demand={"backorder_cost": 0}), 100)
