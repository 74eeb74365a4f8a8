"""The result of a search for the best safety stock."""

from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.experiments.draws import listed_trouble
from relot.scenarios.experiments.statistics import Estimate
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.output.presenting import Axes, DataFrame, chart, frame
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import days, listed, money, percent, units
from relot.scenarios.studies.buffer.candidates import Candidate, frontier

_COSTS = ("Holding", "Disruptions", "Total", "On time")
_MOST_ROWS = 10


@dataclass(frozen=True, repr=False, kw_only=True)
class Buffer(Presentable):
    """The best safety stock found, against the scenario's own.

    ``best``, ``current``, the saving and ``on_time`` come from ``replications`` fresh draws, of
    which a replayed history has none. ``candidates`` are priced on the search's draws.
    """

    scenario: Scenario
    policy: PolicySpec
    best: Candidate
    current: Candidate
    saving_per_year: Estimate
    on_time: Estimate
    target: float | None
    candidates: tuple[Candidate, ...]
    seed: int
    cycles: int
    replications: int
    search_replications: int
    _other_cure: ClassVar[str] = "try a policy that cancels fewer orders, such as catch-up"
    _stock_columns: ClassVar[tuple[str, ...]] = ("Material", "Finished")

    def __repr__(self) -> str:
        saving = money(self.saving_per_year.mean)
        return f"<Buffer: hold {self._words(self.best)}, which saves {saving} a year>"

    @property
    def target_met(self) -> bool | None:
        """Whether the mean share on time reaches the target, if there is one."""
        return None if self.target is None else self.on_time.mean >= self.target - 1e-9

    @property
    def curve(self) -> tuple[Candidate, ...]:
        """The trade-off: from no stock up, the candidates that keep disruption cost falling."""
        kept = frontier(self.candidates)
        return tuple(c for c in self.candidates if c in kept or c.levels == self.best.levels)

    def best_scenario(self) -> Scenario:
        """The scenario with the best stock in place of its own."""
        settings = self.best.stock.settings.items()
        return self.scenario.replace({f"manufacturer.{key}": value for key, value in settings})

    def table(self) -> DataFrame:
        """One row for each candidate that was tried."""
        curve = self.curve
        return frame(_plain(one) | {"on_curve": one in curve} for one in self.candidates)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Disruption cost and total cost against the cost of holding the stock."""
        from relot.scenarios.studies.buffer.charts import add_trade_off

        curve = [self._shown(one) for one in self.curve]
        return add_trade_off(self._dots("total_per_year", ax), curve, f"Cost{self._per}")

    def plot_service(self, ax: Axes | None = None) -> Axes:
        """The share on time against the cost of holding the stock."""
        from relot.scenarios.studies.buffer.charts import add_target

        return add_target(self._dots("on_time", ax), self.target)

    def _dots(self, measure: str, ax: Axes | None) -> Axes:
        from relot.scenarios.studies.buffer.charts import plot_candidates

        shown = [self._shown(one) for one in self.candidates]
        ax = plot_candidates(shown, measure, self.current.levels, self.best.levels, ax)
        ax.set_xlabel(f"Cost{self._per} of holding the safety stock")
        return ax

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types."""
        return {
            "scenario": self.scenario.name,
            "policy": self.policy.name,
            "options": self.policy.options,
            **self._settings(),
            "saving_per_year": asdict(self.saving_per_year),
            "on_time": asdict(self.on_time),
            "target": self.target,
            "target_met": self.target_met,
            "best": _plain(self.best),
            "current": _plain(self.current),
            "curve": [_plain(one) for one in self.curve],
            "candidates": [_plain(one) for one in self.candidates],
            "seed": self.seed,
            "cycles": self.cycles,
            "replications": self.replications,
            "search_replications": self.search_replications,
            "warnings": self._warnings(),
        }

    def view(self) -> View:
        """The stock to hold and what it saves, then the trade-off."""
        rows = [["Now", *self._row(self.current)], ["Best found", *self._row(self.best)]]
        basis = (
            f"From {self._length(self.replications).replace(' ', ' fresh ', 1)} "
            f"(seed {self.seed}), which the search did not see."
            if self.replications
            else f"From the {self.cycles:,} cycles of the history."
        )
        setting = "\n".join(f"{k} = {value:.10g}" for k, value in self.best.stock.settings.items())
        columns = "", *self._stock_columns, *_COSTS
        table = Table(f"Stock in units, and costs{self._per}", columns, rows, basis)
        return View(
            f"{self.scenario.name}: safety stock under {self.policy.label}",
            self._answer(),
            [table, self._curve()],
            [
                chart("trade-off", "Holding against disruptions", self.plot),
                chart("on-time", "Units on time", self.plot_service),
            ],
            {"candidates": self.table},
            self._warnings(),
            self.scenario,
            snippets=[("Set these under [manufacturer]", setting)] if self._changes else [],
        )

    def _settings(self) -> dict[str, Any]:
        return self.best.stock.settings

    def _length(self, replications: int) -> str:
        return f"{replications:,} replications of {self.cycles:,} cycles"

    @property
    def _per(self) -> str:
        return " a year"

    @property
    def _scale(self) -> float:
        """What turns a cost a year into the one that readers are shown."""
        return 1.0

    def _shown(self, one: Candidate) -> Candidate:
        holding, extra = self._scale * one.holding_per_year, self._scale * one.disruption_per_year
        return replace(one, holding_per_year=holding, disruption_per_year=extra)

    def _cells(self, one: Candidate) -> list[str]:
        return [units(one.material), units(one.finished)]

    def _row(self, one: Candidate) -> list[str]:
        one = self._shown(one)
        costs = (one.holding_per_year, one.disruption_per_year, one.total_per_year)
        return [*self._cells(one), *map(money, costs), percent(one.on_time)]

    @property
    def _searched(self) -> str:
        return f"{self.search_replications * self.cycles:,} cycles"

    @property
    def _changes(self) -> bool:
        return self.best.levels != self.current.levels

    @property
    def _unproven(self) -> bool:
        """Whether only a saving could speak for the change, and the check does not show one."""
        low = self.saving_per_year.low
        return self._changes and self.target is None and low is not None and low <= 0

    def _words(self, candidate: Candidate) -> str:
        chain = self.scenario.chain
        kinds = (
            (candidate.material, "material", chain.manufacturer.material_per_unit),
            (candidate.finished, "finished goods", 1.0),
        )
        parts = [
            f"{units(stock)} units of {kind} ({days(stock / per / chain.demand.rate)} of demand)"
            for stock, kind, per in kinds
            if stock
        ]
        return listed(parts) or "no safety stock"

    def _answer(self) -> list[str]:
        saving, stock = self.saving_per_year.times(self._scale), self._words(self.best)
        answer = [
            f"Hold {stock}." if self._changes else f"Keep to {stock}: nothing tried is better."
        ]
        if self._unproven:
            answer = [f"No change is shown to pay. The best found is {stock}."]
        if self._changes:
            sign, verb = (1, "saves") if saving.mean >= 0 else (-1, "costs an extra")
            ends = sorted(sign * end for end in (saving.low, saving.high) if end is not None)
            interval = f" (95% interval {money(ends[0])} to {money(ends[1])})" if ends else ""
            answer.append(
                f"That {verb} {money(sign * saving.mean)}{self._per}{interval}, against "
                f"{self._words(self.current)} now."
            )
        low, high = self.on_time.low, self.on_time.high
        interval = "" if low is None or high is None else f" ({percent(low)} to {percent(high)})"
        target = "" if self.target is None else f"; the target is {percent(self.target)}"
        answer.append(f"{percent(self.on_time.mean)} of units are then on time{interval}{target}.")
        if kinds := listed_trouble(self.scenario):
            answer.append(f"Only recurring risks count here, not the listed {kinds}.")
        return answer

    def _warnings(self) -> list[str]:
        history = self.scenario.history
        warnings = list(history.warnings if history else ())
        if not self.replications:
            warnings.append(
                "The history is replayed, so the stock is fitted to the very shipments that it is "
                "priced on and the saving is too high. Use mode = resample for an interval."
            )
        if self.target_met is False:
            warnings.append(f"The stock misses the target. Raise --effort, or {self._other_cure}.")
        elif self._unproven:
            warnings.append(
                "The fresh draws do not show that this stock beats the present one. "
                "Raise --effort for a surer answer."
            )
        return warnings

    def _curve(self) -> Table:
        curve = self.curve
        chosen = [one.levels for one in curve].index(self.best.levels)
        holding = [one.holding_per_year for one in curve]
        marks = [holding[-1] * n / (_MOST_ROWS - 1) for n in range(_MOST_ROWS)]
        near = {holding.index(min(holding, key=lambda h: abs(h - mark))) for mark in marks}
        spread = sorted({*near, chosen})
        rows = [["best" if n == chosen else "", *self._row(curve[n])] for n in spread]
        note = (
            f"Of {len(self.candidates):,} candidates, all priced on the same "
            f"{self._searched}. Close ones may then be "
            "compared on more. Quote the figures above, not these."
        )
        return Table("The trade-off", ("", *self._stock_columns, *_COSTS), rows, note)


def _plain(candidate: Candidate) -> dict[str, Any]:
    return asdict(candidate) | {"total_per_year": candidate.total_per_year}
