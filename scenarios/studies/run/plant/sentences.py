"""A plant's answer in plain words: late orders, changes, calls and costs."""

from collections import Counter
from collections.abc import Sequence

from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.words import counted, days, listed, money, percent, units
from relot.scenarios.studies.run.plant.facts import KINDS, Facts, LateOrder, Step, some
from relot.sim.model.plan import Id
from relot.sim.plant import Disruption, PlantResult
from relot.sim.plant.roots import Roots
from relot.sim.plant.wording import count_of, day

_MOST = 3
MOST_ORDERS, MOST_STEPS = 3, 6
"""The answer spells out this many. Only more need a table."""


def answer(scenario: PlantScenario, facts: Facts, waiting: PlantResult | None) -> list[str]:
    """The planner's questions, each answered in a paragraph. Indented ones are entries of lists."""
    lines, happens = late_before(facts), trouble(scenario, facts)
    if lines:
        lines += _orders(facts.late_before, facts)
    if not happens and not facts.changes:
        lines.append(f"Nothing is disrupted{'' if lines else ', and every order is on time'}.")
        lines += _proposed(facts) or ["Your jobs, shipments and stock cover every order."]
        lines.append(f"Cost: {money(facts.result.costs.total)} in all.{unit_days(scenario, facts)}")
        return [*lines, 'To try a late shipment, add --shipment ID --delay "5 days".']
    lines += [happens, *to_do(facts)]
    lines += [_cost(facts, waiting) + unit_days(scenario, facts), _surplus(facts)]
    lines += [*_proposed(facts), known(scenario, facts) if happens else ""]
    return [line for line in lines if line]


def to_do(facts: Facts) -> list[str]:
    """Which orders are now late, what to change, and whom to call."""
    return [*_late(facts), *_changes(facts), *_calls(facts)]


def worst_first(orders: Sequence[LateOrder]) -> list[LateOrder]:
    """Those with cancelled units, then the rest by the lateness that they gain."""
    return sorted(orders, key=lambda o: (not o.cancelled, o.late_by_before - o.late_by, -o.late_by))


def why(order: LateOrder) -> str:
    """The cause, for a place where the order is named already."""
    return "It" + order.cause.removeprefix(order.id)


def pressing(facts: Facts) -> list[Step]:
    """The changes to spell out. A later proposal needs no undoing, so it comes only if few do."""
    few = len(facts.changes) <= MOST_STEPS
    return [step for step in facts.changes if few or step.today or not step.proposed]


def tagged(step: Step, facts: Facts) -> str:
    """A step's words, with its row's id if the cause of a late order names that."""
    unnamed = step.id in facts.blamed and step.id not in step.text
    return step.text + f". This is {step.id}" * unnamed


def late_before(facts: Facts) -> list[str]:
    """The lateness that owes nothing to the trouble, if there is any."""
    if not (late := facts.late_before):
        return []
    now = {order.id: order for order in facts.result.orders}
    mended = [o.id for o in late if not (facts.late_by(now[o.id]) or now[o.id].cancelled)]
    text = f"Even with no disruption, {_share(late, facts)} late"
    return [text + f" (the new plan has {some(mended)} on time)" * bool(mended) + "."]


def _share(orders: Sequence[LateOrder], facts: Facts) -> str:
    verb = "is" if len(orders) == 1 else "are"
    return f"{len(orders):,} of {counted(len(facts.result.orders), 'order')} {verb}"


def _orders(orders: Sequence[LateOrder], facts: Facts) -> list[str]:
    """The latest orders, each with its cause."""
    lines = []
    for order in worst_first(orders)[:MOST_ORDERS]:
        how = [f"{days(order.late_by)} late"] * bool(order.late_by)
        if order.late_by_before and days(order.late_by_before) != days(order.late_by):
            how.append(f"it was {days(order.late_by_before)}")
        who = f"{order.customer}, " * bool(order.customer)
        aside = f" ({'; '.join(how)})" * bool(how)
        lines.append(f"  {who}{facts.fate(order)}{aside}. {why(order)}.")
    return lines + _rest(orders, MOST_ORDERS)


def _rest(entries: Sequence[object], most: int) -> list[str]:
    return [f"  And {len(entries) - most:,} more."] * (len(entries) > most)


def trouble(scenario: PlantScenario, facts: Facts) -> str:
    """What goes wrong, listed or drawn."""
    start, replans = facts.start, facts.result.replans
    told = replans[-1][0] if replans else None
    struck: dict[Id, list[Disruption]] = {}
    for hit in scenario.disruptions:
        struck.setdefault(hit.shipment, []).append(hit)
    struck |= facts.roots.hits
    hits = [
        (hit, not each[1:]) for each in struck.values() for hit in each if hit.delay or hit.loss
    ]
    hits.sort(key=lambda pair: (pair[0].shipment not in facts.blamed, -pair[0].delay))
    events = [_hit(hit, facts, alone=alone) for hit, alone in hits[:_MOST]]
    # What is listed counts even if the plan is over before it is heard of.
    closures = (*scenario.closures, *(told.timetable.closures if told else ()))
    outages = (*scenario.outages, *(told.timetable.outages if told else ()))
    stops = [(f"{each.lane} is closed", each.start, each.end) for each in closures]
    stops += [(f"{o.line or o.supplier or o.site} is out", o.start, o.end) for o in outages]
    stops = list(dict.fromkeys(stops))
    for what, first, last in stops[:_MOST]:
        span = day(first, start, clock=True), day(last, start, end=True, clock=True)
        events.append(f"{what} from {span[0]} to {span[1]}.")
    if more := len(hits) + len(stops) - len(events):
        events.append(f"Beside these, {counted(more, 'more thing')} go{'es' * (more == 1)} wrong.")
    return " ".join(events)


def _hit(hit: Disruption, facts: Facts, *, alone: bool) -> str:
    name = facts.name(hit.shipment) if hit.shipment in facts.rows else hit.shipment
    if hit.quantity is not None:
        name = f"A part of {name}, {units(hit.quantity)} units,"
    if hit.loss == 1:
        return f"{name} is lost."
    ways = [f"{days(hit.delay)} late"] * bool(hit.delay)
    ways += [f"{percent(hit.loss)} short"] * bool(hit.loss)
    arrival = next((s.arrival for s in facts.result.shipments if s.id == hit.shipment), None)
    if arrival is None:
        return f"{name} would arrive {listed(ways)}."
    when = f", on {day(arrival, facts.start)}" * (alone and bool(hit.delay))
    return f"{name} arrives {listed(ways)}{when}."


def _late(facts: Facts) -> list[str]:
    if not (late := facts.late_orders):
        fine = "No order is later for it" if facts.late_before else "Every order is still on time"
        condition = ", if you make the changes below" * bool(facts.changes)
        return [f"Late orders: none. {fine}{condition}."]
    words = "late or later" if any(order.late_by_before for order in late) else "late"
    if any(order.cancelled for order in late):
        words = "late or short"
    return [f"Late orders: {_share(late, facts)} now {words}.", *_orders(late, facts)]


def today(facts: Facts) -> str:
    """The day of the first news."""
    now = day(facts.now, facts.start)
    return "today" if now == day(0.0, facts.start) else f"on {now}"


def _numbered(steps: Sequence[Step], facts: Facts) -> list[str]:
    return [f"  {n}. {tagged(step, facts)}." for n, step in enumerate(steps[:MOST_STEPS], 1)]


def _changes(facts: Facts) -> list[str]:
    steps = pressing(facts)
    urgent, entries = sum(step.today for step in steps), _numbered(steps, facts)
    lines = [f"Change {today(facts)}:{'' if urgent else ' nothing.'}", *entries[:urgent]]
    if not facts.changes:
        lines[0] += " Every job and purchase keeps its place in the plan."
    lines += _rest(steps[:urgent], MOST_STEPS)
    if later := steps[urgent:]:
        first = day(min(step.act_by for step in later), facts.start)
        if entries[urgent:]:
            lines += [f"Can wait until {first}{' or later' * bool(later[1:])}:", *entries[urgent:]]
            lines += _rest(steps, MOST_STEPS)
        else:
            lines.append(f"Can wait until {first} or later: {counted(len(later), 'change')}.")
    if rest := facts.changes[len(steps) :]:
        lines.append(f"Later on, the plan changes {_rows(rest)} that you have not listed yet.")
    return lines


def _rows(steps: Sequence[Step]) -> str:
    """Such as "3 jobs and 1 shipment"."""
    counts = Counter(step.kind for step in steps)
    return listed(counted(counts[kind], kind) for kind in ("job", "shipment") if counts[kind])


def _calls(facts: Facts) -> list[str]:
    lines = []
    for kind in ("customer", "supplier"):
        calls = [call for call in facts.calls if call.kind == kind]
        bare = {call.about: call for call in calls if call.name == f"the customer of {call.about}"}
        names = [f"{call.name} ({call.about})" for call in calls if call.about not in bare]
        names += [f"the customer{'s' * (len(bare) > 1)} of {some(bare)}"] * bool(bare)
        if text := some(names, 6):
            ours = text.startswith(("the customer", "your "))
            lines.append(f"  {text[0].upper() + text[1:] if ours else text}.")
    return ["Call:", *lines] if lines else ["Call: nobody."]


def _cost(facts: Facts, waiting: PlantResult | None) -> str:
    harm = facts.result.costs.harm
    harms = sorted(facts.harm_by_kind.items(), key=lambda pair: -abs(pair[1]))
    harms = [(KINDS[kind].lower(), cost) for kind, cost in harms if cost]
    parts = listed(f"{money(cost) if harms[1:] else 'all'} in {kind}" for kind, cost in harms)
    text = f"Cost: the harm is {money(harm)} ({parts})." if parts else "Cost: there is no harm."
    if harm < 0:
        text += " It is negative as the plan mends lateness that was there before."
    if waiting is None or waiting is facts.result:
        return text
    passive = waiting.costs.harm
    if money(passive) == money(harm):
        return f"{text} Waiting does the same harm."
    late = counted(len(Roots(waiting).worse), "order")
    verdict = "saves {}" if harm < passive else "does {} more"
    return (
        f"{text} Just waiting would do {money(passive)} of harm, with {late} late or short, so "
        f"this plan {verdict.format(money(abs(passive - harm)))}."
    )


def unit_days(scenario: PlantScenario, facts: Facts | None) -> str:
    """Say so if lateness has no price."""
    if not scenario.plant.counts_unit_days:
        return ""
    count = f": {money(facts.result.costs.backorder)} in this plan" if facts else ""
    return (
        " No backorder cost is given, so lateness is counted in unit-days, 1 for each unit and "
        f"day{count}."
    )


def _surplus(facts: Facts) -> str:
    surplus = sorted(facts.result.surplus.items(), key=lambda pair: -pair[1])
    if not surplus:
        return ""
    stocks = some(count_of(level, key) for key, level in surplus)
    return f"Surplus at the end: {stocks}. Its purchase price is not in the cost."


def _proposed(facts: Facts) -> list[str]:
    kept = {row.id for row in facts.result.plan.queue()}
    moved = [step for step in facts.changes if step.proposed and not step.today and step.id in kept]
    if not (steps := sorted([*facts.proposals, *moved], key=lambda step: step.act_by)):
        return []
    text = f"Proposed: the plan counts on {_rows(steps)} that you did not list"
    if urgent := [step for step in facts.proposals if step.today]:
        entries = [*_numbered(urgent, facts), *_rest(urgent, MOST_STEPS)]
        return [f"{text}. Release today:", *entries]
    return [f"{text}, the first on {day(steps[0].act_by, facts.start)}."]


def known(scenario: PlantScenario, facts: Facts) -> str:
    """What was assumed about when the trouble is heard of."""
    times = [state.time for state, _ in facts.result.replans]
    dates = list(dict.fromkeys(day(time, facts.start) for time in times))
    text = ""
    if facts.now > 0:
        text = f"The first news comes on {dates[0]}; until then the undisrupted plan runs."
    elif any(hit.known is None for hit in scenario.disruptions):
        text = (
            f"Assumed: you know of the trouble today, {day(0.0, facts.start)}; give --known DATE "
            "if you will hear later."
        )
    return f"{text} Further news comes on {some(dates[1:])}.".strip() if dates[1:] else text
