import math

import pytest

from relot.policies import Wait
from relot.sim import Closure, Disruption, InputError, simulate
from support import PAPER, TOY, changed


def test_ideal_plan_of_the_paper():
    ideal = PAPER.ideal
    assert ideal.lot_size == pytest.approx(5163.98, abs=0.005)
    assert ideal.supplier_lot_size == 2 * ideal.lot_size
    assert ideal.supplier_idle == pytest.approx(0.0078066, abs=5e-8)
    assert ideal.manufacturer_idle == pytest.approx(0.0080066, abs=5e-8)
    assert ideal.idle == ideal.supplier_idle
    assert ideal.annual_cost == pytest.approx(7745.97, abs=0.005)


def test_fixed_lot():
    # Set-ups 7 + 11, supplier 0.1 × 200² / 100 = 40, manufacturer 0.2 × 100² / 40 = 50.
    assert (TOY.ideal.cycle, TOY.ideal.supplier_idle, TOY.ideal.manufacturer_idle) == (10, 5, 4)
    assert TOY.ideal.cycle_cost == pytest.approx(108)


@pytest.mark.parametrize("cycles", [1, 2, 7, 1000])
@pytest.mark.parametrize("lot", [None, 5000, 900])
def test_undisrupted_cost_is_equation_5(cycles, lot):
    chain = changed(PAPER, manufacturer={"lot_size": lot})
    result, q = simulate(chain, [], Wait(), cycles=cycles), chain.ideal.lot_size
    equation_5 = 1e5 / q * 200 + 1e5 * q / 2 * (4 * 0.5 / 240_000 + 0.8 / 120_000)
    assert result.cycles == cycles
    assert result.costs.extra == 0
    assert result.costs.total / (cycles * q / 1e5) == pytest.approx(equation_5, rel=1e-11)
    assert (result.service.on_time, result.back_on_calendar) == (1, 1)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"manufacturer": {"rate": 100_000}}, "manufacturer.rate = 100000: this cannot meet"),
        ({"supplier": {"rate": 150_000}}, "supplier.rate = 150000: this cannot meet"),
        ({"supplier": {"setup_time": 0.01}}, "supplier.setup_time = 0.01 years"),
        ({"demand": {"rate": 0}}, "demand.rate = 0: give a number above 0"),
        ({"demand": {"backorder_cost": -1}}, "demand.backorder_cost = -1"),
        ({"demand": {"lost_sale_cost": math.nan}}, "give a finite number"),
        ({"link": {"notice": "arival"}}, "did you mean 'arrival'"),
        ({"supplier": {"setup_cost": 0}, "manufacturer": {"setup_cost": 0}}, "no economic lot"),
    ],
)
def test_impossible_chains_are_refused(parts, words):
    with pytest.raises(InputError, match=words):
        changed(PAPER, **parts)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Disruption(0),
        lambda: Disruption(1.5),
        lambda: Disruption(delay=-1),
        lambda: Disruption(delay=math.inf),
        lambda: Disruption(loss=1.01),
        lambda: Closure(2, 1),
    ],
)
def test_impossible_disruptions_are_refused(make):
    with pytest.raises(InputError):
        make()
