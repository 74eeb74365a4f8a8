"""A plant's Gantt chart. Days count from Monday 1 March, and the line works from 8:00 to 16:00."""

import numpy as np
import pytest
from drawing import bars, bicycles_by_air, bicycles_late, clashes, factory, marks, paper_both, words

from plants import DAY, bicycles, keep, large_plant, march, random_plant
from relot.policies import Resequence
from relot.sim import InputError
from relot.sim.charts import plot_gantt, plot_stock, stacked_figure, timeline_figure
from relot.sim.charts.lanes.plant import plant_timelines
from relot.sim.charts.lanes.plant.stock import read_levels
from relot.sim.plant import (
    Closure,
    Disruption,
    Item,
    Network,
    Order,
    Outage,
    Plant,
    PlantPlan,
    Shipment,
    Source,
)


def spans(ax, kind):
    """In hours."""
    return [(round(24 * start, 3), round(24 * end, 3)) for start, end, *_ in bars(ax, kind)]


def at(day, hour=0):
    return (day - 1) * 24 + hour


def names(timeline):
    return [lane.name for lane in timeline.lanes]


def test_waiting_for_the_motors():
    ax = plot_gantt(bicycles_late())
    assert spans(ax, "delay") == [(at(1), at(10))]
    assert spans(ax, "changeover") == [(at(1, 8), at(1, 12)), (at(12, 12), at(12, 16))]
    assert spans(ax, "waiting") == [(at(1, 12), at(10))]
    assert spans(ax, "slipped") == [(at(10), at(12, 12)), (at(12, 16), at(17, 12))]
    assert spans(ax, "undisrupted")[1:] == [(at(1, 8), at(3, 16)), (at(4, 8), at(8, 16))]
    assert spans(ax, "overdue") == [(at(5), at(12, 12)), (at(10), at(17, 12))]
    assert {(at(1, 16), at(2, 8)), (at(5, 16), at(8, 8))} < set(spans(ax, "off"))
    shown = words(ax.figure)
    assert {"J1 waits 8.5 d for PO-1", "100 e-bike: 7.5 d late", "was J2"} < set(shown)
    assert "policy keep · harm 30,071 · extra cost 29,766 · 2 of 2 orders late" in shown
    assert "Stock" not in shown


def test_changed_and_proposed_rows_are_marked():
    ax = plot_gantt(bicycles_by_air())
    assert spans(ax, "changed") == [(at(1), at(4)), (at(1, 12), at(3, 16)), (at(4, 12), at(8, 16))]
    assert marks(ax, "proposed") == [0]
    assert marks(ax, "met") == [pytest.approx(9)]


def test_outages_and_closures_are_shaded_on_their_own_lanes():
    sources = [Source("sea", "nut", 5 * DAY, "Acme", "Suez"), Source("air", "nut", DAY, "Zed")]
    shipments = [Shipment("P1", "sea", 5, 0), Shipment("P2", "air", 5, 0)]
    plant = Plant(Network([Item("nut")], sources=sources), PlantPlan(shipments=shipments))
    trouble = [Closure(DAY, 3 * DAY, "Suez")], [Outage(0, 2 * DAY, supplier="Zed", known=DAY)]
    [timeline] = plant_timelines(plant.simulate(keep, [], *trouble))
    lanes = {lane.band: lane.name for lane in timeline.lanes}
    shaded = {lanes[b.band]: (b.start, b.end) for b in timeline.bars if b.kind == "outage"}
    assert shaded == {"Acme": pytest.approx((1, 3)), "Zed": pytest.approx((0, 2))}
    ax = plot_gantt(bicycles_late(outages=[Outage(march(11), march(12), line="Assembly")]))
    assert spans(ax, "outage") == [(at(11), at(12))]


def test_lateness_from_before_the_disruption_is_kept_apart():
    # Due on day 2, undisrupted it comes on day 5, and three days later still.
    listed = PlantPlan([], [Shipment("P", "sea", 5, 0)], [Order("O", "nut", 5, 2 * DAY)])
    plant = Plant(Network([Item("nut")], sources=[Source("sea", "nut", 5 * DAY)]), listed)
    ax = plot_gantt(plant.simulate(keep, [Disruption("P", 3 * DAY)]))
    assert (spans(ax, "anyway"), spans(ax, "overdue")) == ([(48, 120)], [(120, 192)])


def test_stock_curves_fall_below_zero_by_what_is_owed():
    ax = plot_stock(bicycles_late(), stocks=["motor", "e-bike"])
    curves = {line.get_label(): line.get_data() for line in ax.lines}
    # J1 uses 5 motors an hour from 8:00 on the 10th. SO-1 is owed from the 5th to the 12th.
    assert np.interp([8, 9.2, 9.5, 10, 12], *curves["motor"]) == pytest.approx([0, 100, 80, 60, 0])
    assert np.interp([3, 6, 12], *curves["e-bike"]) == pytest.approx([0, -100, 0])
    assert np.interp([3, 6], *curves["e-bike, undisrupted"]) == pytest.approx([100, 0])


@pytest.mark.parametrize("seed", range(40))
def test_random_plants_show_every_row_within_its_lane_and_end_at_their_stocks(seed):
    plant, trouble = random_plant(np.random.default_rng(seed))
    result = plant.simulate(Resequence(), *trouble)
    [timeline] = plant_timelines(result, zoomable=True)
    drawn = {shape.subject for shape in timeline.bars + timeline.marks}
    assert {row.id for row in result.plan.queue()} <= drawn
    for band in (bar.band for bar in timeline.bars):
        assert any(x.band.top <= band.top and band.bottom <= x.band.bottom for x in timeline.lanes)
    levels = read_levels(result, list(result.end_stocks), (0, 5000))
    assert {key: y[-1] for key, (_, y) in levels.items()} == pytest.approx(
        result.end_stocks, abs=1e-4
    )


def test_a_large_plant_shows_what_is_touched_and_says_what_it_leaves_out():
    result = factory(1000)
    [timeline] = plant_timelines(result)
    assert names(timeline)[:5] == ["Suppliers", "Mill 1", "Lines", "Press 3", "Assembly 3"]
    orders = [name for name in timeline.subjects if name.startswith("SO-")]
    assert len(orders) == 10
    assert all(step.id in timeline.subjects for o in orders for step in result.causes.trace(o))
    late = sum(order.late > 0 for order in result.orders)
    assert f"Left out: 490 orders ({late - 10} late or changed)" in timeline.caption
    assert clashes(timeline_figure(result)) == []
    [timeline] = plant_timelines(result, focus=["SO-500", "Press 1"])
    assert names(timeline)[:4] == ["Lines", "Press 1", "Orders", "SO-500 · Customer 7"]


def test_figures_have_no_clashing_words_and_names_stay_text():
    odd = factory(20, "{} $x^$ <b> 電機 with a name that runs on and on".format)
    stacked = stacked_figure([("wait", bicycles_late()), ("air", bicycles_by_air())])
    for figure in (timeline_figure(odd), stacked, timeline_figure(bicycles().undisrupted)):
        assert clashes(figure) == []
    assert any(
        text.startswith(r"Press 1 \$x^\$ <b> 電機") for text in words(plot_gantt(odd).figure)
    )


def test_a_long_name_stands_beside_its_shipment():
    name = "3 kW motors from the wholesaler #1"
    listed = PlantPlan([], [Shipment(name, "air", 5, 0)], [Order("O", "nut", 5, 40 * DAY)])
    plant = Plant(Network([Item("nut")], sources=[Source("air", "nut", 5 * DAY)]), listed)
    assert f"{name}: 5 nut" in words(plot_gantt(plant.undisrupted).figure)


def test_the_chart_of_a_large_plant_begins_near_its_trouble_and_owes_no_material():
    plant = large_plant(items=40, jobs=200)
    hit = plant.undisrupted.shipments[0]
    [timeline] = plant_timelines(plant.simulate(Resequence(), [Disruption(hit.id, 20 * DAY)]))
    assert hit.arrival / DAY / 2 < timeline.span[0] < hit.arrival / DAY
    assert not [label for label in timeline.labels if "e-0" in label.texts[0]]
    assert not [mark for mark in timeline.marks if mark.kind == "proposed"]  # All rows are.


def test_if_no_order_suffers_those_at_stake_are_shown():
    orders = [Order(f"O{n}", ("nut", "bolt")[n % 2], 1, (n + 1) * DAY) for n in range(40)]
    listed = PlantPlan([], [Shipment("P", "sea", 5, 0)], orders)
    items = [Item("nut", stock=20), Item("bolt", stock=20)]
    plant = Plant(Network(items, sources=[Source("sea", "nut", 2 * DAY)]), listed)
    [timeline] = plant_timelines(plant.simulate(keep, [Disruption("P", 3.5 * DAY)]))
    assert list(timeline.subjects) == ["P", "O0", "O2", "O4"]  # the nuts due by day 5.5


def test_an_empty_plant_is_drawn():
    result = Plant(Network([Item("nut")]), PlantPlan()).undisrupted
    assert "Nothing planned" in words(timeline_figure(result))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot_gantt(bicycles_late(), cycles=(1, 2)), "a plant has no cycles"),
        (lambda: plot_gantt(bicycles_late(), focus=["Asembly"]), "Assembly"),
        (lambda: plot_stock(bicycles_late(), stocks=["moter"]), "motor"),
        (lambda: plot_gantt(paper_both(), focus=["J1"]), "only a plant"),
        (lambda: plot_stock(paper_both(), stocks=["motor"]), "only a plant"),
        (lambda: stacked_figure([("a", paper_both()), ("b", bicycles_late())]), "not both"),
    ],
)
def test_bad_arguments_say_the_cure(draw, message):
    with pytest.raises(InputError, match=message):
        draw()
