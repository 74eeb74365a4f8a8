"""A plant's exposures in words, tables and charts."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.presenting import Axes, DataFrame, Progress, chart, frame
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import days, listed, money
from relot.scenarios.studies.choices import duration, general_policy
from relot.scenarios.studies.stress.exposure import Exposure, exposures
from relot.scenarios.studies.stress.graph import Graph, graph
from relot.sim.errors import bad_value, checked_count
from relot.sim.limits import MAX_YEARS
from relot.sim.plant.wording import due_day

DEFAULT_OUTAGE = "2 weeks"
_MOST_ROWS = 15


@dataclass(frozen=True, repr=False)
class PlantStress(Presentable):
    """A plant's ``exposures``, the most harmful first, for an ``outage`` of so many years."""

    scenario: PlantScenario
    policy: PolicySpec
    outage: float
    exposures: tuple[Exposure, ...]

    def __repr__(self) -> str:
        count, length = len(self.exposures), days(self.outage)
        return f"<PlantStress under {self.policy.label}: {count:,} exposures to {length}>"

    @cached_property
    def by_time_to_survive(self) -> tuple[Exposure, ...]:
        """Those that have a limit, the shortest first."""
        limited = (each for each in self.exposures if each.time_to_survive is not None)
        return tuple(sorted(limited, key=lambda each: round(each.limit, 9)))

    @property
    def time_to_survive(self) -> float | None:
        """The shortest of all, in years."""
        return next((each.limit for each in self.by_time_to_survive), None)

    @cached_property
    def network(self) -> Graph:
        """What `plot_network` draws."""
        return graph(self.scenario.plant, self.exposures)

    def table(self) -> DataFrame:
        """One row for each exposure."""
        rows = (
            {k: "; ".join(x) if isinstance(x, tuple) else x for k, x in vars(each).items()}
            for each in self.exposures
        )
        return frame(rows, list(Exposure.__annotations__))

    def plot_harm(self, ax: Axes | None = None) -> Axes:
        """The most harmful exposures."""
        shown = [each for each in self.exposures if each.harm is not None]
        return self._bars(shown, f"Harm of {days(self.outage)} under {self.policy.label}", None, ax)

    def plot_survival(self, ax: Axes | None = None) -> Axes:
        """The shortest times to survive."""
        measure = "Time to survive by waiting, in days"
        return self._bars(self.by_time_to_survive, measure, self.outage, ax)

    def plot_network(self, ax: Axes | None = None) -> Axes:
        """Suppliers and stocks, coloured by harm."""
        from relot.scenarios.studies.stress.charts import plot_graph

        return plot_graph(self.network, self.exposures, ax)

    def _bars(
        self, ranked: Sequence[Exposure], measure: str, outage: float | None, ax: Axes | None
    ) -> Axes:
        from relot.scenarios.studies.stress.charts import plot_bars

        return plot_bars(
            [(_label(each), each) for each in _distinct(ranked)[:20]], measure, outage, ax
        )

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types."""
        return {
            "scenario": self.scenario.name,
            "policy": self.policy.name,
            "options": self.policy.options,
            "outage": self.outage,
            "time_to_survive": self.time_to_survive,
            "answer": self._answer(),
            "exposures": [
                {k: list(x) if isinstance(x, tuple) else x for k, x in vars(each).items()}
                for each in self.exposures
            ],
            "network": asdict(self.network),
        }

    def view(self) -> View:
        """The worst exposures, then the rankings."""
        length, soonest = days(self.outage), self.by_time_to_survive
        tables = [self._table(f"By the harm of {length}", self.exposures)]
        if len(_distinct(self.exposures)) > _MOST_ROWS and soonest:
            tables.append(self._table("By time to survive", soonest))
        return View(
            f"{self.scenario.name}: stress test under {self.policy.label}",
            self._answer(),
            tables,
            [
                chart("harm", f"The harm of {length}", self.plot_harm),
                chart("survival", "Time to survive", self.plot_survival),
                chart("network", "Where the plant is exposed", self.plot_network),
            ],
            {"exposures": self.table},
            scenario=self.scenario,
        )

    def _table(self, title: str, ranked: Sequence[Exposure]) -> Table:
        waits, rows = self.policy.argument == "wait", []
        for each in _distinct(ranked)[:_MOST_ROWS]:
            harms = [each.harm] if waits else [each.harm, each.harm_if_waiting]
            rows.append(
                [
                    _label(each),
                    days(each.limit),
                    each.first_order or "-",
                    *("-" if harm is None else money(harm) for harm in harms),
                    "-" if each.orders_hit is None else f"{each.orders_hit:,}",
                    _few(each.single_source) or "-",
                ]
            )
        harm = ["Harm"] if waits else ["Harm", "If waiting"]
        columns = ["What fails", "Survives", "First hit", *harm, "Orders hit", "Only source of"]
        more = f"These are {len(rows)} of {len(self.exposures):,}; --out and --json give all."
        return Table(title, columns, rows, more * (len(self.exposures) > len(rows)))

    def _answer(self) -> list[str]:
        if not self.exposures:
            return ["The plant has no shipment, supplier, lane, site or line that could fail."]
        answer, worst, length = [], self.exposures[0], days(self.outage)
        if late := sum(order.late > 0 for order in self.scenario.plant.undisrupted.orders):
            answer.append(
                f"Even undisrupted, {late:,} order{' is' if late == 1 else 's are'} late. "
                "An order counts as hit only if it gets later still."
            )
        if (worst.harm or 0.0) > 0:
            answer.append(f"Most harmful: {self._effect(worst)}")
        else:
            answer.append(f"No delay or outage of {length} does harm under {self.policy.label}.")
        single = (
            e for e in self.exposures if e.single_source and e.kind != "lane" and e.orders_hit
        )
        if only := next(single, None):
            parts = f"{_few(only.single_source)} ha{'ve' if only.single_source[1:] else 's'}"
            answer.append(
                f"{parts} no other source."
                if only is worst
                else f"Worst single source: {parts} no other. {self._effect(only, capital=True)}"
            )
        if self.by_time_to_survive:
            first, plant = self.by_time_to_survive[0], self.scenario.plant
            due = next(order.due for order in plant.plan.orders if order.id == first.first_order)
            order = f"{first.first_order}, due {due_day(due, plant.network.start)}"
            answer.append(
                f"Shortest time to survive: {days(first.limit)}, for {_label(first)}. "
                f"Any longer hits {order}."
                if first.limit
                else f"Shortest time to survive: none, for {_label(first)}, which hits {order}."
            )
        answer.append(
            "Time to survive is that of waiting: no date or sequence changes. Each failure is "
            "tried alone, and the scenario's own disruptions, closures, outages and risks are "
            "left out."
        )
        if self.scenario.plant.counts_unit_days:
            answer.append("No backorder cost is given, so harm counts lateness in unit-days.")
        if self.policy.argument == "wait" and (worst.harm or 0.0) > 0:
            answer.append("Add --policy optimize --top 5 to see how much replanning would save.")
        return answer

    def _effect(self, each: Exposure, *, capital: bool = False) -> str:
        label, orders = _label(each), len(self.scenario.plant.plan.orders)
        fails = {"shipment": "late by", "lane": "closed for"}.get(each.kind, "out for")
        return (
            f"{label[0].upper() + label[1:] if capital else label}, {fails} {days(self.outage)}, "
            f"does harm of {money(each.harm or 0.0)} and hits {each.orders_hit:,} of {orders:,} "
            f"order{'s' * (orders != 1)}."
        )


def stress_plant(
    scenario: PlantScenario,
    policy: PolicyChoice | None,
    outage: float | str | None,
    top: int | None,
    progress: Progress,
) -> PlantStress:
    """`stress` for a plant."""
    spec = asked = general_policy(scenario, "wait" if policy is None else policy)
    length = duration("--outage", DEFAULT_OUTAGE if outage is None else outage)
    if not 0 < length <= MAX_YEARS:
        cure = f'give a length above 0 and of at most {MAX_YEARS} years, such as "2 weeks"'
        raise bad_value("--outage", outage, cure)
    if top is not None:
        checked_count("--top", top, most=10**9)
    if (spec.argument or "").partition(",")[0] == "optimize":
        asked = spec.with_options({"explain": False})
    found = exposures(scenario.plant, asked, length, top, progress)
    return PlantStress(scenario, spec, length, tuple(found))


def _distinct(ranked: Sequence[Exposure]) -> list[Exposure]:
    """Leave out what holds nothing up, and a lane that repeats the supplier of the same name."""
    suppliers = {replace(each, kind="lane") for each in ranked if each.kind == "supplier"}
    return [each for each in ranked if each.stocks and each not in suppliers]


def _label(each: Exposure) -> str:
    return f"{each.kind} {each.name}" + f" ({_few(each.stocks)})" * (each.kind == "shipment")


def _few(names: Sequence[str]) -> str:
    return listed(names if len(names) <= 3 else [*names[:2], f"{len(names) - 2:,} more"])
