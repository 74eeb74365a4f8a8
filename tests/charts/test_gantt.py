"""The Gantt chart shows what the log holds, where it belongs, without overlaps."""

import datetime as dt
from itertools import combinations

import numpy as np
import pytest
from drawing import bars, clashes, every_feature, long_run, marks, paper_both, words, workshop
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from relot.policies import CatchUp, Wait
from relot.sim import Closure, Disruption, InputError, LimitError, simulate
from relot.sim.charts import plot_gantt, plot_stock, stacked_figure, timeline_figure
from relot.sim.charts.figures import gantt_figure
from relot.sim.charts.lanes.timeline import lay_out
from relot.sim.charts.looks import BARS, MARKS, bar_colours
from relot.sim.charts.style import new_figure
from support import PAPER, TOY, RandomPlans, changed, random_chain, random_trouble

START = dt.date(2026, 3, 2)


def years(ax, kind):
    return [(round(bar[0] / 365, 9), round(bar[1] / 365, 9)) for bar in bars(ax, kind)]


def mark_years(ax, kind):
    return [round(day / 365, 9) for day in marks(ax, kind)]


def test_delay_and_loss_are_drawn_where_the_hand_solution_has_them():
    # The shipment comes at 3 with 120 of 200. 60 units take 3, so they are 1 late, and 40 lapse.
    ax = plot_gantt(simulate(TOY, [Disruption(1, 3, 0.4)], Wait()))
    assert years(ax, "setup") == [(-5, -4), (-1, 0)]
    assert years(ax, "run") == [(-4, 0), (3, 6)]
    assert years(ax, "ideal") == [(-5, 0), (-1, 5)]
    assert years(ax, "delayed") == years(ax, "starved") == [(0, 3)]
    assert years(ax, "order") == [(0, 5)]
    assert years(ax, "late") == [(5, 6)]
    expected = {"news": 0, "planned": 0, "loss": 3, "due": 5, "cancel": 5, "delivery": 6}
    for kind, year in expected.items():
        assert mark_years(ax, kind) == [year]


def test_closure_holds_one_shipment_at_the_dock_and_stops_another_on_the_way():
    # With a lead time of 12, shipment 2 is on the way from -2 and shipment 3 is ready at 8.
    chain = changed(TOY, link={"lead_time": 12})
    ax = plot_gantt(simulate(chain, [], Wait(), closures=[Closure(7, 9)], cycles=3))
    assert years(ax, "closure") == [(7, 9)]
    assert years(ax, "held") == [(8, 9)]
    assert years(ax, "transit") == [(-12, 0), (-2, 10), (9, 21)]
    assert years(ax, "delayed") == [(10, 12)]
    assert mark_years(ax, "news") == [7]


@pytest.mark.parametrize(
    ("notice", "news"), [("departure", [8]), ("due", [10]), ("arrival", [10, 13])]
)
def test_news_is_marked_when_it_came(notice, news):
    chain = changed(TOY, link={"lead_time": 2, "notice": notice})
    assert mark_years(plot_gantt(simulate(chain, [Disruption(2, 3)], Wait())), "news") == news


def test_expired_units_are_marked_when_patience_ends():
    ax = plot_gantt(simulate(changed(TOY, demand={"patience": 2}), [Disruption(1, 3)], Wait()))
    assert mark_years(ax, "expire") == [7]
    assert years(ax, "late") == [(5, 7)]
    assert "100 expired" in words(ax.figure)


def test_the_papers_third_case_is_fully_labelled():
    # The paper's lots are 3,614.8 and 5,135.0. 30% of 10,328 is lost, and 0.04 years is 14.6 days.
    shown = words(timeline_figure(paper_both()))
    assert {
        *("Supplier", "Link", "Manufacturer", "Orders", "Backlog"),
        *("Lot 1\n10,328", "Lot 1\n3,615", "Lot 5\n5,135", "1,549 cancelled"),
        *("delayed 14.6 d, 3,098 lost (30%)", "Order 1, due day 15.7", "9.9 d late"),
    } <= set(shown)
    assert any("extra cost 21,820" in text for text in shown)


def test_every_feature_is_in_the_legend_and_labelled():
    shown = words(timeline_figure(every_feature(), start=START))
    assert {
        *("In transit", "Delayed", "Held at dock", "Link closed", "Arrival, spoiled", "Expired"),
        *("News, new plan", "Material safety stock", "Finished safety stock", "closed 12 d"),
    } <= set(shown)
    # Shipment 3 stands for 12 days at 1% a day: 10,328 × (1 - 0.99¹²) = 1,173.
    assert "delayed 12 d, 1,173 spoiled (11%)" in shown
    assert "news, 20 Mar" in shown  # shipment 2 is due 18.8 days after 2 March


@pytest.mark.parametrize(
    ("result", "start"),
    [
        (paper_both, None),
        (every_feature, START),
        (lambda: long_run(60), START),
        (lambda: simulate(PAPER, [Disruption(2, 0.005, 1)], Wait(), cycles=3), None),
    ],
    ids=["paper", "features", "sixty", "three"],
)
def test_no_text_overlaps(result, start):
    assert clashes(timeline_figure(result(), start=start, title="A long title " * 30)) == []


def test_sixty_cycles_keep_their_lot_sizes_and_losses():
    shown = words(timeline_figure(long_run(60)))
    assert shown.count("5,164") > 40
    assert "8,262 lost (80%)" in shown


@pytest.mark.parametrize("seed", range(6))
def test_no_text_overlaps_on_random_chains(seed):
    rng = np.random.default_rng(seed)
    chain = random_chain(rng, features=True)
    hits, closures = random_trouble(rng, chain, closures=True)
    result = simulate(chain, hits, RandomPlans(seed) if seed % 3 else CatchUp(), closures=closures)
    assert clashes(timeline_figure(result, start=START if seed % 2 else None)) == []


@pytest.mark.parametrize("seed", range(40))
def test_shipments_and_orders_never_hide_one_another(seed):
    rng = np.random.default_rng(seed)
    chain = random_chain(rng, features=True)
    hits, closures = random_trouble(rng, chain, closures=True)
    result = simulate(chain, hits, RandomPlans(seed), closures=closures)
    [timeline] = lay_out([("", result)], None, (1, min(60, result.cycles)))
    solid = [bar for bar in timeline.bars if bar.kind not in ("ideal", "closure")]
    assert all(timeline.span[0] <= bar.start < bar.end <= timeline.span[1] for bar in solid)
    for one, other in combinations(solid, 2):
        across = min(one.end, other.end) - max(one.start, other.start)
        down = min(one.band.bottom, other.band.bottom) - max(one.band.top, other.band.top)
        assert across < 1e-6 * timeline.pace or down <= 0


def test_labels_follow_the_users_own_axes_size_and_zoom():
    ax = new_figure(6, 5).add_subplot()
    assert plot_gantt(long_run(60), ax) is ax
    assert clashes(ax.figure) == []
    assert "Lot 3\n3,615" not in words(ax.figure)
    ax.set_xlim(30, 90)
    assert clashes(ax.figure) == []
    assert "Lot 3\n3,615" in words(ax.figure)


def test_draws_on_a_plain_matplotlib_figure(tmp_path):
    upper, lower = Figure().subplots(2)
    plot_gantt(paper_both(), upper)
    plot_stock(paper_both(), lower)
    upper.figure.savefig(tmp_path / "chart.pdf")
    assert upper.get_xlim() == lower.get_xlim()
    assert (tmp_path / "chart.pdf").read_bytes().startswith(b"%PDF")


def test_kinds_differ_without_colour():
    def grey(kind, cycle):
        return np.dot(to_rgb(bar_colours(kind, cycle)[0]), (0.299, 0.587, 0.114))

    lanes = [("setup", "run", "starved"), ("held", "transit", "delayed"), ("order", "late")]
    for one, other in (pair for lane in lanes for pair in combinations(lane, 2)):
        shades = min(abs(grey(one, cycle) - grey(other, cycle)) for cycle in range(1, 9))
        assert BARS[one].hatch != BARS[other].hatch or shades > 0.3
    for lane in [("arrival", "loss", "spoilage"), ("due", "delivery", "cancel", "expire")]:
        assert len({MARKS[kind].outline for kind in lane}) == len(lane)


def test_a_long_run_is_drawn_from_its_first_trouble_and_says_so():
    ax = plot_gantt(simulate(PAPER, [Disruption(1500, 0.04)], Wait(), cycles=3000))
    assert len(bars(ax, "order")) == 60
    assert any("cycles 1,499–1,558 of 3,000" in text for text in words(ax.figure))


def test_a_range_is_cut_at_the_last_cycle():
    ax = plot_gantt(simulate(TOY, [], Wait(), cycles=4), cycles=(3, 9))
    assert years(ax, "order") == [(20, 25), (30, 35)]


@pytest.mark.parametrize("cycles", [(0, 3), (4, 2), (6, 9), (1.5, 3), 5, (1, 2, 3), "12"])
def test_a_bad_range_is_refused(cycles):
    with pytest.raises(InputError, match="cycles"):
        plot_gantt(paper_both(), cycles=cycles)


def test_other_bad_input_is_refused():
    with pytest.raises(LimitError, match="at most 500"):
        plot_gantt(long_run(600), cycles=(1, 501))
    with pytest.raises(InputError, match="start = '2026-03-02'"):
        plot_gantt(paper_both(), start="2026-03-02")
    with pytest.raises(InputError, match="pairs"):
        stacked_figure([])
    with pytest.raises(InputError, match="simulate"):
        plot_gantt("paper-both")


def test_dates_stand_at_their_days():
    ax = plot_gantt(paper_both(), start=START)
    ax.figure.canvas.draw()
    labels = ax.get_xticklabels()
    assert len(labels) > 4
    for label in labels:
        date = dt.datetime.strptime(label.get_text().split("\n")[0] + " 2026", "%d %b %Y").date()
        assert label.get_position()[0] == (date - START).days


@pytest.mark.parametrize("start", [dt.date.min, dt.date.max])
def test_dates_past_the_calendar_fall_back_to_days(start):
    assert "Day" in words(plot_gantt(paper_both(), start=start).figure)


def test_stacked_policies_share_one_axis():
    hit = [Disruption(1, 0.01, 0.6)]
    runs = [("wait", simulate(PAPER, hit, Wait())), ("catch up", simulate(PAPER, hit, CatchUp()))]
    figure = stacked_figure(runs, title="Two ways")
    upper, lower = figure.axes
    assert upper.get_xlim() == lower.get_xlim()
    assert {"Two ways", "wait", "catch up", "as planned"} <= set(words(figure))
    assert clashes(figure) == []


def test_a_timeline_of_no_chain_is_drawn_from_its_shapes_alone():
    figure = gantt_figure([workshop()])
    assert [bar[:2] for bar in bars(figure.axes[0], "run")] == [(4, 9), (8, 13), (12, 17)]
    shown = words(figure)
    assert {"Shop", "Two jobs", r"Job 2: \$5^\$", "<b>", "Run", "Due", "Tubes"} <= set(shown)
    assert shown.count(r"\$x^\$") == 2
    assert clashes(figure) == []
