import itertools

import numpy as np
import pytest

from relot.sim import InputError
from relot.sim.analytic import heuristic_cost, paper_cost, solve_programme, violated_constraints
from support import PAPER, TOY, changed


def test_as_printed_a_loss_costs_less_than_no_disruption():
    # The runs go on without material, so the supplier saves four lots' holding of 1,000/9.
    solution = solve_programme(PAPER, loss=0.6, window=5, as_printed=True)
    assert solution.supplier_quantities[1:] == pytest.approx(0, abs=1)
    assert solution.quantities == pytest.approx(PAPER.ideal.lot_size, abs=1)
    assert solution.costs.total == pytest.approx(2_000 - 4_000 / 9)


def test_with_free_backorders_a_loss_is_made_up_evenly():
    # Only the squares of holding remain, and equal lots minimise them.
    solution = solve_programme(changed(TOY, demand={"backorder_cost": 0}), loss=0.6, window=3)
    assert solution.quantities == pytest.approx([40, 130, 130], abs=0.01)
    assert solution.supplier_quantities == pytest.approx([200, 260, 260], abs=0.01)


@pytest.mark.parametrize("form", ["published", "printed"])
@pytest.mark.parametrize(("delay", "loss"), [(3, 0), (11, 0), (0, 0.9), (6, 0.5), (14, 0.3)])
def test_no_plan_on_a_grid_is_cheaper(delay, loss, form):
    made = np.array(list(itertools.product(range(0, 101, 2), range(0, 181, 2))), dtype=float)
    made = made[(made[:, 0] <= 100 - 100 * loss) & (made.sum(axis=1) <= min(200, 360 - 20 * delay))]
    second = np.maximum(2 * made.sum(axis=1) - 200 * (1 - loss), 0)
    supplied = np.column_stack([np.full(len(made), 200), second])
    least = paper_cost(TOY, supplied, made, delay, form=form).total.min()
    found = solve_programme(TOY, delay, loss, window=2, form=form).costs.total
    assert 0.98 * least <= found <= least * (1 + 1e-9)


@pytest.mark.parametrize(("delay", "loss"), [(0.05, 0), (0, 0.6), (0.04, 0.3), (0.075, 0.95)])
def test_solutions_keep_every_constraint_and_beat_a_feasible_heuristic(delay, loss):
    solution, ideal = solve_programme(PAPER, delay, loss, window=5), PAPER.ideal
    supplied, made = solution.supplier_quantities, solution.quantities
    assert violated_constraints(PAPER, supplied, made, loss) == ()
    assert (2 * made.cumsum() <= supplied.cumsum() - loss * ideal.supplier_lot_size + 1e-6).all()
    assert delay + (made.sum() - 5 * ideal.lot_size) / 120_000 <= 5 * ideal.idle + 1e-9
    assert solution.heuristic_feasible
    assert solution.costs.total <= heuristic_cost(PAPER, delay, loss, 5).total


def test_heuristic_3_is_off_the_calendar_after_a_long_delay_and_a_small_loss():
    assert not solve_programme(PAPER, 0.08, 0.01, window=5).heuristic_feasible


def test_a_delay_longer_than_the_window_has_no_solution():
    with pytest.raises(InputError, match="give a longer window"):
        solve_programme(TOY, 19, window=2)
