import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pytest

from relot.sim import InputError
from relot.sim.analytic import (
    backorders_suffice,
    heuristic_cost,
    heuristic_plan,
    paper_cost,
    prefers_lost_sales,
    violated_constraints,
)
from support import PAPER, TOY

DELAYS, LOSSES = [0.05, 0, 0.04], [0, 0.6, 0.3]


def test_the_nine_costs_of_table_2():
    costs = heuristic_cost(PAPER, DELAYS, LOSSES, 5)
    assert costs.backorder == pytest.approx([10_995.7, 1_105.8, 4_611.7], abs=0.05)
    assert costs.lost_sales == pytest.approx([13_160.2, 0, 16_652.2], abs=0.05)
    assert costs.total == pytest.approx([26_066.9, 3_289.1, 23_209.6], abs=0.05)


def test_the_printed_form_does_not_give_table_2():
    costs = heuristic_cost(PAPER, DELAYS, LOSSES, 5, form="printed")
    assert costs.backorder == pytest.approx([12_203.4, 2_246.0, 5_222.3], abs=0.05)


@pytest.mark.parametrize(("form", "backorder"), [("printed", 480), ("published", 200)])
def test_each_equation_by_hand(form, backorder):
    # d_1 = 3 + (60 - 100)/20 = 1, and d_2 = max(10, 6) + 7 ± 1 - 10 - 5 = 3 or 1.
    costs = paper_cost(TOY, [200, 280], [60, 140], 3, form=form)
    assert astuple(costs) == pytest.approx((14, 118.4, 22, 116, 0, backorder, 270.4 + backorder))


def test_early_lots_earn_nothing_and_missing_units_are_lost():
    costs = paper_cost(TOY, [200, 100], [60, 50], form="printed")
    assert (costs.backorder, costs.lost_sales) == (0, 90 * 50)


def test_one_plan_against_many_delays():
    assert paper_cost(TOY, [200], [100], [0, 1, 2]).backorder.tolist() == [0, 100, 200]


def test_the_papers_statistics_on_an_even_grid():
    totals = heuristic_cost(PAPER, loss=np.linspace(0.0001, 1, 10_000), window=5).total
    assert (totals.mean(), totals.max(), totals.min()) == pytest.approx(
        (5_193, 18_888, 2_000), rel=1e-3
    )


@pytest.mark.parametrize(
    ("supplied", "made", "broken"),
    [
        ([200, 280], [60, 140], []),
        ([190, 200], [60, 100], [(17, 1)]),
        ([200, 281], [60, 140], [(18, None)]),  # n Q + N U = 480
        ([200, 280], [61, 140], [(19, None)]),
        ([200, 401, 0], [60, 100, 0], [(20, 2)]),  # Q + Ps I = 400
        ([200, 400, 0], [60, 181, 0], [(21, 2)]),  # q + Pm I = 180
        ([200, 200], [200, 0], []),  # lot 1 has no upper limit
        ([200, -1], [-1, 100], [(22, 2), (22, 1)]),
    ],
)
def test_violations_are_named(supplied, made, broken):
    found = violated_constraints(TOY, supplied, made, loss=0.4)
    assert [(each.constraint, each.cycle) for each in found] == broken


def test_a_violation_reads_as_a_sentence():
    [violation] = violated_constraints(TOY, [200, 400, 0], [60, 181, 0])
    assert str(violation).startswith("constraint 21, lot 2: the manufacturer's lot")
    assert (violation.value, violation.limit) == (181, 180)


def test_heuristic_3_breaks_constraint_21_on_about_3_percent_of_the_range():
    rng = np.random.default_rng(0)
    delays, losses = rng.uniform(0.0001, 0.08, 3_000), rng.uniform(0.0001, 1, 3_000)
    plans = heuristic_plan(PAPER, delays, losses, 5)
    rows = zip(plans.supplier_quantities, plans.quantities, losses, strict=True)
    broken = [{each.constraint for each in violated_constraints(PAPER, *row)} for row in rows]
    assert 0.02 < np.mean([21 in numbers for numbers in broken]) < 0.04


def test_properties():
    assert prefers_lost_sales(TOY, [49, 50, 51]).tolist() == [False, False, True]
    assert backorders_suffice(TOY, [9, 9.1], 0.6, window=3).tolist() == [True, False]
    assert backorders_suffice(TOY, [12, 12.1], window=3).tolist() == [True, False]
    assert backorders_suffice(TOY, loss=[0.8, 0.81], window=1).tolist() == [True, False]


@pytest.mark.parametrize(("supplied", "made"), [([200], [100, 100]), ([], []), (200, 100)])
def test_lots_must_pair_up(supplied, made):
    with pytest.raises(InputError, match="one lot for each cycle"):
        paper_cost(TOY, supplied, made)


def test_the_model_imports_nothing_heavy():
    heavy = "{'scipy', 'pandas', 'matplotlib'}"
    code = f"import sys, relot.sim.analytic; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
