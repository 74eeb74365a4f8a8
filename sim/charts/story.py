"""What happened in a range of cycles, gathered from the event log."""

from collections import defaultdict
from dataclasses import dataclass, field

from relot.sim.chain.log import Actor, Event, Kind
from relot.sim.chain.result import Result
from relot.sim.errors import LimitError, bad_value, checked_count

USUAL_CYCLES = 60
"""The most cycles that a chart draws unless it is given a range."""

MOST_CYCLES = 500
"""The longest range. Beyond it a cycle is narrower than the lines around it."""

Cycles = tuple[int, int]


@dataclass
class Story:
    """The events of some cycles by cycle and actor, and all the closures and replans."""

    events: dict[tuple[int, Actor], list[Event]] = field(default_factory=lambda: defaultdict(list))
    closures: list[Event] = field(default_factory=list)
    replans: list[Event] = field(default_factory=list)

    def of(self, cycle: int, actor: Actor, *kinds: Kind) -> list[Event]:
        """One actor's events of these kinds in one cycle, in order of time."""
        return [event for event in self.events.get((cycle, actor), ()) if event.kind in kinds]


def read_story(result: Result, cycles: Cycles) -> Story:
    """Sort the log of these cycles by whom it concerns."""
    story, (first, last) = Story(), cycles
    for event in result.log:
        if event.kind == "closure":
            story.closures.append(event)
        elif event.kind == "replan":
            story.replans.append(event)
        elif first <= event.cycle <= last:
            story.events[event.cycle, event.actor].append(event)
    return story


def choose_cycles(results: list[Result], cycles: Cycles | None, most: int = USUAL_CYCLES) -> Cycles:
    """The range asked for, or else all cycles, or ``most`` from just before the first trouble."""
    for result in results:
        if not isinstance(result, Result):
            raise bad_value("result", type(result).__name__, "pass what simulate() returns")
    total = max(result.cycles for result in results)
    if cycles is not None:
        return _checked(cycles, total)
    if total <= most:
        return 1, total
    trouble = min((cycle for result in results if (cycle := _first_trouble(result))), default=1)
    first = max(1, min(trouble - 1, total - most + 1))
    return first, first + most - 1


def range_caption(cycles: Cycles, total: int) -> str:
    """Say which cycles are drawn, and out of how many if some are not."""
    first, last = cycles
    drawn = f"cycle {first:,}" if first == last else f"cycles {first:,}–{last:,}"
    return drawn if last - first + 1 >= total else f"{drawn} of {total:,}"


def _first_trouble(result: Result) -> int | None:
    return next((e.cycle for e in result.log if e.kind in ("disruption", "closure")), None)


def _checked(cycles: Cycles, total: int) -> Cycles:
    try:
        first, last = cycles
    except (TypeError, ValueError):
        raise bad_value("cycles", cycles, "give a pair (first, last), such as (1, 10)") from None
    first = checked_count("cycles (first)", first, most=total)
    last = min(total, checked_count("cycles (last)", last, least=first, most=10**9))
    if last - first >= MOST_CYCLES:
        raise LimitError(
            f"cycles = ({first}, {last}): a chart draws at most {MOST_CYCLES} cycles; "
            f"give a shorter range, such as ({first}, {first + USUAL_CYCLES - 1})"
        )
    return first, last
