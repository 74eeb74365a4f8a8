from dataclasses import replace

import numpy as np
import pytest
from command import relot

from relot.scenarios.files.scenario import load_scenario, scenario_from_chain
from relot.scenarios.studies.validate import check, validate, validate_random
from relot.scenarios.studies.validate.cases import random_chain, random_disruption, random_policy
from relot.sim import Closure, Disruption, InputError, Plan, simulate
from relot.sim.analytic import closed_form_timeline, cost_bridge
from support import PAPER, TOY, changed


@pytest.mark.parametrize(
    ("example", "backorders", "total", "extra"),
    [
        ("paper-delay", (10_995.7, 12_203.4, 12_203.4, 12_203.4), 26_066.9, 25_274.7),
        ("paper-loss", (1_105.8, 2_246.0, 3_066.7, 11_066.7), 3_289.1, 11_250.0),
        ("paper-both", (4_611.7, 5_222.3, 5_222.3, 5_222.3), 23_209.6, 21_820.2),
    ],
)
def test_the_papers_instances(example, backorders, total, extra):
    outcome = relot("validate", example, "--json")
    found = outcome.json
    assert (outcome.status, found["passed"]) == (0, True)
    expected = dict(zip(("published", "printed", "by_lot", "by_unit"), backorders, strict=True))
    assert found["backorder"] == pytest.approx(expected, abs=0.05)
    assert found["total"]["published"] == pytest.approx(total, abs=0.05)
    assert found["total"]["simulated"] == pytest.approx(2_000 + extra, abs=0.05)
    explained = found["total"]["printed"] + sum(line["amount"] for line in found["differences"])
    assert explained + found["residual"] == pytest.approx(found["total"]["simulated"], rel=1e-14)


@pytest.mark.parametrize("policy", ["wait", "catch-up", "optimize", "paper,window=1"])
@pytest.mark.parametrize(("delay", "loss"), [(0.05, 0), (0, 0.6), (0.04, 0.3), (0.12, 1)])
def test_any_policys_plan(policy, delay, loss):
    assert validate(scenario_from_chain(PAPER, [Disruption(1, delay, loss)]), policy).passed


def test_a_users_function():
    def ahead(state):
        return Plan(1, [200, 400, 0], [100, 160, 40], [0, 0, 0])

    validation = validate(scenario_from_chain(TOY, [Disruption(1, 1)]), ahead)
    assert validation.passed
    assert validation.bridge_table().set_index("cause").amount["waiting_stock"] == pytest.approx(48)


def test_the_window_starts_at_the_disrupted_shipment():
    later = {"disruption.1.shipment": 4, "link.lead_time": "1 week"}
    validation = validate(load_scenario("paper-both").replace(later))
    assert validation.passed
    assert validation.bridge.published.total == pytest.approx(23_209.6, abs=0.05)
    assert validation.lots_table().cycle.tolist() == [4, 5, 6, 7, 8]


def test_two_disruptions_of_one_shipment_are_one():
    hits = [Disruption(1, 0.02, 0), Disruption(1, 0.02, 0.3), Disruption(3)]
    validation = validate(scenario_from_chain(PAPER, hits), "paper,window=5")
    assert validation.passed
    assert validation.bridge.published.total == pytest.approx(23_209.6, abs=0.05)


def test_no_disruption_is_said():
    validation = validate(scenario_from_chain(TOY))
    assert validation.to_dict()["total"] == pytest.approx(
        {"published": 108, "printed": 108, "simulated": 108}
    )
    assert "Nothing is disrupted" in str(validation)


def test_the_options_of_run():
    options = ("--delay", "0.05", "--loss", "0", "--policy", "paper", "--window", "5")
    found = relot("validate", "paper-loss", *options, "--json").json
    assert found["total"]["published"] == pytest.approx(26_066.9, abs=0.05)


def test_late_news_costs_a_cancellation_its_wait():
    # 1,549 units of order 1 are due on day 15.7, and cancelled only on day 20.
    flags = ("paper-both", "--policy", "wait", "--delay", "25 days", "--json")
    early, late = (relot("validate", *flags, "--known", f"{n} days").json for n in (1, 20))
    waited = 20 / 365 - 5_163.98 / 120_000
    rise = late["total"]["simulated"] - early["total"]["simulated"]
    assert (late["passed"], rise) == (True, pytest.approx(20 * 1_549.19 * waited, rel=1e-4))


def test_broken_constraints_are_named_but_do_not_fail():
    outcome = relot("validate", "paper-both", "--delay", "0.001", "--loss", "85%")
    assert outcome.status == 0
    assert "constraint 21 in cycles 2-5" in " ".join(outcome.out.split())


@pytest.fixture
def wrong_setup_time(monkeypatch):
    """The analytic side believes in a set-up that is longer by one part in a thousand."""

    def planted(chain, *arguments, **options):
        wrong = changed(chain, manufacturer={"setup_time": chain.manufacturer.setup_time * 1.001})
        return cost_bridge(wrong, *arguments, **options)

    monkeypatch.setattr(check, "cost_bridge", planted)


@pytest.mark.usefixtures("wrong_setup_time")
def test_a_wrong_set_up_time_fails():
    outcome = relot("validate", "paper-delay", "--json")
    assert (outcome.status, outcome.json["passed"]) == (1, False)
    # Lots 2 to 5 are late by 1 to 4 more errors of 6e-7, at 20 a unit and year.
    assert outcome.json["residual"] == pytest.approx(-20 * 6e-7 * (3_848.0 + 9 * 5_164.0), rel=1e-4)
    assert "FAILED" in relot("validate", "paper-delay").out


@pytest.mark.usefixtures("wrong_setup_time")
def test_a_wrong_set_up_time_fails_on_random_chains(tmp_path):
    outcome = relot("validate", "--random", 30, "--out", tmp_path)
    assert outcome.status == 1
    assert "FAILED" in outcome.out
    assert (tmp_path / "analytic_against_simulated.png").exists()


LATE = [Disruption(1, 7)]


@pytest.mark.parametrize(
    ("chain", "disruptions", "closures", "reason"),
    [
        (TOY, [Disruption(1, 2), Disruption(3, 2)], [], "Shipments 1 and 3"),
        (TOY, [], [Closure(9, 12)], "link closes"),
        (TOY, [Disruption(1, 2), Disruption(1, 2, known=1)], [], "in parts"),
        (changed(TOY, manufacturer={"material_safety_stock": 9}), LATE, [], "material_safety"),
        (changed(TOY, manufacturer={"finished_safety_stock": 9}), LATE, [], "finished_safety"),
        (changed(TOY, demand={"patience": 1}), LATE, [], "demand.patience"),
        (
            changed(TOY, link={"notice": "arrival", "spoilage": 1e-4}),
            [Disruption(1, 15)],
            [],
            "overdue",
        ),
    ],
)
def test_what_is_outside_the_model_is_said(chain, disruptions, closures, reason):
    validation = validate(scenario_from_chain(chain, disruptions, closures=closures), "wait")
    found = validation.to_dict()
    assert reason in found["outside"][0]
    assert (found["passed"], found["residual"], found["total"]["printed"]) == (None, None, None)
    assert found["total"]["simulated"] > 0
    assert "nothing was validated" in " ".join(str(validation).split())
    with pytest.raises(InputError, match=reason):
        validation.plot_bridge()


def test_patience_that_is_never_outlasted_is_no_obstacle():
    assert validate(scenario_from_chain(changed(TOY, demand={"patience": 8}), LATE), "wait").passed


def test_files_and_report(tmp_path):
    page = tmp_path / "page.html"
    assert relot("validate", "paper-loss", "--out", tmp_path / "out", "--report", page).status == 0
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert names >= {"bridge.csv", "costs.csv", "lots.csv", "bridge.png", "bridge.svg"}
    assert "+8,000.0" in page.read_text(encoding="utf-8")


def test_the_waterfalls_bars_join_up():
    bars = validate("paper-loss").plot_bridge().patches
    ends = [bar.get_x() + bar.get_width() for bar in bars]
    assert [bar.get_x() for bar in bars[1:-1]] == pytest.approx(ends[:-2])
    assert ends[-2:] == pytest.approx([13_250, 13_250])


def test_random_cases():
    validation = validate_random(500, seed=1)
    assert (len(validation.cases), validation.failed) == (500, ())
    assert min(validation.coverage.values()) >= 50
    assert (validation.cases_table().filter(like="difference_") != 0).sum().min() >= 20


def test_the_closed_form_has_the_simulators_times_and_end():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        chain = random_chain(rng)
        disruption = random_disruption(rng, chain)
        result = simulate(chain, [disruption], random_policy(rng))
        plan = next(plan for state, plan in result.replans if state.hit_cycle)
        cycles = closed_form_timeline(chain, disruption, plan).cycles
        assert len(cycles) == max(result.cycles, plan.last_cycle), seed
        for lot, cycle in zip(result.lots, cycles, strict=False):
            times = (cycle.arrival, cycle.start, cycle.finish)
            assert (lot.arrival, lot.start, lot.finish) == pytest.approx(
                times, abs=chain.time_tolerance
            )


def test_news_at_any_time_can_be_validated():
    for seed in range(300):
        rng = np.random.default_rng([3, seed])
        chain = random_chain(rng)
        hit = random_disruption(rng, chain)
        known = chain.cycle_start(hit.shipment) + rng.uniform(-1.2, 1.2) * max(
            chain.link.lead_time, hit.delay
        )
        hit = replace(hit, known=known)
        result = simulate(chain, [hit], random_policy(rng))
        if chain.link.notice != "arrival" or not check.outside_the_model(result, [hit]):
            total = check.bridge_for(result, hit).total
            assert total == pytest.approx(result.costs.total, rel=1e-9), seed


def test_a_random_case_depends_only_on_its_seed_and_number():
    few, more, other = (validate_random(k, seed=s).cases for k, s in ((3, 7), (6, 7), (3, 8)))
    assert few == more[:3] != other


def test_random_chains_with_one_policy():
    found = relot("validate", "--random", 20, "--seed", 3, "--window", 2, "--json").json
    assert (found["passed"], found["cases"]) == (True, 20)
    assert {case["policy"] for case in found["results"]} == {"paper,window=2"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give a SCENARIO"),
        (("--random", 0), "--random = 0"),
        (("--random", 10**9), "100,000"),
        (("--random", 5, "--seed", -1), "--seed = -1"),
        (("--random", 5, "--delay", "3 days"), "draws its own"),
        (("paper-both", "--seed", 1), "add --random"),
    ],
)
def test_bad_options(arguments, message):
    outcome = relot("validate", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in " ".join(outcome.err.split())
