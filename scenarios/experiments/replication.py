"""One replication of one policy: the unit of work, and the measures that it yields."""

import time
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

from relot.policies.loading.spec import PolicySpec
from relot.policies.optimize import Optimize
from relot.scenarios.experiments.draws import PlantDraw, draw_disruptions, years_of
from relot.scenarios.files.scenario import PlantScenario, Scenario
from relot.sim import DAYS_PER_YEAR, RelotError, summarize
from relot.sim.limits import TOLERANCE

WORDS = {
    "extra_per_year": ("Extra cost a year", 1.0),
    "total_per_year": ("Total cost a year", 1.0),
    "setup_per_year": ("Set-up cost a year", 1.0),
    "holding_per_year": ("Holding cost a year", 1.0),
    "backorder_per_year": ("Backorder cost a year", 1.0),
    "lost_sales_per_year": ("Lost sales a year", 1.0),
    "fill_rate": ("Units delivered (%)", 100.0),
    "on_time": ("Units on time (%)", 100.0),
    "mean_wait": ("Mean wait (days)", DAYS_PER_YEAR),
    "longest_wait": ("Longest wait (days)", DAYS_PER_YEAR),
    "recovery_time": ("Time off the calendar (days)", DAYS_PER_YEAR),
    "disruptions": ("Disruptions", 1.0),
    "run_on_cycles": ("Cycles to recover after the last", 1.0),
}
"""Each measure's name for readers, and the factor that gives it in their unit."""

MEASURES = tuple(WORDS)
"""Those of the chain."""

WORDS |= {
    "premium_per_year": ("Premiums a year", 1.0),
    "orders_on_time": ("Orders on time in full (%)", 100.0),
}
_COSTS = [name.removesuffix("_per_year") for name in WORDS if name.endswith("_per_year")]
WORDS |= {name: (WORDS[f"{name}_per_year"][0].removesuffix(" a year"), 1.0) for name in _COSTS}
PLANT_MEASURES = tuple(name for name in WORDS if name not in ("recovery_time", "run_on_cycles"))
SHARES = ("fill_rate", "on_time", "orders_on_time")

CUT = -1.0
"""In place of how late an order was, if some of it was never delivered."""


def measures_of(scenario: Scenario) -> tuple[str, ...]:
    """The measures that a replication yields."""
    return PLANT_MEASURES if isinstance(scenario, PlantScenario) else MEASURES


def columns_of(scenario: Scenario) -> tuple[str, ...]:
    """The measures, and then how late each order of a plant was."""
    orders = scenario.plant.plan.orders if isinstance(scenario, PlantScenario) else ()
    return *measures_of(scenario), *(f"order {order.id}" for order in orders)


def span_of(scenario: Scenario, cycles: int) -> float:
    """The years of a replication."""
    if isinstance(scenario, PlantScenario):
        return years_of(scenario)
    return cycles * scenario.chain.ideal.cycle


def usual_cost(scenario: Scenario) -> float:
    """The cost a year if nothing goes wrong."""
    if isinstance(scenario, PlantScenario):
        return scenario.plant.undisrupted.costs.total / years_of(scenario)
    return scenario.chain.ideal.annual_cost


class Case(NamedTuple):
    """A scenario and the policy to run it under."""

    scenario: Scenario
    policy: PolicySpec


class Task(NamedTuple):
    """Some replications of the case with this ``number``, handed to a worker together."""

    number: int
    case: Case
    replications: Sequence[int]
    seed: int
    cycles: int


class Outcome(NamedTuple):
    """Each replication's measures or why it failed, and how long they all took."""

    rows: dict[int, tuple[float, ...]]
    errors: dict[int, str]
    seconds: float


def run_task(task: Task) -> Outcome:
    """Run each replication. One that fails does not stop the others."""
    started = time.perf_counter()
    rows: dict[int, tuple[float, ...]] = {}
    errors, columns = {}, columns_of(task.case.scenario)
    for replication in task.replications:
        try:
            measures = replicate(task.case, task.seed, replication, task.cycles)
            rows[replication] = tuple(measures[name] for name in columns)
        except RelotError as error:
            errors[replication] = str(error)
        except (Exception, SystemExit) as error:
            errors[replication] = f"{type(error).__name__}: {error}"
    return Outcome(rows, errors, time.perf_counter() - started)


def replicate(case: Case, seed: int, replication: int, cycles: int) -> dict[str, float]:
    """Disrupt shipments 1 to ``cycles`` and run on until the chain has recovered."""
    if isinstance(case.scenario, PlantScenario):
        return _of_plant(PlantDraw(case.scenario, seed, replication), case.policy)
    scenario, chain = case.scenario, case.scenario.chain
    drawn = draw_disruptions(scenario, seed=seed, replication=replication, cycles=cycles)
    tally = count()  # Counts disruptions as they are read, without keeping them.
    hits = (hit for hit, _ in zip(drawn, tally, strict=False))
    summary = summarize(
        chain, hits, case.policy.create(), closures=scenario.closures, cycles=cycles
    )
    costs, service, years = summary.costs, summary.service, cycles * chain.ideal.cycle
    # Of the cycles after the last one, only what the disruptions added belongs to these years.
    run_on = summary.cycles - cycles
    setup = chain.supplier.setup_cost + chain.manufacturer.setup_cost
    return {
        "extra_per_year": costs.extra / years,
        "total_per_year": chain.ideal.annual_cost + costs.extra / years,
        "setup_per_year": (costs.setup - run_on * setup) / years,
        "holding_per_year": (costs.holding - run_on * (chain.ideal.cycle_cost - setup)) / years,
        "backorder_per_year": costs.backorder / years,
        "lost_sales_per_year": costs.lost_sales / years,
        "fill_rate": service.fill_rate,
        "on_time": service.on_time,
        "mean_wait": service.mean_wait,
        "longest_wait": service.longest_wait,
        "recovery_time": service.recovery_time,
        "disruptions": float(next(tally)),
        "run_on_cycles": float(run_on),
    }


def without_reasons(spec: PolicySpec) -> Any:
    """A new policy. Nobody reads the optimizer's reasons here, which take half of its time."""
    policy = spec.create()
    if isinstance(policy, Optimize) and getattr(policy, "explain", False):
        return spec.with_options({"explain": False}).create()
    return policy


def _of_plant(draw: PlantDraw, spec: PolicySpec) -> dict[str, float]:
    result = draw.simulate(without_reasons(spec), review=spec.name == "manual")
    costs, years, instant = vars(result.costs), years_of(draw.scenario), result.network.instant
    late = {}
    for order in result.orders:
        wait = 0.0 if order.delivered is None else order.delivered - order.due
        cut = order.cancelled > TOLERANCE * order.quantity
        late[f"order {order.id}"] = CUT if cut else wait if wait > instant else 0.0
    return {
        **costs,
        **{f"{name}_per_year": cost / years for name, cost in costs.items()},
        **vars(result.service),
        "orders_on_time": list(late.values()).count(0.0) / len(late) if late else 1.0,
        "disruptions": float(len(draw.disruptions) + len(draw.closures) + len(draw.outages)),
        **late,
    }
