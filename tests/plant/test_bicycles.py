"""The bicycle plant, whose costs were worked out from the rules by other means."""

import pickle

import pytest

from plants import DAY, bicycles, clock_time, keep, march, starts
from relot.sim.plant import Disruption, Shipment, look_ahead

LATE = [Disruption("PO-1", 9 * DAY)]
BY_AIR = Shipment("air", "motor by air", 100, 0)


@pytest.mark.parametrize(
    ("hits", "policy", "ends", "costs"),
    [
        ([], keep, ["3 Mar 16:00", "8 Mar 16:00"], (480, 369.25, 0, 0, 0, 0)),
        (LATE, keep, ["12 Mar 12:00", "17 Mar 12:00"], (480, 135, 30_000, 0, 29_765.75, 30_071.25)),
        (
            LATE,
            starts(J2=march(1), J1=march(9)),
            ["12 Mar 12:00", "3 Mar 16:00"],
            (480, 426.33, 15_000, 0, 15_057.08, 15_190),
        ),
        (
            LATE,
            starts(BY_AIR, J2=march(1), J1=march(4)),
            ["8 Mar 16:00", "3 Mar 16:00"],
            (680, 541.58, 7_333.33, 6_000, 13_705.67, 13_731.33),
        ),
    ],
)
def test_reference_plans(hits, policy, ends, costs):
    result = bicycles().simulate(policy, hits)
    names = ("setup", "holding", "backorder", "premium", "extra", "harm")
    for each in (result, *(look_ahead(*replan) for replan in result.replans)):
        assert [clock_time(job.finish) for job in each.jobs] == ends
        assert [getattr(each.costs, name) for name in names] == pytest.approx(costs, abs=0.005)


def test_each_late_order_is_traced_to_the_shipment():
    orders = bicycles().simulate(keep, LATE).to_dict()["orders"]
    assert [order["cause"] for order in orders] == [
        "SO-1 waits for J1, which waits for PO-1, which is delayed by 9 days",
        "SO-2 waits for J2, which is behind J1 on Assembly, which waits for PO-1, "
        "which is delayed by 9 days",
    ]


def test_a_plant_and_its_result_can_be_sent_to_a_worker_once_they_are_priced():
    plant = bicycles()
    result = plant.simulate(keep, LATE)
    costs, _ = result.costs, result.to_dict()
    plant, result = pickle.loads(pickle.dumps((plant, result)))
    assert plant.simulate(keep, LATE).costs == result.costs == costs


def test_changes_and_surplus():
    result = bicycles().simulate(starts(BY_AIR, J2=march(1)), LATE)
    assert [(change.id, change.before is None) for change in result.changes] == [
        ("J2", False),
        ("air", True),
    ]
    assert result.surplus == {"motor": 100}
