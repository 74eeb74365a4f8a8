"""The result of a search for a plant's safety stocks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from relot.scenarios.experiments.draws import is_steady, late_anyway, years_of
from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.presenting import DataFrame, frame
from relot.scenarios.output.view import Table, View
from relot.scenarios.output.words import days, listed, money, units
from relot.scenarios.studies.buffer.candidates import Candidate, Levels
from relot.scenarios.studies.buffer.result import Buffer
from relot.sim.plant import Source
from relot.sim.plant.wording import count_of

_MOST_NAMED = 4


@dataclass(frozen=True)
class PlantCandidate(Candidate):
    """``stocks`` has each safety stock. ``finished`` sums the sold ones, ``material`` the others.

    ``holding_per_year`` is what they add to the cost of the undisrupted plan.
    """

    stocks: Mapping[str, float] = field(hash=False)

    @property
    def levels(self) -> Levels:
        """The sizes of the stocks."""
        return tuple(self.stocks.values())


def with_stocks(scenario: PlantScenario, stocks: Mapping[str, float]) -> PlantScenario:
    """The plant with other safety stocks, each on hand beside the rest of its opening stock."""
    rows, items = [], scenario.plant.network.items.items()
    for row, (key, item) in zip(scenario.document["item"], items, strict=True):
        size, rest = stocks.get(key, item.safety_stock), max(0.0, item.stock - item.safety_stock)
        on_hand = rest + size if key in stocks else item.stock
        rows.append(row | {"stock": on_hand, "safety_stock": size})
    return scenario.replace({"item": rows, "stock": []})  # The items have what that table gave.


@dataclass(frozen=True, repr=False, kw_only=True)
class PlantBuffer(Buffer):
    """The best safety stocks found for a plant. ``budget`` caps their holding cost a year."""

    scenario: PlantScenario
    best: PlantCandidate
    current: PlantCandidate
    budget: float | None
    _other_cure = "any --budget"
    _stock_columns = ("Safety stock",)

    def best_scenario(self) -> PlantScenario:
        """The scenario with the best stocks on hand in place of its own."""
        return with_stocks(self.scenario, self.best.stocks)

    def items_table(self) -> DataFrame:
        """One row for each stock that has a safety stock, now or at best."""
        return frame(self._items())

    def _items(self) -> list[dict[str, Any]]:
        network, rows = self.scenario.plant.network, list[dict[str, Any]]()
        for key, size in self.best.stocks.items():
            if size or self.current.stocks[key]:
                item = network.items[key]
                rows.append(
                    {
                        "stock": key,
                        "item": item.name,
                        "site": item.site,
                        "on_hand": item.stock,
                        "current": item.safety_stock,
                        "safety_stock": size,
                        "holding_per_year": size * item.holding_cost,
                    }
                )
        return sorted(rows, key=lambda row: -row["holding_per_year"])

    def _settings(self) -> dict[str, Any]:
        return {
            "safety_stock": {key: size for key, size in self.best.stocks.items() if size},
            "items": self._items(),
            "budget": self.budget,
            "years": years_of(self.scenario),
        }

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types."""
        return super().to_dict() | {"cycles": None}

    @property
    def _per(self) -> str:
        return " a year" if is_steady(self.scenario) else ""

    @property
    def _scale(self) -> float:
        return 1.0 if self._per else years_of(self.scenario)

    def view(self) -> View:
        """The stocks to hold and what they save, then the trade-off."""
        view, tables = super().view(), [self._item_table()] * bool(self._items())
        data = {"candidates": self.table, "safety_stock": self.items_table}
        return replace(view, tables=[*tables, *view.tables], data=data, snippets=[])

    def _item_table(self) -> Table:
        rows = []
        for row in self._items():
            way = self.scenario.plant.network.ways[row["stock"]][0]
            how = f"{way.name}, {days(way.lead_time)}" if isinstance(way, Source) else way.line
            sizes = (units(row[key]) for key in ("safety_stock", "current"))
            rows.append((row["stock"], *sizes, money(row["holding_per_year"]), how))
        note = (
            "Set each as the item's safety_stock, and relot plans to make or buy it. The figures "
            "take it as on hand from the start, and leave out its price."
        )
        columns = "Item", "Hold", "Now", "Holding a year", "Comes from"
        return Table("Safety stock", columns, rows, note)

    @property
    def _unproven(self) -> bool:
        now = self.current.stocks.items()
        spent = sum(size * self.scenario.plant.network.items[key].holding_cost for key, size in now)
        return super()._unproven and (self.budget is None or spent <= self.budget)

    def _held(self, candidate: Any) -> list[str]:
        """Each safety stock in words, the dearest first."""
        items = self.scenario.plant.network.items
        held = [(key, size) for key, size in candidate.stocks.items() if size]
        held.sort(key=lambda pair: -pair[1] * items[pair[0]].holding_cost)
        return [count_of(size, key) for key, size in held]

    def _words(self, candidate: Candidate) -> str:
        if len(held := self._held(candidate)) > _MOST_NAMED:
            return f"safety stock of {len(held):,} items"
        return f"a safety stock of {listed(held)}" if held else "no safety stock"

    def _cells(self, one: Candidate) -> list[str]:
        held = self._held(one)
        return [listed(held if len(held) < 4 else [*held[:2], f"{len(held) - 2:,} more"]) or "none"]

    def _length(self, replications: int) -> str:
        return f"{replications:,} replications of {days(years_of(self.scenario))}"

    @property
    def _searched(self) -> str:
        return self._length(self.search_replications)

    def _answer(self) -> list[str]:
        answer = super()._answer()
        if self.budget is not None:
            spent = sum(row["holding_per_year"] for row in self._items())
            answer.append(f"Holding it takes {money(spent)} of the {money(self.budget)} a year.")
        if not self._per:
            answer.append(
                f"The costs are those of the listed orders, over {days(years_of(self.scenario))}. "
                "For stock to keep for good, add the demand to expect as a [[demand]]."
            )
        return answer

    def _warnings(self) -> list[str]:
        warnings, network = super()._warnings(), self.scenario.plant.network
        if free := [k for k, ways in network.ways.items() if ways and k not in self.best.stocks]:
            names = listed([*free[:5], *[f"{len(free) - 5:,} more"] * (len(free) > 5)])
            warnings.append(f"Stocks with no holding_cost are left as they are: {names}.")
        if late := late_anyway(self.scenario):
            warnings.append(f"{late} Stock that mends this is credited with it.")
        return warnings
