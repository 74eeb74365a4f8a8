"""check_policy passes sound policies and finds each kind of fault."""

import itertools

import pytest

from relot.policies import Wait, check_policy
from relot.sim import Draft, InputError, PolicyError
from support import TOY


@pytest.mark.parametrize("name", ["wait", "catch-up", "paper"])
def test_the_simple_built_in_policies_pass(name):
    check = check_policy(name, runs=60)
    assert check, check
    assert (check.mean_extra == check.mean_extra_of_wait) == (name == "wait")


def test_a_rule_that_ignores_a_loss_is_refused_on_one_disruption():
    check = check_policy(lambda state: Draft(state).plan(), TOY, runs=20)
    assert not check
    (hit,) = check.failures[0].case.disruptions
    assert hit.loss > 0
    assert "material is" in check.failures[0].message


def test_a_rule_that_raises_on_second_news_is_shown_with_two_events():
    def first_only(state):
        assert not state.earlier_disruptions
        return Wait().plan(state)

    check = check_policy(first_only, TOY, runs=20)
    case = check.failures[0].case
    assert len(case.disruptions) + len(case.closures) == 2
    assert "assert not state.earlier_disruptions" in str(check)
    with pytest.raises(PolicyError):
        case.simulate(first_only)


def test_a_rule_that_forgets_a_feature_fails_only_where_the_chain_has_it():
    def no_patience(state):
        assert state.hit_cycle is not None or state.news[0].kind == "overdue"
        return Wait().plan(state)

    assert check_policy(no_patience, TOY, runs=20)
    assert "patience" in str(check_policy(no_patience, runs=60).failures[0].case)


def test_a_rule_that_remembers_other_runs_fails():
    calls = itertools.count(1)

    def drifts(state):
        draft = Draft(state)
        draft.replace_material()
        draft.change_supply(state.last_cycle + 1, next(calls))
        return draft.plan()

    check = check_policy(drifts, TOY, runs=3)
    assert len(check.failures) == 3
    assert "different plans" in check.failures[0].message


def test_the_seed_fixes_the_cases():
    extras = [check_policy("wait", runs=5, seed=seed).mean_extra for seed in (1, 1, 2)]
    assert extras[0] == extras[1] != extras[2]
    with pytest.raises(InputError, match="runs = 0"):
        check_policy("wait", runs=0)
