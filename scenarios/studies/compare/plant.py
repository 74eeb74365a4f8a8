"""Policies side by side on one plant."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.listing import Listing
from relot.scenarios.output.presenting import Axes, DataFrame, Figure, chart, frame
from relot.scenarios.output.view import Chart, Table, View
from relot.scenarios.output.words import days, money, shell_command, units
from relot.scenarios.studies.compare.ranking import Ranking
from relot.scenarios.studies.run.plant import sentences
from relot.scenarios.studies.run.plant.facts import KINDS
from relot.scenarios.studies.run.plant.recovery import PlantRecovery
from relot.scenarios.studies.run.plant.tables import HARM_NOTE
from relot.sim.plant import PlantResult
from relot.sim.plant.wording import due_day


@dataclass(frozen=True, repr=False)
class PlantComparison(Ranking[PlantResult]):
    """The outcomes, least harm first. ``comparison["wait"]`` is that policy's `PlantResult`."""

    scenario: PlantScenario

    @cached_property
    def recoveries(self) -> dict[str, PlantRecovery]:
        """Each policy's whole answer, as `run` gives it."""
        return {o.policy: PlantRecovery(self.scenario, o.spec, o.result) for o in self.outcomes}

    def table(self) -> DataFrame:
        """One row a policy: its harm and the parts of that, its extra cost, changes and service."""
        return frame(
            {"policy": name, "harm": each.costs.harm}
            | {f"harm_{kind}": cost for kind, cost in each.facts.harm_by_kind.items()}
            | {"extra": each.costs.extra, "changes": len(each.changes)}
            | {"late_orders": len(each.late_orders), **asdict(each.service)}
            for name, each in self.recoveries.items()
        )

    def orders_table(self) -> DataFrame:
        """Every policy's orders, one row a policy and order."""
        return self._stacked({name: each.orders_table() for name, each in self.recoveries.items()})

    @property
    def _harms(self) -> dict[str, list[float]]:
        """Each kind of harm that some policy does."""
        harms = [each.facts.harm_by_kind for each in self.recoveries.values()]
        parts = {name: [harm[kind] for harm in harms] for kind, name in KINDS.items()}
        return {name: amounts for name, amounts in parts.items() if any(amounts)}

    def plot_costs(self, ax: Axes | None = None) -> Axes:
        """Each policy's harm by kind."""
        from relot.scenarios.studies.charts import plot_costs

        return plot_costs({o.label: o.result.costs.harm for o in self.outcomes}, self._harms, ax)

    def gantt_figure(self) -> Figure:
        """The policies' Gantt charts, one above the other on one time axis."""
        from relot.sim.charts import stacked_figure

        return stacked_figure([(outcome.label, outcome.result) for outcome in self.outcomes])

    def to_dict(self) -> dict[str, Any]:
        """In plain types, with each policy as `relot run` gives it."""
        policies = [
            each.to_dict() | {"policy": name, "options": each.policy.options}
            for name, each in self.recoveries.items()
        ]
        return {"scenario": self.scenario.name, "policies": policies, "left_out": self.left_out}

    def view(self) -> View:
        """The policy that does least harm, then costs, orders and timelines."""
        scenario, best = self.scenario, self.outcomes[0]
        facts = self.recoveries[best.policy].facts
        warnings = self._warnings()
        if not (trouble := sentences.trouble(scenario, facts)):
            warnings.append(
                "The scenario lists no disruption, closure or outage. Add --shipment with --delay "
                "or --loss, or compare policies on random risks with relot experiment."
            )
        answer = [
            *sentences.late_before(facts),
            trouble,
            *self._answer(),
            *self._why_not_optimize(),
        ]
        if trouble:
            flag = shell_command(["--policy", best.spec.argument]) if best.spec.argument else ""
            whole = f"; relot run with {flag} gives all of it" * bool(flag)
            answer += [
                f"This is the plan of {best.policy} in short{whole}.",
                *sentences.to_do(facts),
            ]
        answer += [sentences.unit_days(scenario, None).strip(), sentences.known(scenario, facts)]
        timelines = [(outcome.label, outcome.result) for outcome in self.outcomes]
        return View(
            f"{scenario.name}: policies compared",
            [sentence for sentence in answer if sentence],
            [table for table in (self._costs(), self._orders()) if table.rows],
            [
                chart("costs", "Harm by policy", self.plot_costs),
                Chart("gantt", "The plan under each policy", self.gantt_figure, timelines),
            ],
            {"comparison": self.table, "orders": self.orders_table},
            warnings,
            scenario,
        )

    def _costs(self) -> Table:
        rows, harms = [], self._harms
        for at, outcome in enumerate(self.outcomes):
            each = self.recoveries[outcome.policy]
            amounts = each.costs.harm, *(parts[at] for parts in harms.values()), each.costs.extra
            counts = (f"{len(found):,}" for found in (each.late_orders, each.changes))
            rows.append([outcome.label, *map(money, amounts), *counts])
        columns = ["Policy", "Harm", *harms, "Extra", "Orders hit", "Changes"]
        return Table("Costs", columns, rows, HARM_NOTE)

    def _orders(self) -> Table:
        each = [recovery.facts for recovery in self.recoveries.values()][:5]
        hit = {order.id for facts in each for order in facts.late_orders}
        every = zip(*(facts.result.orders for facts in each), strict=True)
        rows, minor = list[list[str]](), set[int]()
        for fates in sorted(every, key=lambda fates: fates[0].due):
            if (order := fates[0]).id in hit:
                if not any(order.id in facts.roots.worse for facts in each[:2]):
                    minor.add(len(rows))
                rows.append([each[0].name(order.id), due_day(order.due, self.scenario.start)])
                for fate in fates:
                    late = [days(wait) for wait in [each[0].late_by(fate)] if wait]
                    late += [f"{units(fate.cancelled)} cancelled"] * (fate.cancelled > 0)
                    rows[-1].append(", ".join(late) or "-")
        columns = ["Order", "Due", *list(self.recoveries)[:5]]
        return Listing("How late each order is", columns, rows, minor=minor, names=["Order"])
