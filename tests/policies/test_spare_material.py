"""Material that no run needs comes off the supplier's next lots."""

import numpy as np
import pytest

from relot.policies import CatchUp, Manual, Paper, Wait
from relot.scenarios import scenario_from_chain, validate
from relot.sim import Disruption, Draft, simulate
from support import PAPER, TOY, assert_sound, changed, random_chain, random_trouble

IMPATIENT = changed(TOY, demand={"patience": 3})


def spare(result):
    per_unit = result.chain.manufacturer.material_per_unit
    return sum(lot.received - per_unit * lot.quantity for lot in result.lots)


def sent(result):
    return [lot.supplier_quantity for lot in result.lots]


def test_paper_takes_it_off_the_first_lots_after_its_window():
    # Waiting costs more than a lost sale, so run 1 is cut by 2 x 20 units. Heuristic 3 keeps every
    # lot of the supplier's, and the loss takes only 10 units' material: 60 are spare.
    chain = changed(TOY, demand={"backorder_cost": 30})
    result = simulate(chain, [Disruption(1, 2, 0.1)], Paper(3))
    assert sent(result) == pytest.approx([200, 200, 200, 140])


def test_a_delay_of_forty_days_leaves_nothing_in_the_store():
    result = simulate(PAPER, [Disruption(1, 40 / 365)], Paper())
    assert result.lots[0].quantity == 0
    assert spare(result) == pytest.approx(0, abs=1e-6)


def test_wait_orders_less_when_customers_give_up():
    # Order 1 expires at 8, when run 1 has begun and the supplier has made 100 of lot 2. Run 1
    # serves order 2, so 200 units are spare: 100 come off lot 2, and the rest off lot 3.
    result = simulate(IMPATIENT, [Disruption(1, 7)], Wait())
    assert sent(result) == pytest.approx([200, 100, 100])


def test_manual_goes_on_past_its_last_lot():
    assert sent(simulate(TOY, [Disruption(1, 1)], Manual([30]))) == pytest.approx([200, 60])


def test_the_users_own_supplier_lots_stand():
    assert spare(simulate(TOY, [Disruption(1, 1)], Manual([30], [200]))) == pytest.approx(140)
    result = simulate(IMPATIENT, [Disruption(1, 7)], Manual([100, 100], [200, 200]))
    assert sent(result)[:2] == [200, 200]


@pytest.mark.parametrize("policy", ["paper,window=1", "manual,quantities=[30]"])
def test_the_formula_still_prices_only_the_window(policy):
    validation = validate(scenario_from_chain(TOY, [Disruption(1, 7)]), policy)
    assert (validation.passed, validation.bridge.window) == (True, 1)


def test_a_cut_that_outgrows_one_lot_moves_on_and_is_returned():
    def cancel_three(state):
        draft = Draft(state)
        assert draft.use_spare_material() == 0
        draft.cancel(1, 250)
        draft.drop_surplus()
        assert draft.use_spare_material(3) == 500
        return draft.plan()

    assert sent(simulate(TOY, [Disruption(1, 1)], cancel_three)) == [200, 200, 0, 0, 100]


@pytest.mark.parametrize("policy", [Wait(), CatchUp(), Paper(), Paper(1), Paper(3)], ids=repr)
def test_no_rule_leaves_any_on_any_chain(policy):
    for seed in range(120):
        rng = np.random.default_rng([5, seed])
        chain = random_chain(rng, features=True)
        hits, closures = random_trouble(rng, chain, closures=True)
        result = simulate(chain, hits, policy, closures=closures)
        assert_sound(result)
        assert spare(result) == pytest.approx(0, abs=1e-6 * chain.ideal.supplier_lot_size), seed
