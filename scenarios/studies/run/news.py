"""When the planner hears of each disruption, in words."""

from collections import defaultdict

from relot.scenarios.files.scenario import Scenario
from relot.scenarios.output.words import moment
from relot.sim import Result

_MOST = 3
_ASSUMED = {
    "departure": ("left", "later"),
    "due": ("was due", "sooner or later"),
    "arrival": ("arrived", "sooner"),
}


def news_sentences(scenario: Scenario, result: Result) -> list[str]:
    """Say what was assumed, or when the plan starts. Of many, only moved dates are all named."""
    chain, start = scenario.chain, scenario.start
    told = defaultdict(list)
    for state, _ in result.replans:
        for news in state.news:
            if news.kind == "disruption":
                told[news.cycle].append(state.time)
    sentences: dict[str, bool] = {}
    for number, hit in enumerate(scenario.disruptions, 1):
        if not (hit.delay or hit.loss) or hit.shipment not in told:
            continue
        lot, name = result.lots[hit.shipment - 1], f"shipment {hit.shipment:,}"
        usual = {"departure": lot.departure, "arrival": lot.arrival}.get(chain.link.notice)
        asked = next(t for t in (hit.known, usual, chain.cycle_start(lot.cycle)) if t is not None)
        heard = min(told[hit.shipment], key=lambda time: abs(time - asked))
        when = moment(heard, start)
        moved = hit.known is not None and when != moment(asked, start)
        verb = "starts" if heard == result.replans[0].state.time else "is revised"
        if hit.known is None:
            event, other = _ASSUMED[chain.link.notice]
            key = "--known" + " DATE" * bool(start) if number == 1 else f"disruption.{number}.known"
            text = (
                f"The trouble is assumed known on {when}, when {name} {event}; "
                f"give {key} if you heard {other}."
            )
        elif moved:
            event, bound = ("leaves", "sooner") if heard > asked else ("arrives", "later")
            text = (
                f"The plan {verb} on {when}, when {name} {event}, and not on "
                f"{moment(asked, start)}: news of a shipment counts from no {bound} than that."
            )
        else:
            text = f"The plan {verb} on {when}, when you hear of {name}; what is past stands."
        sentences.setdefault(text, moved)
    return [text for index, (text, moved) in enumerate(sentences.items()) if moved or index < _MOST]
