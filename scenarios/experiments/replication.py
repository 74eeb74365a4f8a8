"""One replication of one policy: the unit of work, and the measures that it yields."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from relot.policies.spec import PolicySpec
from relot.scenarios.experiments.draws import draw_disruptions
from relot.sim import Disruption, RelotError, summarize

if TYPE_CHECKING:
    from relot.scenarios.scenario import Scenario


class Measures(NamedTuple):
    """What one replication gave. The four kinds of cost add up to ``total_per_year``."""

    extra_per_year: float
    total_per_year: float
    setup_per_year: float
    holding_per_year: float
    backorder_per_year: float
    lost_sales_per_year: float
    fill_rate: float
    on_time: float
    mean_wait: float
    longest_wait: float
    recovery_time: float
    disruptions: float
    run_on_cycles: float


MEASURES = Measures._fields


class Case(NamedTuple):
    """A scenario and the policy to run it under."""

    scenario: "Scenario"
    policy: PolicySpec


class Task(NamedTuple):
    """Some replications of one case, handed to a worker together."""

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
    errors = {}
    for replication in task.replications:
        try:
            rows[replication] = tuple(replicate(task.case, task.seed, replication, task.cycles))
        except RelotError as error:
            errors[replication] = str(error)
        except (Exception, SystemExit) as error:
            errors[replication] = f"{type(error).__name__}: {error}"
    return Outcome(rows, errors, time.perf_counter() - started)


def replicate(case: Case, seed: int, replication: int, cycles: int) -> Measures:
    """Disrupt shipments 1 to ``cycles`` and run on until the chain has recovered."""
    scenario, chain = case.scenario, case.scenario.chain
    hits = _Counted(draw_disruptions(scenario, seed=seed, replication=replication, cycles=cycles))
    summary = summarize(
        chain, hits, case.policy.create(), closures=scenario.closures, cycles=cycles
    )
    costs, service, years = summary.costs, summary.service, cycles * chain.ideal.cycle
    # Of the cycles after the last one, only what the disruptions added belongs to these years.
    run_on = summary.cycles - cycles
    setup = chain.supplier.setup_cost + chain.manufacturer.setup_cost
    return Measures(
        extra_per_year=costs.extra / years,
        total_per_year=chain.ideal.annual_cost + costs.extra / years,
        setup_per_year=(costs.setup - run_on * setup) / years,
        holding_per_year=(costs.holding - run_on * (chain.ideal.cycle_cost - setup)) / years,
        backorder_per_year=costs.backorder / years,
        lost_sales_per_year=costs.lost_sales / years,
        fill_rate=service.fill_rate,
        on_time=service.on_time,
        mean_wait=service.mean_wait,
        longest_wait=service.longest_wait,
        recovery_time=service.recovery_time,
        disruptions=float(hits.count),
        run_on_cycles=float(run_on),
    )


class _Counted:
    """Counts disruptions as they are read, without keeping them."""

    def __init__(self, disruptions: Iterable[Disruption]) -> None:
        self._disruptions, self.count = disruptions, 0

    def __iter__(self) -> Iterator[Disruption]:
        for disruption in self._disruptions:
            self.count += 1
            yield disruption
