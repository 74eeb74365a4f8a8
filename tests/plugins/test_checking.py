"""check_policy passes sound policies and finds each kind of fault."""

import itertools

import pytest
from command import relot

from plants import bicycles
from relot.policies import Wait, check_policy
from relot.sim import Draft, InputError, PolicyError
from relot.sim.plant import Item, Network, Order, Plant, PlantPlan, Shipment, Source, fill_in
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


@pytest.mark.parametrize("name", ["wait", "resequence"])
def test_the_rules_for_plants_pass(name):
    check = check_policy(name, runs=30, plant=True)
    assert check, check
    assert (check.mean_extra < check.mean_extra_of_wait) == (name == "resequence")


@pytest.mark.parametrize(
    "policy",
    ["resequence", lambda s: fill_in(s, s.plan), lambda s: Wait().plan(s).with_rows(note="mine")],
)
def test_a_policy_for_plants_is_checked_on_one_unasked(policy):
    assert str(check_policy(policy, runs=3)).count("passed 3 random runs on a plant.") == 1


def test_a_slip_in_a_chains_policy_is_not_taken_for_a_wish_for_a_plant():
    check = check_policy(lambda state: state.materal, runs=2)
    assert (check.kind, len(check.failures)) == ("chain", 2)


def test_a_plants_rule_that_ignores_a_loss_is_refused_on_one_disruption():
    check = check_policy(lambda state: state.plan, bicycles(), runs=20)
    (hit,) = check.failures[0].case.disruptions
    assert hit.loss > 0
    assert "PO-1 is" in str(check)
    assert "motor is" in check.failures[0].message


def test_a_loss_that_no_plan_can_meet_is_not_held_against_a_policy():
    network = Network([Item("gem")], sources=[Source("mine", "gem", 0.01, available=0)])
    listed = PlantPlan([], [Shipment("PO", "mine", 5, 0)], [Order("SO", "gem", 5, 0.05)])
    assert check_policy("wait", Plant(network, listed), runs=10)


def test_the_command_checks_on_a_plant(tmp_path):
    (file := tmp_path / "keep.py").write_text("def keep(state):\n    return state.plan\n")
    outcome = relot("policies", "--check", str(file), "--runs", "9", "--json")
    assert (outcome.status, outcome.json["kind"]) == (1, "plant")
    assert outcome.json["failures"][0]["case"]["disruptions"][0]["loss"] > 0
    assert "on a plant" in relot("policies", "--check", "wait", "--plant", "--runs", "2").out
    assert relot("policies", "--plant").status == 2
    assert relot("policies", "--check", "wait", "--plant", "--scenario", "paper-both").status == 2
