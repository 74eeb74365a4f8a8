"""The closed form and the bridge by hand. On TOY a cycle is 10 and its order is due at 5."""

import ast
from pathlib import Path

import pytest

import relot.sim.analytic
from relot.sim import Disruption, InputError, Plan, simulate
from relot.sim.analytic import closed_form_timeline, cost_bridge
from support import TOY, changed


def plan(supplied, made, cancelled=None, first=1):
    return Plan(first, supplied, made, cancelled or [0] * len(made))


def test_a_delay_shrinks_by_the_idle_time_each_cycle():
    timeline = closed_form_timeline(TOY, Disruption(1, 9), plan([200], [100]))
    assert [(cycle.start, cycle.finish) for cycle in timeline.cycles] == [
        (9, 14),
        (15, 20),
        (21, 26),
    ]
    assert timeline.backorder == 100 * (9 + 5 + 1)
    assert timeline.total == pytest.approx(3 * 108 + 1500)


def test_shipments_wait_behind_a_late_one():
    timeline = closed_form_timeline(TOY, Disruption(2, 13), plan([200], [100], first=2))
    assert [cycle.arrival for cycle in timeline.cycles] == [0, 23, 23, 30, 40]


def test_a_run_pauses_until_the_next_shipment():
    timeline = closed_form_timeline(TOY, Disruption(1, 0, 0.4), plan([200, 280], [100, 100]))
    first = timeline.cycles[0]
    assert (first.start, first.pause, first.finish) == pytest.approx((0, 7, 12))


@pytest.mark.parametrize(("lead_time", "setup"), [(0, 18), (2, 7)])
def test_a_set_up_is_paid_only_if_begun_before_the_news(lead_time, setup):
    chain = changed(TOY, link={"lead_time": lead_time})
    timeline = closed_form_timeline(chain, Disruption(1, 0, 1), plan([200], [0], [100]))
    assert (timeline.setup, timeline.lost_sales) == (setup, 5000)


def test_units_cancelled_after_their_due_time_were_owed_until_then():
    chain = changed(TOY, link={"notice": "arrival"})
    timeline = closed_form_timeline(chain, Disruption(1, 7, 1), plan([200], [0], [100]))
    assert timeline.backorder == 200


BRIDGES = {
    # Lot 2 ends at 17, not 18. The 40 units that it makes up are 12 late, not 2.
    "set-up": (
        TOY,
        Disruption(1, 3, 0.4),
        plan([200, 280], [60, 140]),
        {"setup_while_waiting": -140, "backorder_by_unit": 400},
    ),
    # The formula runs lot 3 straight after lot 2. It must wait until 20, and ends 2 late.
    "material": (
        TOY,
        Disruption(1, 0, 0.4),
        plan([200, 200, 280], [60, 100, 140]),
        {"setup_while_waiting": -100, "waiting_for_material": 280, "backorder_by_unit": 800},
    ),
    # 500 units leave at 11, not 10. Lot 2 ends at 21, which makes lot 3 late by 2.
    "supplier": (
        TOY,
        Disruption(1, 0, 1),
        plan([200, 500], [0, 200]),
        {
            "setup_while_waiting": -200,
            "late_supplier": 200,
            "lateness_after_window": 200,
            "backorder_by_unit": 1000,
            "cycles_outside_window": 108,
        },
    ),
    # Skipping lot 2 saves 7 + 11, and lot 3's 60 units end a set-up time sooner.
    "zero lot": (
        TOY,
        Disruption(1, 19),
        plan([200, 0, 120], [100, 0, 60], [0, 100, 40]),
        {"zero_lots": -78},
    ),
    # Lot 1 pauses from 3 to 10 with 60 units made. It ends 7 late, and lot 2 ends 3 late.
    "pause": (
        TOY,
        Disruption(1, 0, 0.4),
        plan([200, 280], [100, 100]),
        {"setup_while_waiting": -100, "waiting_for_material": 1000, "waiting_stock": 84},
    ),
    # 60 units of lot 2 are not late at all: they wait from 18 until lot 3 ends at 22.
    "ahead": (
        TOY,
        Disruption(1, 1),
        plan([200, 400, 0], [100, 160, 40]),
        {
            "setup_while_waiting": -160,
            "zero_lots": -7,
            "backorder_by_unit": -180,
            "waiting_stock": 48,
        },
    ),
    # 200 units travel for 2 + 3 at 0.5, and lie in the store for a mean of 2.5 at 0.1.
    "priced": (
        changed(
            TOY,
            link={"lead_time": 2, "holding_cost": 0.5},
            manufacturer={"material_holding_cost": 0.1},
        ),
        Disruption(1, 3),
        plan([200], [100]),
        {"priced_material": 550},
    ),
    "later shipment": (
        TOY,
        Disruption(3, 2),
        plan([200], [100], first=3),
        {"cycles_outside_window": 216},
    ),
}


@pytest.mark.parametrize(("chain", "disruption", "lots", "lines"), BRIDGES.values(), ids=BRIDGES)
def test_each_cause_by_hand(chain, disruption, lots, lines):
    bridge = cost_bridge(chain, disruption, lots)
    assert {line.cause: line.amount for line in bridge.differences if line.amount} == pytest.approx(
        lines
    )
    result = simulate(chain, [disruption], lambda state: lots)
    assert len(bridge.timeline.cycles) == result.cycles
    assert bridge.total == pytest.approx(result.costs.total, rel=1e-12)
    assert bridge.timeline.total == pytest.approx(result.costs.total, rel=1e-12)


@pytest.mark.parametrize(
    ("chain", "lots", "message"),
    [
        (TOY, plan([200], [60]), "output is 40 units short"),
        (TOY, plan([200], [100]), "lacks the material for 40 units"),
        (TOY, plan([200], [60], [40, 0]), "one number for each lot"),
        (TOY, plan([200, 280], [200, -1]), "quantities = -1"),
        (
            changed(TOY, manufacturer={"finished_safety_stock": 5}),
            plan([200], [60], [40]),
            "safety",
        ),
    ],
)
def test_what_cannot_be_priced_is_refused(chain, lots, message):
    with pytest.raises(InputError, match=message):
        closed_form_timeline(chain, Disruption(1, 0, 0.4), lots)


def test_the_model_borrows_nothing_from_the_simulator():
    allowed = {
        f"relot.sim.{name}" for name in ("chain", "chain.plan", "model.trouble", "errors", "limits")
    }
    imported = set()
    for file in Path(relot.sim.analytic.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module == "relot.sim":
                imported |= {f"relot.sim.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
    ours = {name for name in imported if name.startswith(("relot", "simpy"))}
    assert {name for name in ours if not name.startswith("relot.sim.analytic")} == allowed
