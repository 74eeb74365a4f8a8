"""The statistics by hand, and whole experiments against theory."""

import numpy as np
import pytest
from scipy import stats

from relot.scenarios.experiments.statistics import Estimate, Tail, estimate, saving, tail
from relot.scenarios.studies.experiment.experiment import experiment

BOTH = {"probability": "10%", "delay": "10 days", "loss": "30%"}


def backorders_per_year(chain, probability, delay, cycles):
    """B D E[w], with E[w] = Σ p (1-p)^k max(0, d - k Tm), exactly for a run of so many cycles.

    A delay is still felt k cycles on unless one of those k is hit too, and none is after the last.
    """
    late = sum(
        probability
        * (1 - probability) ** min(k, cycles - shipment)
        * max(0, delay - k * chain.ideal.manufacturer_idle)
        for shipment in range(1, cycles + 1)
        for k in range(12)
    )
    return chain.demand.backorder_cost * chain.demand.rate * late / cycles


def test_an_interval_by_hand():
    # Mean 3 and standard error sqrt(0.5). Tables give t = 2.776, and 4.604 at 1%.
    value = estimate([1, 2, 3, 4, 5])
    assert (value.mean, value.low, value.high) == pytest.approx((3, 1.0368, 4.9632), abs=1e-4)
    assert estimate([1, 2, 3, 4, 5], comparisons=5).margin == pytest.approx(3.2556, abs=1e-4)
    assert estimate([0.1] * 3) == Estimate(0.1, 0.1, 0.1)
    assert estimate([7]) == Estimate(7, None, None)


def test_the_tail_by_hand():
    assert tail(range(100, 0, -1)) == Tail(95, pytest.approx(98))
    # The worst 5% of 30 are one and a half values: 30, and half of 29.
    assert tail(range(1, 31)) == Tail(29, pytest.approx((30 + 14.5) / 1.5))
    assert tail([4]) == Tail(4, 4)


def test_intervals_of_a_saving_cover_the_true_share():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(2_000):
        dearer = rng.normal(100, 30, 30)
        share = saving(dearer - rng.normal(40, 3, 30), dearer)
        covered += share.low <= 0.4 <= share.high
    assert stats.binomtest(covered, 2_000, 0.95).pvalue > 0.001
    assert saving([-3, -2], [-1, 0]) is None


@pytest.mark.parametrize(("probability", "days"), [(0.02, 5), (0.2, 5), (0.1, 20), (0.7, 12)])
def test_means_agree_with_theory(risky, probability, days):
    scenario = risky({"probability": probability, "delay": f"{days} days"})
    cycles = round(30 / probability)
    cost = experiment(scenario, "wait", replications=30, cycles=cycles, workers=1).policies[0]
    theory = backorders_per_year(scenario.chain, probability, days / 365, cycles)
    assert abs(cost.extra_per_year.mean - theory) < 1.5 * cost.extra_per_year.margin < 0.12 * theory


def test_about_95_percent_of_intervals_cover_the_true_mean(risky):
    scenario = risky()
    theory, covered = backorders_per_year(scenario.chain, 0.2, 5 / 365, 20), 0
    for seed in range(300):
        result = experiment(scenario, "wait", replications=5, cycles=20, seed=seed, workers=1)
        cost = result.policies[0].extra_per_year
        covered += cost.low <= theory <= cost.high
    assert stats.binomtest(covered, 300, 0.95).pvalue > 0.005


def test_losses_under_wait_agree_with_theory(risky):
    scenario = risky({"probability": 0.25, "loss": 0.4})
    measures = experiment(scenario, "wait", replications=20, cycles=100).policies[0].measures
    for name, theory in (("fill_rate", 0.9), ("lost_sales_per_year", 1e5), ("disruptions", 25)):
        assert abs(measures[name].mean - theory) < 1.5 * measures[name].margin < 0.2 * theory


def test_the_recovery_after_the_last_cycle_is_priced_in_full(risky):
    scenario = risky({"probability": 1, "delay": 0.05})
    entry = experiment(scenario, "wait", replications=2, cycles=1).policies[0]
    ideal = scenario.chain.ideal
    # 18,782.5 is the reference value for one delay of 0.05 years under wait.
    assert entry.extra_per_year.mean * ideal.cycle == pytest.approx(18_782.5, abs=0.05)
    means = {name: value.mean for name, value in entry.measures.items()}
    assert means["setup_per_year"] == pytest.approx(200 / ideal.cycle)
    kinds = ("setup", "holding", "backorder", "lost_sales")
    assert sum(means[f"{kind}_per_year"] for kind in kinds) == pytest.approx(
        means["total_per_year"]
    )


def test_differences_are_paired_and_corrected_for_their_number(risky):
    result = experiment(risky(BOTH), ["wait", "catch-up", "paper"], replications=12, cycles=60)
    costs = result.replications_table().pivot(index="replication", columns="policy")
    assert len(result.differences) == 3
    for each in result.differences:
        less, more = (costs["extra_per_year"][name] for name in (each.policy, each.other))
        interval = stats.ttest_rel(less, more).confidence_interval(1 - 0.05 / 3)
        assert (each.extra_per_year.low, each.extra_per_year.high) == pytest.approx(interval)
        assert each.saving.mean == pytest.approx(1 - less.mean() / more.mean())
        assert each.saving.mean >= 0
        assert each.clear == (interval.high < 0) == each.verdict.startswith("cheaper by")
    assert any(each.clear for each in result.differences)


def test_verdicts(risky):
    same = experiment(risky(), ["wait", "wait", "catch-up"], replications=10, cycles=30)
    assert [entry.policy for entry in same.policies] == ["wait", "wait (2)", "catch-up"]
    assert {(each.verdict, each.extra_per_year) for each in same.differences} == {
        ("no clear difference", Estimate(0, 0, 0))
    }
    # The reference values for this loss are 11,250.0 and 30,909.2.
    fixed = experiment("paper-loss", ["wait", "paper"], replications=2, cycles=20)
    (difference,) = fixed.differences
    assert (difference.policy, difference.verdict) == ("paper", "cheaper by 63.6%")
    assert "Nothing is random" in fixed.warnings[0]


def test_precision_adds_replications_and_changes_none(risky):
    scenario = risky()
    result = experiment(scenario, "wait", replications=5, cycles=40, precision="8%", workers=1)
    cost = result.policies[0].extra_per_year
    assert result.precision.met
    assert 0.05 < cost.margin / cost.mean <= 0.08
    plain = experiment(scenario, "wait", replications=result.replications, cycles=40, workers=1)
    assert plain.replications_table().equals(result.replications_table())


def test_precision_stops_at_the_cap_and_says_so(risky):
    options = {"replications": 5, "cycles": 20, "precision": 0.001, "max_replications": 33}
    result = experiment(risky(), "wait", **options)
    assert (result.replications, result.precision.met) == (33, False)
    assert "0.1% was not reached" in result.warnings[-1]


def test_replications_that_met_nothing_are_not_taken_for_precise(risky):
    rare = risky({"probability": 1e-9, "delay": "5 days"})
    result = experiment(rare, "wait", replications=5, cycles=5, precision=0.1, max_replications=50)
    assert (result.replications, result.precision.met) == (50, False)
    assert "(0 in all)" in result.warnings[0]


def test_losses_that_outrun_the_idle_time_are_warned_of(risky):
    # The supplier can make 240,000 × 0.0078066 = 1,874 on top of 10,328: 15.4% of the sum.
    def run(loss, cycles):
        scenario = risky({"probability": 1, "loss": loss})
        return experiment(scenario, ["wait", "catch-up"], replications=2, cycles=cycles)

    short, long = run(0.3, 20), run(0.3, 40)
    assert "destroy 30% of the material" in long.warnings[0]
    assert "replace 15.4%. Under catch-up the backlog grows without bound" in long.warnings[0]
    assert "catch-up took up to" in long.warnings[1]
    assert long.policies[1].extra_per_year.mean > 1.5 * short.policies[1].extra_per_year.mean
    assert run(0.15, 40).warnings == ()


def test_delays_that_outrun_the_idle_time_are_warned_of(risky):
    def warnings(probability):
        scenario = risky({"probability": probability, "delay": "10 days"})
        return experiment(scenario, "wait", replications=5, cycles=60).warnings

    assert warnings(0.2) == ()
    assert "the mean delay is 5 days a shipment, against 2.8 days idle" in warnings(0.5)[0]


def test_trouble_past_the_last_cycle_is_warned_of(risky):
    scenario = risky(disruption=[{"shipment": 90, "loss": 1}])
    result = experiment(scenario, "wait", replications=10, cycles=40)
    assert result.warnings == ("The disruption of shipment 90 is left out; raise --cycles.",)
