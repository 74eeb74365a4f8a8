"""When the planner hears of trouble. The toy chain is described in test_timeline.py."""

import pytest

from relot.policies import CatchUp, Wait
from relot.sim import Closure, Disruption, simulate
from support import TOY, changed, spans

FAR = changed(TOY, link={"lead_time": 25})


def heard(result):
    return [
        (pytest.approx(state.time), news.kind, pytest.approx(news.delay), pytest.approx(news.lost))
        for state, _ in result.replans
        for news in state.news
    ]


@pytest.mark.parametrize("notice", ["departure", "due", "arrival"])
@pytest.mark.parametrize(("known", "time"), [(-10, -10), (2, 2), (-40, -25), (30, 4)])
def test_known_sets_the_time_of_news_between_departure_and_arrival(notice, known, time):
    chain = changed(FAR, link={"notice": notice})
    result = simulate(chain, [Disruption(1, 4, 0.25, known)], Wait())
    assert heard(result) == [(time, "disruption", 4, 50)]


def test_shipments_that_left_before_the_news_keep_their_size():
    # At 0, shipments 1 to 3 have left, and shipment 4 has no room to grow.
    result = simulate(FAR, [Disruption(1, loss=0.4, known=0)], CatchUp())
    assert [lot.supplier_quantity for lot in result.lots] == pytest.approx([200] * 4 + [280])


def test_two_pieces_of_news_of_one_shipment_come_apart():
    hits = [Disruption(1, 2, 0.5, known=-20), Disruption(1, 1, 0.5, known=-5)]
    assert heard(simulate(FAR, hits, Wait())) == [
        (-20, "disruption", 2, 100),
        (-5, "disruption", 3, 150),
    ]


def test_other_news_does_not_give_away_what_is_not_yet_known():
    result = simulate(FAR, [Disruption(1, 9, known=5), Disruption(3, 1, known=2)], Wait())
    first = result.replans[0].state.incoming[0]
    assert (first.arrival, first.overdue) == (2, True)


@pytest.mark.parametrize(("notice", "times"), [("departure", [8]), ("due", [10]), ("arrival", [])])
def test_a_closure_is_known_by_the_links_notice(notice, times):
    # It begins at 8, and stops the shipment that should arrive at 10.
    chain = changed(TOY, link={"lead_time": 3, "notice": notice})
    result = simulate(chain, [], Wait(), closures=[Closure(8, 15)])
    assert [time for time, kind, *_ in heard(result) if kind == "closure"] == times


def test_a_shipment_that_waits_out_a_closure_keeps_its_own_delay():
    # Ready at 7, it leaves when the link opens at 9, and takes 3 + 2.
    chain = changed(TOY, link={"lead_time": 3})
    result = simulate(chain, [Disruption(2, delay=2)], Wait(), closures=[Closure(6, 9)])
    assert spans(result, "held") == [(7, 9, "held", 2, 200)]
    assert result.lots[1].arrival == 14


@pytest.mark.parametrize(
    "parts", [{"link": {"notice": "arrival"}}, {"demand": {"patience": 0}}], ids=str
)
def test_what_a_policy_is_shown_grows_no_faster_than_the_delay(parts):
    def shown(cycles):
        result = simulate(changed(TOY, **parts), [Disruption(1, delay=10 * cycles)], Wait())
        return sum(len(state.cycles) for state, _ in result.replans)

    assert shown(1600) < 5 * shown(400)


def test_an_interrupt_names_the_policy_that_was_running():
    def endless(state):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        simulate(TOY, [Disruption(1, delay=1)], endless)
    assert "policy 'endless'" in stop.value.__notes__[0]
