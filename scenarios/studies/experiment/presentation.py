"""An experiment in plain words and readable tables."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from relot import __version__
from relot.scenarios.experiments.design import PLANT_POLICIES, Design
from relot.scenarios.experiments.draws import listed_trouble
from relot.scenarios.experiments.findings import Difference, Findings, PolicyEstimates
from relot.scenarios.experiments.grid import MeasureGrid
from relot.scenarios.experiments.replication import WORDS, span_of
from relot.scenarios.experiments.statistics import Estimate
from relot.scenarios.experiments.sweep import Point, point_text
from relot.scenarios.output.view import Table, View
from relot.scenarios.output.words import days, listed, money, percent
from relot.scenarios.studies.experiment.orders import order_sentences, order_tables

MOST_ROWS, MOST_FAILURES = 60, 3
_COSTS = ("setup", "holding", "backorder", "lost_sales", "premium", "total")
_SERVICE = ("fill_rate", "on_time", "orders_on_time", "mean_wait", "longest_wait", "recovery_time")


def experiment_view(result: Findings, grid: MeasureGrid) -> View:
    """The answer first, then the tables that bear it out."""
    design = grid.design
    swept = bool(design.sweep.values)
    tables = [_sweep_table(result, grid)] if swept else list(_policy_tables(result, design))
    if len(design.sweep.values) > 1:
        tables.append(_swing_table(grid))
    if result.differences:
        tables.append(_difference_table(result, design))
    answer = (
        _sweep_answer(result, grid)
        if swept
        else _answer(design, result.policies, result.differences)
    )
    if not swept and (ranked := _ranked(result.policies)):
        answer += order_sentences(ranked[0], design.scenario.start)
        tables[1:1] = order_tables(ranked[0], design.scenario.start)
    if design.of_plant and set(design.labels) == set(PLANT_POLICIES):
        answer.append("Neither policy expedites or splits lots; --policy optimize does.")
    promised = {"orders": result.orders_table, "demand": result.demand_table}
    return View(
        f"{design.scenario.name}: experiment",
        answer=[*answer, _basis(result, design)],
        tables=tables,
        data={
            "replications": result.replications_table,
            "summary": result.summary_table,
            "differences": result.differences_table,
            "failures": result.failures_table,
            **{k: x for k, x in promised.items() if any(getattr(e, k) for e in result.policies)},
        },
        scenario=design.scenario,
        snippets=[
            (f"To replay failed replication {each.replication} of {each.policy}", each.replay)
            for each in result.failures[:MOST_FAILURES]
        ],
    )


def _ranked(entries: Sequence[PolicyEstimates]) -> list[PolicyEstimates]:
    """Cheapest first. Costs that differ only by rounding keep the order of their policies."""
    finished = (entry for entry in entries if entry.replications)
    return sorted(finished, key=lambda entry: float(f"{entry.extra_per_year.mean:.9g}"))


def _unbeaten(best: str, differences: Sequence[Difference]) -> list[str]:
    """The policies that are not clearly dearer than the best."""
    unclear = (each for each in differences if not (each.clear and each.policy == best))
    pairs = ((each.policy, each.other) for each in unclear)
    return [pair[pair[0] == best] for pair in pairs if best in pair]


def _answer(
    design: Design, entries: Sequence[PolicyEstimates], differences: Sequence[Difference]
) -> list[str]:
    if not (ranked := _ranked(entries)):
        return ["Every replication failed."]
    best, *others = ranked
    cost = f"an extra {_measured(best, design.cost('extra'))}{design.per}"
    if not others:
        return [f"Under {best.policy}, the disruptions cost {cost}."]
    if rivals := _unbeaten(best.policy, differences):
        first = (
            f"There is no clear difference between {listed([best.policy, *rivals])}; "
            f"{best.policy} has the lowest mean, at {cost}."
        )
    else:
        first = f"The cheapest policy is {best.policy}, at {cost}."
    beaten = [each for each in differences if each.clear and each.policy == best.policy]
    beaten.sort(key=lambda each: -each.extra_per_year.mean)
    gains = [f"{each.verdict} than {each.other}" for each in beaten[:4]]
    return [first, f"It is {listed(gains)}."] if gains else [first]


class _AtPoint(NamedTuple):
    entries: Sequence[PolicyEstimates]
    differences: Sequence[Difference]

    @property
    def winner(self) -> str | None:
        """The policy that is clearly cheaper than all others, if there is one."""
        best = [entry.policy for entry in _ranked(self.entries)[:1]]
        return best[0] if best and not _unbeaten(best[0], self.differences) else None


def _by_point(result: Findings, design: Design) -> Iterator[_AtPoint]:
    pairs: dict[str, list[Difference]] = {}
    for difference in result.differences:
        pairs.setdefault(repr(difference.point), []).append(difference)
    for index, point in enumerate(design.sweep.points):
        entries = result.policies[design.index(index, 0) : design.index(index + 1, 0)]
        yield _AtPoint(entries, pairs.get(repr(point), ()))


def _sweep_answer(result: Findings, grid: MeasureGrid) -> list[str]:
    design = grid.design
    if not (finished := [entry for entry in result.policies if entry.replications]):
        return ["Every replication failed."]
    low, high = (pick(finished, key=lambda e: e.measures[grid.measure].mean) for pick in (min, max))
    ends = [
        f"{money(end.measures[grid.measure].mean)} ({end.policy}; {point_text(end.point)})"
        for end in (low, high)
    ]
    sentences = [f"The {grid.title.lower()} runs from {ends[0]} to {ends[1]}."]
    if len(design.labels) > 1:
        winners = [here.winner for here in _by_point(result, design) if here.winner]
        count = len(design.sweep.points)
        wins = [f"{name} at {winners.count(name):,}" for name in design.labels if name in winners]
        rest = f"; at {count - len(winners):,} none is" if len(winners) < count else ""
        sentences.insert(
            0,
            f"Of {count:,} points, the clearly cheapest policy is {listed(wins)}{rest}."
            if wins
            else "No policy is clearly the cheapest at any point.",
        )
    if grid.measure == design.cost("total"):
        what = "plan" if design.of_plant else "chain"
        sentences.append(
            f"The sweep changes what the undisrupted {what} costs, so totals are shown."
        )
    return sentences


def _basis(result: Findings, design: Design) -> str:
    scenario, count = design.scenario, result.replications
    span = span_of(scenario, design.cycles)
    years = f" ({span:,.1f} years)" if span >= 1.5 else f" ({days(span)})"
    what = "the plant" if design.of_plant else f"{design.cycles:,} cycles"
    text = (
        f"This rests on {count:,} replication{'s' * (count > 1)} of {what}"
        f"{'' if design.sweep.values else years}, with seed {design.seed}; ± marks a 95% interval."
    )
    if result.precision and result.precision.met:
        text += f" Each extra cost is known to within {percent(result.precision.asked)}."
    if (version := result.versions.get("relot")) != __version__:
        text += f" It was run with relot {version}, whose results may differ from this one's."
    if kinds := listed_trouble(scenario):
        text += f" The scenario's listed {kinds} happen in every replication."
    return text


def _figure(value: float, words: Callable[[float], str]) -> str:
    return "-" if math.isnan(value) else words(value)


def _interval(value: Estimate, words: Callable[[float], str]) -> str:
    mean = _figure(value.mean, words)
    known = 1e-9 * abs(value.mean) < value.margin < math.inf
    return f"{mean} ± {words(value.margin)}" if known else mean


def _measured(entry: PolicyEstimates, measure: str) -> str:
    factor = WORDS[measure][1]
    words = money if factor == 1 else lambda value: f"{factor * value:z,.2f}"
    return _interval(entry.measures[measure], words)


def _policy_tables(result: Findings, design: Design) -> Iterator[Table]:
    entries = [*_ranked(result.policies), *(e for e in result.policies if not e.replications)]
    note = "The last two columns are of the replications' yearly figures, not of single years."
    note = note if design.per else "The last two columns are of single replications."
    if result.replications < 100:
        note += " With under 100 replications they are rough."
    rows = []
    for entry in entries:
        worst = (_figure(design.scale(0) * value, money) for value in vars(entry.tail).values())
        rows.append((entry.policy, _measured(entry, design.cost("extra")), *worst))
    columns = "Policy", "Mean", "95th percentile", "Mean of the worst 5%"
    yield Table(f"Extra cost{design.per}", columns, rows, note)
    shown = [name for name in (*map(design.cost, _COSTS), *_SERVICE) if name in design.measures]
    for start in range(0, len(entries), 3):
        some = entries[start : start + 3]
        yield Table(
            "Costs and service" + ", continued" * bool(start),
            ("Measure", *(entry.policy for entry in some)),
            [(WORDS[name][0], *(_measured(each, name) for each in some)) for name in shown],
        )


def _cells(design: Design, point: Point) -> list[str]:
    if design.sweep.one_at_a_time:
        return [*map(str, next(iter(point.items()), ("the scenario as it is", "")))]
    return [str(value) for value in point.values()]


def _keys(design: Design) -> list[str]:
    return ["Key", "Value"] if design.sweep.one_at_a_time else list(design.sweep.values)


def _cut(rows: list[Any], file: str) -> tuple[list[Any], str]:
    more = f" The first {MOST_ROWS} of {len(rows):,} rows; --out writes all to {file}."
    return rows[:MOST_ROWS], more * (len(rows) > MOST_ROWS)


def _sweep_table(result: Findings, grid: MeasureGrid) -> Table:
    design, several = grid.design, len(grid.design.labels) > 1
    rows = []
    for here in _by_point(result, design):
        costs = [_interval(entry.measures[grid.measure], money) for entry in here.entries]
        verdict = [here.winner or "not clear"] if several else []
        rows.append([*_cells(design, here.entries[0].point), *costs, *verdict])
    rows, note = _cut(rows, "summary.csv")
    columns = [*_keys(design), *design.labels, *["Cheapest"] * several]
    return Table(grid.title, columns, rows, note.strip())


def _swing_table(grid: MeasureGrid) -> Table:
    policy = grid.policy(None)
    rows = []
    for key, least_at, least, most_at, most in grid.swings(policy):
        ends = money(least), str(least_at), money(most), str(most_at)
        rows.append((key, money(most - least), *ends))
    title = f"What moves the cost under {grid.design.labels[policy]}"
    note = "" if grid.design.sweep.one_at_a_time else "Each key is averaged over the others."
    return Table(title, ("Key", "Swing", "Least", "at", "Most", "at"), rows, note)


def _front_runners(result: Findings, design: Design) -> Iterator[Difference]:
    """At each point, the difference between the two cheapest policies."""
    for here in _by_point(result, design):
        leaders = {entry.policy for entry in _ranked(here.entries)[:2]}
        yield from (each for each in here.differences if {each.policy, each.other} == leaders)


def _difference_table(result: Findings, design: Design) -> Table:
    swept, count = bool(design.sweep.values), len(result.differences)
    differences = _front_runners(result, design) if swept else result.differences
    rows = []
    for each in differences:
        gap = _interval(
            each.extra_per_year.times(design.scale(design.find_point(each.point))), money
        )
        rows.append([*_cells(design, each.point), each.policy, each.other, gap, each.verdict])
    note = "Policies meet the same disruptions, so a difference is known better than each cost."
    if count > 1:
        note += f" The intervals of all {count:,} pairs hold together with 95% confidence."
    rows, more = _cut(rows, "differences.csv")
    columns = [*_keys(design), "Policy", "Against", f"Difference{design.per}", "Verdict"]
    title = "The two cheapest at each point" if swept else "Differences"
    return Table(title, columns, rows, note + more)
