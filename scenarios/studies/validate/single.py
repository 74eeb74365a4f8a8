"""One scenario: its plan priced by the paper's formula and by simulation, and the bridge."""

from dataclasses import dataclass
from typing import Any, Final

import numpy as np

from relot.policies.loading.spec import PolicyChoice
from relot.scenarios.files.scenario import Scenario, ScenarioLike
from relot.scenarios.output.presenting import Axes, DataFrame, chart, frame
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import days, money, percent, ranges, units
from relot.scenarios.studies.choices import chain_scenario
from relot.scenarios.studies.run.costs import COST_KINDS
from relot.scenarios.studies.validate.check import (
    RESIDUAL_LIMIT,
    bridge_for,
    outside_the_model,
    relative,
    sole_disruption,
)
from relot.sim import InputError, Result
from relot.sim.analytic import Bridge, Difference, PaperCosts, Violation, violated_constraints
from relot.sim.analytic.bridge import CAUSES
from relot.sim.analytic.formula import lateness

_KINDS = COST_KINDS | {"backorder": "Backorder", "total": "Total"}
_BRIDGE = "From the printed total to the simulated total"
_FORMS: Final = ("published", "printed", "simulated")
_SHOWN_LOTS = 12


def only_chain(scenario: ScenarioLike) -> Scenario:
    """Load a scenario, and refuse a plant."""
    instead = "relot check looks for faults in a plant, and relot run prices its plan"
    return chain_scenario(scenario, "validate, which tests the paper's formula,", instead)


def validate(scenario: ScenarioLike, policy: PolicyChoice | None = None) -> "Validation":
    """Price a policy's plan by the paper's formula and by simulation, and explain the gap."""
    scenario = only_chain(scenario)
    spec = scenario.choose_policy(policy)
    result = scenario.simulate(spec)
    if outside := outside_the_model(result, scenario.disruptions, scenario.closures):
        return Validation(scenario, spec.label, result, None, (), outside)
    disruption = sole_disruption(scenario.disruptions)
    bridge = bridge_for(result, disruption)
    window = bridge.timeline.cycles[disruption.shipment - 1 :][: bridge.window]
    lots = [cycle.supplier_quantity for cycle in window], [cycle.quantity for cycle in window]
    violations = violated_constraints(scenario.chain, *lots, disruption.loss)
    return Validation(scenario, spec.label, result, bridge, violations, ())


@dataclass(frozen=True, repr=False)
class Validation(Presentable):
    """A simulation beside the paper's formula.

    For a scenario outside the paper's model, ``outside`` says why, and there is no ``bridge``.
    ``violations`` are the paper's constraints that the plan breaks, which a feasible plan may do.
    """

    scenario: Scenario
    policy: str
    result: Result
    bridge: Bridge | None
    violations: tuple[Violation, ...]
    outside: tuple[str, ...]

    @property
    def residual(self) -> float | None:
        """The simulated total, less the printed total and every difference."""
        return None if self.bridge is None else self.result.costs.total - self.bridge.total

    @property
    def passed(self) -> bool | None:
        """Whether the residual is within 1e-9 of the total; None if nothing was compared."""
        if (residual := self.residual) is None:
            return None
        return relative(residual, self.result.costs.total) <= RESIDUAL_LIMIT

    def __repr__(self) -> str:
        verdict = {True: "passed", False: "FAILED", None: "not comparable"}[self.passed]
        return f"<Validation of policy {self.policy!r}: {verdict}>"

    def costs_table(self) -> DataFrame:
        """One row a kind of cost: published, printed and simulated."""
        return frame(self._costs()).astype(float).rename_axis("cost").reset_index()

    def bridge_table(self) -> DataFrame:
        """The printed total, one row a cause, the residual and the simulated total."""
        return frame(self._lines())

    def lots_table(self) -> DataFrame:
        """The window's lots, and how late each is in years: by Eq. 15 and as simulated."""
        return frame(self._lots()).astype({"simulated_lateness": float})

    def plot_bridge(self, ax: Axes | None = None) -> Axes:
        """A waterfall from the printed total to the simulated one."""
        from relot.scenarios.studies.validate.charts import plot_bridge

        return plot_bridge([(line, _amount(line, digits=2)) for line in self._lines()], _BRIDGE, ax)

    def compared(self) -> Bridge:
        """The bridge, or an error that says why there is none."""
        if self.bridge is None:
            raise InputError(f"the scenario is outside the paper's model. {' '.join(self.outside)}")
        return self.bridge

    def to_dict(self) -> dict[str, Any]:
        costs, bridge = self._costs(), self.bridge
        return {
            "scenario": self.scenario.name,
            "policy": self.policy,
            "comparable": bridge is not None,
            "outside": list(self.outside),
            "passed": self.passed,
            "window": bridge.window if bridge else None,
            "cycles": self.result.cycles,
            "backorder": {
                "published": costs["published"]["backorder"],
                "printed": costs["printed"]["backorder"],
                "by_lot": self.result.backorder_by_lot,
                "by_unit": self.result.costs.backorder,
            },
            "total": {form: kinds["total"] for form, kinds in costs.items()},
            "costs": costs,
            "differences": [line._asdict() for line in bridge.differences] if bridge else [],
            "residual": self.residual,
            "residual_limit": RESIDUAL_LIMIT * self.result.costs.total,
            "violations": [violation._asdict() for violation in self.violations],
            "lots": self._lots() if bridge else [],
            "warnings": self._warnings(),
        }

    def view(self) -> View:
        title, warnings = f"Validation: {self.scenario.name}", self._warnings()
        if self.bridge is None:
            answer = [
                "This scenario is outside the paper's model, so the published and printed costs "
                "and the bridge cannot be given, and nothing was validated.",
                *self.outside,
                f"The simulated total under {self.policy} is {money(self.result.costs.total)}. "
                "To compare, validate one disruption of a chain without these features.",
            ]
            data = {"costs": self.costs_table}
            return View(title, answer, [self._costs_shown()], (), data, warnings, self.scenario)
        return View(
            title,
            self._answer(self.bridge),
            [self._costs_shown(), self._bridge_shown(), self._lots_shown()],
            [chart("bridge", _BRIDGE, self.plot_bridge)],
            {"costs": self.costs_table, "bridge": self.bridge_table, "lots": self.lots_table},
            warnings,
            self.scenario,
        )

    def _costs(self) -> dict[str, dict[str, float | None]]:
        bridge = self.bridge
        return {
            "published": _by_kind(bridge.published) if bridge else dict.fromkeys(_KINDS),
            "printed": _by_kind(bridge.printed) if bridge else dict.fromkeys(_KINDS),
            "simulated": {kind: getattr(self.result.costs, kind) for kind in _KINDS},
        }

    def _lines(self) -> list[Difference]:
        bridge, total = self.compared(), self.result.costs.total
        return [
            Difference("printed_total", float(bridge.printed.total), "Printed total"),
            *bridge.differences,
            Difference("residual", total - bridge.total, "Residual"),
            Difference("simulated_total", total, "Simulated total"),
        ]

    def _lots(self) -> list[dict[str, Any]]:
        disruption, chain = sole_disruption(self.scenario.disruptions), self.scenario.chain
        lots = self.result.lots[disruption.shipment - 1 :][: self.compared().window]
        arrays = np.array(disruption.delay), np.array([lot.quantity for lot in lots])
        published, printed = (lateness(chain, *arrays, form).tolist() for form in _FORMS[:2])
        late = (None if lot.finish is None else max(0.0, lot.finish - lot.due) for lot in lots)
        return [
            {name: getattr(lot, name) for name in ("cycle", "supplier_quantity", "quantity")}
            | {f"{form}_lateness": value for form, value in zip(_FORMS, values, strict=True)}
            for lot, *values in zip(lots, published, printed, late, strict=True)
        ]

    def _answer(self, bridge: Bridge) -> list[str]:
        total, published = self.result.costs.total, float(bridge.published.total)
        residual = total - bridge.total
        size = f"{residual:.3g}, or {relative(residual, total):.1g} of the total"
        verdict = (
            f"Passed: every difference from the printed formula is explained (residual {size})."
            if self.passed
            else f"FAILED: the formulas and the simulation disagree by {size}, "
            f"where the limit is {RESIDUAL_LIMIT:g}."
        )
        answer = [
            verdict,
            f"The plan of {self.policy} costs {money(total)} when simulated. The paper's formula "
            f"gives {money(published)} in its published form and "
            f"{money(float(bridge.printed.total))} as printed.",
        ]
        largest = max(bridge.differences, key=lambda line: abs(line.amount))
        if largest.amount:
            cause = largest.description[0].lower() + largest.description[1:]
            share = f", {percent(abs(largest.amount) / total)} of the total" if total else ""
            answer.append(f"The largest difference ({_amount(largest)}{share}): {cause}.")
        for number in sorted({violation.constraint for violation in self.violations}):
            broken = [each for each in self.violations if each.constraint == number]
            first = sole_disruption(self.scenario.disruptions).shipment - 1
            cycles = [first + each.cycle for each in broken if each.cycle is not None]
            where = f" in cycle{'s' * (len(cycles) > 1)} {ranges(cycles)}" if cycles else ""
            answer.append(
                f"The plan can be run, but breaks the paper's constraint {number}{where}: "
                f"{broken[0].rule}."
            )
        return answer

    def _warnings(self) -> list[str]:
        scenario, warnings = self.scenario, []
        if scenario.risks or scenario.history:
            warnings.append(
                "Risks and history are not drawn: only the listed disruptions are validated."
            )
        if not self.result.replans:
            warnings.append("Nothing is disrupted; give a delay or a loss to validate a recovery.")
        return warnings

    def _costs_shown(self) -> Table:
        costs, result = self._costs(), self.result
        rows = [
            [label, *("-" if (cost := of[kind]) is None else money(cost) for of in costs.values())]
            for kind, label in _KINDS.items()
        ]
        note = (
            f"Simulated backorders count each unit's wait. By lot, as the paper counts, they are "
            f"{money(result.backorder_by_lot)}."
        )
        if self.bridge:
            note += f" Cycles priced: {self.bridge.window:,} by the formula, "
            note += f"{result.cycles:,} simulated."
        return Table("Costs", ["Cost", "Published", "Printed", "Simulated"], rows, note)

    def _bridge_shown(self) -> Table:
        rows = [[line.description, _amount(line)] for line in self._lines()]
        note = "Each cause is priced by its own formula, without the simulation."
        return Table(_BRIDGE, ["", "Amount"], rows, note)

    def _lots_shown(self) -> Table:
        lots = self._lots()
        rows = []
        for cycle, supplied, made, *times in (lot.values() for lot in lots[:_SHOWN_LOTS]):
            late = ("-" if time is None else days(time) for time in times)
            rows.append([str(cycle), units(supplied), units(made), *late])
        columns = ["Cycle", "Supplier", "Manufacturer", "Published", "Printed", "Simulated"]
        note = f"The first {_SHOWN_LOTS} of {len(lots):,} lots." if len(lots) > len(rows) else ""
        return Table("The lots, and how late each ends", columns, rows, note)


def _amount(line: Difference, digits: int = 3) -> str:
    if line.cause not in CAUSES:
        return f"{line.amount:.{digits}g}" if line.cause == "residual" else money(line.amount)
    return "+" * (line.amount > 0) + money(line.amount) if line.amount else "0"


def _by_kind(costs: PaperCosts) -> dict[str, float | None]:
    setup = costs.supplier_setup + costs.manufacturer_setup
    holding = costs.supplier_holding + costs.manufacturer_holding
    amounts = setup, holding, costs.backorder, costs.lost_sales, costs.total
    return dict(zip(_KINDS, map(float, amounts), strict=True))
