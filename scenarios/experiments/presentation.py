"""An experiment in plain words and readable tables."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from relot import __version__
from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.findings import Difference, PolicyEstimates
from relot.scenarios.experiments.grid import WORDS, MeasureGrid
from relot.scenarios.experiments.statistics import Estimate
from relot.scenarios.experiments.sweep import Point, point_text
from relot.scenarios.view import Chart, Table, View
from relot.scenarios.words import days, listed, money, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from relot.scenarios.experiments.result import Experiment

MOST_ROWS, MOST_FAILURES, MOST_CHARTS = 60, 3, 8
_SHOWN = (
    *(f"{kind}_per_year" for kind in ("setup", "holding", "backorder", "lost_sales", "total")),
    *("fill_rate", "on_time", "mean_wait", "longest_wait", "recovery_time"),
)


def experiment_view(result: "Experiment", grid: MeasureGrid) -> View:
    """The answer first, then the tables and charts that bear it out."""
    design = grid.design
    swept = bool(design.sweep.values)
    tables = [_sweep_table(result, grid)] if swept else list(_policy_tables(result))
    if len(design.sweep.values) > 1:
        tables.append(_swing_table(grid))
    if result.differences:
        tables.append(_difference_table(result, design))

    def failures_table() -> "pd.DataFrame":
        from relot.scenarios.experiments.frames import failures_frame

        return failures_frame(design, result.failures)

    answer = _sweep_answer(result, grid) if swept else _answer(result.policies, result.differences)
    return View(
        f"{design.scenario.name}: experiment",
        answer=[*answer, _basis(result, design)],
        tables=tables,
        charts=list(_charts(result, design)),
        data={
            "replications": result.replications_table,
            "summary": result.summary_table,
            "differences": result.differences_table,
            "failures": failures_table,
        },
        warnings=result.warnings,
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


def _answer(entries: Sequence[PolicyEstimates], differences: Sequence[Difference]) -> list[str]:
    if not (ranked := _ranked(entries)):
        return ["Every replication failed."]
    best, *others = ranked
    cost = f"an extra {_interval(best.extra_per_year, money)} a year"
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


def _by_point(result: "Experiment", design: Design) -> Iterator[_AtPoint]:
    pairs: dict[str, list[Difference]] = {}
    for difference in result.differences:
        pairs.setdefault(repr(difference.point), []).append(difference)
    for index, point in enumerate(design.sweep.points):
        entries = result.policies[design.index(index, 0) : design.index(index + 1, 0)]
        yield _AtPoint(entries, pairs.get(repr(point), ()))


def _sweep_answer(result: "Experiment", grid: MeasureGrid) -> list[str]:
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
    if grid.measure == "total_per_year":
        sentences.append("The sweep changes what the undisrupted chain costs, so totals are shown.")
    return sentences


def _basis(result: "Experiment", design: Design) -> str:
    scenario, count = design.scenario, result.replications
    years = (
        "" if design.sweep.values else f" ({_years(design.cycles * scenario.chain.ideal.cycle)})"
    )
    text = (
        f"This rests on {count:,} replication{'s' * (count > 1)} of {design.cycles:,} cycles"
        f"{years}, with seed {design.seed}; ± marks a 95% interval."
    )
    if result.precision and result.precision.met:
        text += f" Each extra cost is known to within {percent(result.precision.asked)}."
    if (version := result.versions.get("relot")) != __version__:
        text += f" It was run with relot {version}, whose results may differ from this one's."
    if scenario.disruptions or scenario.closures:
        text += " The scenario's listed disruptions and closures happen in every replication."
    return text


def _years(years: float) -> str:
    return f"{years:,.1f} years" if years >= 1.5 else days(years)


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


def _policy_tables(result: "Experiment") -> Iterator[Table]:
    entries = [*_ranked(result.policies), *(e for e in result.policies if not e.replications)]
    note = "The last two columns are of the replications' yearly figures, not of single years."
    if result.replications < 100:
        note += " With under 100 replications they are rough."
    yield Table(
        "Extra cost a year",
        ("Policy", "Mean", "95th percentile", "Mean of the worst 5%"),
        [
            (
                entry.policy,
                _interval(entry.extra_per_year, money),
                _figure(entry.tail.percentile_95, money),
                _figure(entry.tail.mean_beyond, money),
            )
            for entry in entries
        ],
        note,
    )
    for start in range(0, len(entries), 3):
        some = entries[start : start + 3]
        yield Table(
            "Costs and service" + ", continued" * bool(start),
            ("Measure", *(entry.policy for entry in some)),
            [(WORDS[name][0], *(_measured(each, name) for each in some)) for name in _SHOWN],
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


def _sweep_table(result: "Experiment", grid: MeasureGrid) -> Table:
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
    rows = [
        (
            s.key,
            money(s.most - s.least),
            money(s.least),
            str(s.least_at),
            money(s.most),
            str(s.most_at),
        )
        for s in grid.swings(policy)
    ]
    title = f"What moves the cost under {grid.design.labels[policy]}"
    note = "" if grid.design.sweep.one_at_a_time else "Each key is averaged over the others."
    return Table(title, ("Key", "Swing", "Least", "at", "Most", "at"), rows, note)


def _front_runners(result: "Experiment", design: Design) -> Iterator[Difference]:
    """At each point, the difference between the two cheapest policies."""
    for here in _by_point(result, design):
        leaders = {entry.policy for entry in _ranked(here.entries)[:2]}
        yield from (each for each in here.differences if {each.policy, each.other} == leaders)


def _difference_table(result: "Experiment", design: Design) -> Table:
    swept, count = bool(design.sweep.values), len(result.differences)
    differences = _front_runners(result, design) if swept else result.differences
    rows = [
        [
            *_cells(design, each.point),
            *(each.policy, each.other, _interval(each.extra_per_year, money), each.verdict),
        ]
        for each in differences
    ]
    note = "Policies meet the same disruptions, so a difference is known better than each cost."
    if count > 1:
        note += f" The intervals of all {count:,} pairs hold together with 95% confidence."
    rows, more = _cut(rows, "differences.csv")
    columns = [*_keys(design), "Policy", "Against", "Difference a year", "Verdict"]
    return Table(
        "The two cheapest at each point" if swept else "Differences", columns, rows, note + more
    )


def _charts(result: "Experiment", design: Design) -> Iterator[Chart]:
    def chart(name: str, title: str, plot: Callable[[], "Axes"]) -> Chart:
        return Chart(name, title, lambda: plot().figure)  # type: ignore[arg-type, return-value]

    keys = list(design.sweep.values)
    if not keys or design.sweep.one_at_a_time:
        yield chart("intervals", "Cost by policy", result.plot_intervals)
        yield chart("distributions", "Spread of the cost", result.plot_distributions)
    if len(keys) > 1:
        yield chart("tornado", "Sensitivities", result.plot_tornado)
    for number, key in enumerate(keys[:MOST_CHARTS], 1):
        yield chart(f"sweep_{number}", f"Cost by {key}", partial(result.plot_sweep, key=key))
    if len(keys) > 1 and not design.sweep.one_at_a_time:
        for number, label in enumerate(design.labels[:MOST_CHARTS], 1):
            plot = partial(result.plot_heat_map, policy=label)
            yield chart(f"heat_map_{number}", f"Cost under {label}", plot)
