"""What is drawn for a plant: risks by supplier, lane or source, and outages."""

import numpy as np
import pytest
from command import relot
from steady_plants import EXPONENTIAL, scooters, shop

from relot.scenarios import load_scenario
from relot.scenarios.experiments.draws import PlantDraw
from relot.sim import InputError, LimitError

DAY = 1 / 365
ALWAYS = {"probability": 1, "delay": "3 days"}


def hits(scenario, replication=1):
    draw = PlantDraw(scenario, 1, replication)
    return [(row, hit) for row in scenario.plant.plan.shipments for hit in draw.strike(row)]


@pytest.mark.parametrize(
    ("scope", "sources"),
    [
        ({}, {"by sea", "frames"}),
        ({"lane": "SEA"}, {"by sea"}),
        ({"lane": "air"}, set()),
        ({"supplier": "Welder"}, {"frames"}),
        ({"source": "by sea"}, {"by sea"}),
    ],
)
def test_a_risk_hits_only_its_own_shipments(scope, sources):
    assert {row.source for row, _ in hits(scooters(10, risk=[ALWAYS | scope]))} == sources


def test_shipments_are_hit_as_often_and_as_hard_as_is_said():
    scenario = shop({"probability": "30%", "delay": EXPONENTIAL}, weeks=100)
    delays = [hit.delay / DAY for number in range(1, 21) for _, hit in hits(scenario, number)]
    # Of 2,000 shipments 600 ± 20.5 are hit, by 10 ± 0.41 days; allow three times that.
    assert len(delays) == pytest.approx(600, abs=62)
    assert np.mean(delays) == pytest.approx(10, abs=1.3)


def test_a_spell_hits_shipments_in_a_row():
    spell = {"every": "40 weeks", "length": "10 weeks", "probability": 1}
    scenario = shop({"probability": 0, "delay": "1 day", "spell": spell}, weeks=200)
    weeks = [[round(row.leaves / DAY / 7) for row, _ in hits(scenario, n)] for n in range(1, 31)]
    # A quarter of the time, and a spell lasts another week with a chance of about exp(-0.1).
    assert sum(map(len, weeks)) / 6000 == pytest.approx(0.25, abs=0.07)
    assert np.mean(np.concatenate([np.diff(own) for own in weeks]) == 1) > 0.85


def test_more_risk_or_more_stock_keeps_every_hit():
    def times(scenario):
        return {(round(row.leaves / DAY), hit.delay) for row, hit in hits(scenario)}

    base = shop({"probability": "30%", "delay": EXPONENTIAL}, weeks=30)
    assert set() < times(base) < times(base.replace({"risk.1.probability": "60%"}))
    covered = times(base.replace({"item.kettle.stock": 1000}))
    assert covered == {hit for hit in times(base) if hit[0] >= 70} != times(base)


@pytest.mark.parametrize("part", [{"line": "Assembly"}, {"supplier": "Welder"}, {"lane": "sea"}])
def test_outages_come_as_often_and_last_as_long_as_is_said(part):
    scenario = scooters(52, risk=[part | {"every": "13 weeks", "outage": EXPONENTIAL}])
    draws = [PlantDraw(scenario, 1, number) for number in range(1, 101)]
    stops = [stop for draw in draws for stop in (draw.closures if "lane" in part else draw.outages)]
    # 400 ± 20 outages of 10 ± 0.5 days; allow three times that.
    assert len(stops) == pytest.approx(400, abs=60)
    assert np.mean([stop.end - stop.start for stop in stops]) / DAY == pytest.approx(10, abs=1.5)
    assert all(stop.known == stop.start and part.items() <= vars(stop).items() for stop in stops)


@pytest.mark.parametrize(
    ("risk", "message"),
    [
        (ALWAYS | {"supplier": "Weldr"}, "no such supplier.*Welder"),
        (ALWAYS | {"supplier": "Welder", "lane": "sea"}, "only one of supplier and lane"),
        (ALWAYS | {"line": "Assembly"}, "an outage names a line"),
        ({"every": "1 year", "outage": "2 days"}, "an outage names a line"),
        ({"line": "Assembly", "every": "1 day", "outage": "2 days"}, "give more than"),
    ],
)
def test_bad_risks_are_refused(risk, message):
    with pytest.raises(InputError, match=message):
        scooters(4, risk=[risk])


def test_endless_outages_are_refused():
    with pytest.raises(LimitError, match="check the unit"):
        PlantDraw(scooters(52, risk=[{"line": "Assembly", "every": "2 min", "outage": "1 min"}]))


def test_check_lists_every_bad_risk_at_once(tmp_path):
    text = scooters(4).to_toml().replace('lane = "sea"\nprob', 'lane = "see"\nprob')
    (tmp_path / "plant.toml").write_text(text.replace('"5%"', '"500%"'))
    checked = relot("check", tmp_path / "plant.toml")
    assert checked.status == 2
    assert "risk.1.lane" in checked.out + checked.err
    assert "risk.2.probability" in checked.out + checked.err


def test_risks_in_a_table_are_drawn_as_those_in_the_file(tmp_path):
    (tmp_path / "risks.csv").write_text(
        "lane,supplier,line,probability,delay distribution,delay mean,loss,every,outage\n"
        "sea,,,20%,exponential,10 days,,,\n"
        ",Welder,,5%,,,30%,,\n"
        ",,Assembly,,,,,6 months,2 days\n"
    )
    text = scooters(30, risk=None).to_toml() + '\n[tables]\nrisk = "risks.csv"\n'
    (tmp_path / "plant.toml").write_text(text)
    read = load_scenario(tmp_path / "plant.toml")
    assert read.risks == scooters(30).replace({"risk.3.outage": "2 days"}).risks
