"""Reading risks, and drawing disruptions from them."""

import math
import re
from itertools import groupby

import numpy as np
import pytest
from scipy import stats

from relot.scenarios.experiments.draws import BLOCK, draw_disruptions
from relot.scenarios.files.risks import read_risks
from relot.sim import Disruption, InputError, LimitError

DAY = 1 / 365
DELAYS = {"probability": 0.3, "delay": {"distribution": "exponential", "mean": "5 days"}}
LOSSES = {"probability": 0.2, "loss": {"distribution": "uniform", "low": 0, "high": 0.5}}
SPELLS = {
    "probability": 0,
    "delay": "1 day",
    "spell": {"every": "2 years", "length": "6 months", "probability": 1},
}


def law(name, **parameters):
    return {"distribution": name, **parameters}


def drawn(scenario, cycles=300, **options):
    return list(draw_disruptions(scenario, cycles=cycles, **options))


@pytest.mark.parametrize(
    ("delay", "theory"),
    [
        (law("uniform", low="2 d", high="10 d"), stats.uniform(2, 8)),
        (law("triangular", low="2 d", mode="4 d", high="10 d"), stats.triang(0.25, 2, 8)),
        (law("triangular", low="0 d", mean="4 d", high="9 d"), stats.triang(1 / 3, 0, 9)),
        (law("exponential", mean="5 d"), stats.expon(scale=5)),
        # A lognormal with sd = mean has a variance of log 2 in its logarithm.
        (law("lognormal", mean="6 d", sd="6 d"), stats.lognorm(math.log(2) ** 0.5, 0, 6 / 2**0.5)),
        (law("gamma", mean="6 d", sd="3 d"), stats.gamma(4, scale=1.5)),
        # Beta(2, 3) has mean 0.4 and sd 0.2.
        (law("beta", mean="5 d", sd="2 d", low="1 d", high="11 d"), stats.beta(2, 3, 1, 10)),
    ],
)
def test_draws_follow_their_distribution(risky, delay, theory):
    scenario = risky({"probability": 0.5, "delay": delay})
    days = [hit.delay / DAY for hit in drawn(scenario, 10_000)]
    assert stats.binomtest(len(days), 10_000, 0.5).pvalue > 0.001
    assert stats.kstest(days, theory.cdf).pvalue > 0.001
    assert scenario.risks[0].delay.mean / DAY == pytest.approx(theory.mean())


def test_listed_values_come_as_often_as_their_weights(risky):
    loss = law("listed", values=["50%", 0.1, 1], weights=["25%", "75%", 0])
    losses = [hit.loss for hit in drawn(risky({"probability": 1, "loss": loss}), 4_000)]
    assert set(losses) == {0.1, 0.5}
    assert stats.binomtest(losses.count(0.5), 4_000, 0.25).pvalue > 0.001
    (plain,) = read_risks([{"probability": 1, "delay": ["1 day", "3 days"]}])
    assert plain.delay.mean == pytest.approx(2 * DAY)


def test_a_cap_holds_and_lowers_the_mean(risky):
    scenario = risky({"probability": 1, "loss": law("exponential", mean=0.5, high=1)})
    assert max(hit.loss for hit in drawn(scenario)) == 1
    assert scenario.risks[0].loss.mean == pytest.approx(0.5 * (1 - math.exp(-2)), rel=1e-5)


def test_delay_and_loss_of_one_risk_are_independent(risky):
    hits = drawn(risky({**DELAYS, **LOSSES}), 10_000)
    assert stats.spearmanr([h.delay for h in hits], [h.loss for h in hits]).pvalue > 0.001


def test_certain_and_impossible_risks(risky):
    assert drawn(risky({"probability": 0, "loss": 1})) == []
    always = drawn(risky({"probability": "100%", "loss": 0.25}), BLOCK + 2)
    assert always == [Disruption(shipment, 0, 0.25) for shipment in range(1, BLOCK + 3)]


def test_spells_have_their_share_and_length(risky):
    scenario, cycles = risky(SPELLS), 100_000
    shipments = [hit.shipment for hit in drawn(scenario, cycles)]
    spells = len(list(groupby(shipment - index for index, shipment in enumerate(shipments))))
    # A spell is left at rate 2 a year and entered at rate 2/3, which gives the chance that a
    # cycle in a spell is followed by one outside. There are some 2,400 spells: 2% error.
    leaves = 0.75 * (1 - math.exp(-8 / 3 * scenario.chain.ideal.cycle))
    assert len(shipments) / cycles == pytest.approx(0.25, rel=0.07)
    assert len(shipments) / spells == pytest.approx(1 / leaves, rel=0.07)
    assert scenario.risks[0].mean_probability == 0.25


def test_a_replication_starts_in_a_spell_as_often_as_any_cycle_does(risky):
    scenario = risky(SPELLS)
    starts = sum(len(drawn(scenario, 1, replication=k)) for k in range(1, 801))
    assert stats.binomtest(starts, 800, 0.25).pvalue > 0.001


def test_a_spell_lasts_across_blocks_of_draws(risky):
    spell = {"every": "2e6 years", "length": "1e6 years", "probability": 1}
    scenario = risky({**SPELLS, "spell": spell})
    counts = {len(drawn(scenario, 2 * BLOCK, replication=k)) for k in range(1, 13)}
    assert counts == {0, 2 * BLOCK}


def test_more_cycles_change_no_earlier_draw(risky):
    scenario = risky(DELAYS, LOSSES, SPELLS)
    longer = drawn(scenario, 2 * BLOCK + 5)
    assert [hit.shipment for hit in longer] == sorted(hit.shipment for hit in longer)
    for cycles in (7, BLOCK, BLOCK + 9):
        assert drawn(scenario, cycles) == [hit for hit in longer if hit.shipment <= cycles]


@pytest.mark.parametrize(
    "risks",
    [(DELAYS, LOSSES), (LOSSES, DELAYS), (DELAYS, DELAYS), ({**DELAYS, "name": "x"}, DELAYS)],
)
def test_adding_a_risk_changes_no_draw(risky, risks):
    alone, together = set(drawn(risky(DELAYS))), set(drawn(risky(*risks)))
    assert alone < together


def test_a_name_gives_the_same_draws_however_its_accents_are_stored(risky):
    composed, apart = (drawn(risky({**DELAYS, "name": n})) for n in ("Gr\u00e8ve", "Gre\u0300ve"))
    assert composed == apart != drawn(risky(DELAYS))


def test_seeds_and_replications_have_their_own_draws(risky):
    scenario = risky(DELAYS)
    pairs = [(1, 1), (1, 2), (2, 1), (0, 1), (2**100, 1)]
    draws = [tuple(drawn(scenario, seed=seed, replication=k)) for seed, k in pairs]
    assert len(set(draws)) == len(pairs)
    assert tuple(drawn(scenario, seed=np.int64(1), replication=2)) == draws[1]


def test_changing_a_number_keeps_the_same_shipments(risky):
    scenario = risky(DELAYS)
    before = drawn(scenario)
    assert set(before) < set(drawn(scenario.replace({"risk.1.probability": 0.5})))
    doubled = drawn(scenario.replace({"risk.1.delay.mean": "10 days"}))
    assert [hit.delay for hit in doubled] == pytest.approx([2 * hit.delay for hit in before])


def test_listed_disruptions_join_the_draws_up_to_the_last_cycle(risky):
    listed = [{"shipment": 301, "loss": 1}, {"shipment": 5, "loss": 1}]
    hits = drawn(risky(DELAYS, disruption=listed))
    assert set(hits) - set(drawn(risky(DELAYS))) == {Disruption(5, 0, 1)}


def test_a_risk_describes_itself():
    table = {**SPELLS, "name": "Storms", "probability": "2%", "loss": LOSSES["loss"]}
    assert read_risks([table])[0].description == (
        "Storms: with a chance of 2%, a shipment is delayed by 1 day and loses 25% on average "
        "(uniform, 0% to 50%); the chance is 100% in spells that on average last 182.5 days and "
        "begin every 730 days"
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"probability": 1.5}, "risk.1.probability = 1.5"),
        ({"probability": "120%"}, "risk.1.probability = '120%'"),
        ({"probability": -0.1}, "risk.1.probability = -0.1"),
        ({"probability": math.nan}, "risk.1.probability = nan"),
        ({"probability": True}, "risk.1.probability = True"),
        ({"probabilty": 0.1}, "did you mean 'probability'"),
        ({"delay": "-2 days"}, "risk.1.delay = '-2 days'"),
        ({"delay": 5}, "add a unit"),
        ({"delay": law("normal", mean="5 d", sd="1 d")}, "can give a negative"),
        ({"delay": law("uniform", low="-1 d", high="1 d")}, "risk.1.delay.low = '-1 d'"),
        ({"delay": law("uniform", low="3 d", high="1 d")}, "at most high"),
        ({"delay": law("exponental", mean="3 d")}, "did you mean 'exponential'"),
        (
            {"delay": law("exponential", mean="3 d", sd="1 d")},
            "risk.1.delay.sd = '1 d': unknown",
        ),
        ({"delay": law("gamma", mean="3 d")}, "risk.1.delay.sd is missing"),
        ({"delay": law("gamma", mean=0, sd="1 d")}, "risk.1.delay.sd = '1 d'"),
        ({"delay": law("beta", mean="3 d", sd="1 d")}, "risk.1.delay.high is missing"),
        ({"delay": {"mean": "3 d"}}, "risk.1.delay.distribution is missing"),
        ({"delay": []}, "give a list of 1 to"),
        ({"loss": law("exponential", mean=0.1)}, "can give a loss above 1"),
        ({"loss": law("lognormal", mean=0.1, sd=0.1)}, "can give a loss above 1"),
        ({"loss": law("gamma", mean=0.1, sd=0.1)}, "can give a loss above 1"),
        ({"loss": law("uniform", low=0, high=1.5)}, "risk.1.loss.high = 1.5"),
        ({"loss": [0.5, "150%"]}, "risk.1.loss.2 = '150%'"),
        ({"loss": law("beta", mean=0.5, sd=0.5)}, "no beta spreads so widely"),
        ({"loss": law("triangular", low=0, mode=0.9, high=0.5)}, "risk.1.loss.mode = 0.9"),
        ({"loss": law("triangular", low=0, mean=0.1, high=0.9)}, "middle third"),
        ({"loss": law("triangular", low=0, high=0.9)}, "give either mode"),
        ({"loss": law("listed", values=[0.1], weights=[1, 2])}, "one for each value"),
        ({"loss": law("listed", values=[0.1], weights=[0])}, "one weight above 0"),
        ({"spell": {"every": "1 d", "length": "2 d", "probability": 1}}, "risk.1.spell.every"),
        ({"spell": {"every": "1 d", "length": 0, "probability": 1}}, "risk.1.spell.length = 0"),
        ({"spell": "winter"}, "risk.1.spell = 'winter': give a table"),
        ({"name": 3}, "risk.1.name = 3"),
    ],
)
def test_a_bad_risk_is_refused(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_risks([{"probability": 0.1, "delay": "1 day", **change}])


def test_bad_lists_of_risks_are_refused():
    with pytest.raises(InputError, match="does no harm"):
        read_risks([{"probability": 0.1}])
    with pytest.raises(InputError, match="another risk has this name"):
        read_risks([{**DELAYS, "name": "port"}, {**LOSSES, "name": "port"}])
    with pytest.raises(LimitError, match="limit of 100"):
        read_risks([DELAYS] * 101)
