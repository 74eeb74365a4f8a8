"""Frozen records that guard against change. Their modules say how they were made."""

import gzip
import json

import pytest
from frozen import frozen_cases, frozen_surface

from relot.policies import Optimize
from relot.policies.optimize.options import Options
from relot.policies.optimize.recovery import Recovery
from relot.sim import simulate

THEN = json.loads(gzip.decompress(frozen_cases.RECORD.read_bytes()))
PLANS = {seed: then.pop("plans") for seed, then in enumerate(THEN) if "plans" in then}


@pytest.mark.parametrize("first", range(0, frozen_cases.CASES, 35))
def test_the_chain_gives_its_frozen_results(first):
    """To 1e-9. In the cases of `optimize`, its recorded plans stand in for it."""
    for seed in range(first, first + 35):
        now = frozen_cases.observe(seed, PLANS.get(seed))
        assert not frozen_cases.differences(now, THEN[seed]), seed


@pytest.mark.parametrize("seed", range(6, frozen_cases.CASES, len(frozen_cases.POLICIES)))
def test_optimize_answers_each_news_no_worse_than_it_did(seed):
    """From each recorded state, harm plus change cost is at most 0.01% higher.

    Harm is priced as the search prices it, which test_advice.py checks against the ledger.
    Whole simulations cannot be compared. Another processor's rounding can end a descent a step
    sooner, or pick the other of two equal plans. Later news then meets another state, and the harm
    may differ by several per cent either way, by luck. 0.01% is the gain at which a descent stops.
    """
    chain, hits, closures = frozen_cases.case(seed)
    replay = frozen_cases.replaying(PLANS[seed])
    for state, then in simulate(chain, hits, replay, closures=closures).replans:
        price, now = Recovery(state, Options()).consider, Optimize(explain=False).plan(state)
        new, old = price(now).value, price(then).value
        assert new <= old + 1e-4 * (old + chain.ideal.cycle_cost / 100), state.time


def test_no_released_name_flag_or_key_is_gone():
    released = set(frozen_surface.RECORD.read_text().splitlines())
    assert sorted(released - frozen_surface.surface()) == []
