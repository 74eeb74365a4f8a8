"""Each late order's cause leads back to the trouble, whatever the policy did in between."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from plants import DAY, march, random_plant
from relot.policies import Manual, Resequence, Wait
from relot.scenarios import load_scenario, run
from relot.sim.charts.lanes.plant import plant_timelines
from relot.sim.plant import Disruption, Outage
from relot.sim.plant.roots import Roots

BICYCLES = load_scenario("bicycles")
LATE = "PO-1, which is delayed by 9 days"


def causes(scenario, policy):
    return {order.id: order.cause for order in run(scenario, policy).late_orders}


def starts(**days):
    return [{"id": job, "start": date(2027, 3, day)} for job, day in days.items()]


def test_waiting_is_traced_through_the_line():
    assert causes(BICYCLES, "wait") == {
        "SO-1": f"SO-1 waits for J1, which waits for {LATE}",
        "SO-2": f"SO-2 waits for J2, which is behind J1 on Assembly, which waits for {LATE}",
    }


def test_a_job_that_is_put_off_or_added_waits_for_the_shipment_that_it_draws_on():
    put_off = Manual(jobs=starts(J2=1, J1=10))
    assert causes(BICYCLES, put_off) == {"SO-1": f"SO-1 waits for J1, which waits for {LATE}"}
    new = {"id": "N", "recipe": "e-bike", "quantity": 100, "start": date(2027, 3, 10)}
    added = Manual(jobs=[{"id": "J1", "quantity": 0}, new])
    assert causes(BICYCLES, added) == {"SO-1": f"SO-1 waits for N, which waits for {LATE}"}


def test_a_job_that_has_its_inputs_is_not_said_to_wait_for_them():
    # The frames are in stock, so J2 is late only by the plan.
    assert causes(BICYCLES, Manual(jobs=starts(J2=15)))["SO-2"] == (
        "SO-2 waits for J2, which is put off by 11 days now that PO-1 is delayed by 9 days"
    )


def test_a_shipment_stands_in_for_the_one_that_is_late_or_short():
    later = {"id": "PO-2", "source": "motor by sea", "quantity": 100, "arrives": "2027-03-08"}
    overtaken = run(BICYCLES.replace({"shipment.2": later}), "wait")
    assert overtaken.late_orders[0].cause.endswith(f"waits for PO-2, which stands in for {LATE}")
    assert overtaken.calls[-1].about == "chase PO-1"
    short = run(BICYCLES.disrupted(delay=0, loss="30%"), "wait")
    assert short.late_orders[0].cause.endswith("which stands in for PO-1, which is 30% short")
    assert short.calls[-1].about == "place an order"


def test_a_small_delay_does_not_hide_the_shipment_that_was_overtaken():
    later = {"id": "PO-2", "source": "motor by sea", "quantity": 100, "arrives": "2027-03-08"}
    both = BICYCLES.replace({"shipment.2": later}).disrupted(shipment="PO-2", delay="1 day")
    assert causes(both, "wait")["SO-1"].endswith(f"delayed by 1 day and stands in for {LATE}")


def test_of_several_troubles_the_nearest_is_named():
    # Motors are no input of a city bike, but its line is.
    out = Outage(march(4), march(9), line="Assembly")
    cause = causes(replace(BICYCLES, outages=(out,)), Manual(jobs=starts(J2=22)))["SO-2"]
    assert cause.endswith("put off by 18 days now that Assembly is out until 8 Mar")


def test_trouble_that_is_long_over_is_not_named_before_a_present_one():
    old, new = (Outage(march(a), march(b), line="Assembly") for a, b in ((1, 2), (4, 9)))
    cause = causes(replace(BICYCLES, outages=(old, new)), Manual(jobs=starts(J2=22)))["SO-2"]
    assert cause.endswith("now that Assembly is out until 8 Mar")


def test_a_shipment_that_cannot_leave_names_what_stops_it():
    air = {"id": "PO-1", "source": "motor by air", "quantity": 100, "leaves": "2027-03-01"}
    out = {"supplier": "Volt", "from": "2027-03-01", "to": "2027-03-12"}
    changes = {"shipment": [air], "source.2.supplier": "Volt", "disruption": [], "outage": [out]}
    cause = causes(BICYCLES.replace(changes), "wait")["SO-1"]
    assert cause.endswith("waits for PO-1, which is held up as Volt is out until 12 Mar")


def test_a_cancelled_order_has_a_cause():
    cut = Manual(jobs=[{"id": "J1", "quantity": 0}], orders=[{"id": "SO-1", "cancelled": 100}])
    assert causes(BICYCLES, cut) == {
        "SO-1": "SO-1 is dropped by the plan now that PO-1 is delayed by 9 days"
    }


def test_without_trouble_none_is_blamed():
    own = causes(replace(BICYCLES, disruptions=()), Manual(jobs=starts(J2=15)))
    assert own == {"SO-2": "SO-2 waits for J2, which is put off by 11 days"}


def test_the_chart_lights_the_same_cause():
    answer = run(BICYCLES, Manual(jobs=starts(J2=1, J1=10)))
    subject = plant_timelines(answer.result)[0].subjects["SO-1"]
    assert subject.cause == ["SO-1", "J1", "PO-1"]
    assert subject.sentence == f"{answer.late_orders[0].cause}."


@pytest.mark.parametrize("policy", [Wait, Resequence])
def test_on_random_plants_every_cause_reaches_the_one_late_shipment(policy):
    count = 0
    for seed in range(40):
        plant, _ = random_plant(np.random.default_rng(seed))
        for hit in plant.plan.shipments[:1]:
            roots = Roots(plant.simulate(policy(), [Disruption(hit.id, 12 * DAY)]))
            for order in roots.worse:
                assert hit.id in roots.rows(order), (seed, roots.sentence(order))
                count += 1
    assert count > 20
