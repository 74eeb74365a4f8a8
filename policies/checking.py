"""Trying a policy on random disruptions."""

import re
from dataclasses import dataclass, field, fields, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal

from relot.policies.loading.spec import PolicyChoice, PolicySpec, policy_spec
from relot.policies.loading.tracebacks import own_traceback
from relot.policies.plant_cases import PlantCase, random_plant_case, sample_plant
from relot.policies.rules.wait import Wait
from relot.sim import (
    DAYS_PER_YEAR,
    Chain,
    Closure,
    Demand,
    Disruption,
    Link,
    Manufacturer,
    RelotError,
    Result,
    Supplier,
    simulate,
)
from relot.sim.errors import bad_value, checked_count
from relot.sim.plant import Plant, PlantPlan, PlantState

if TYPE_CHECKING:
    from numpy.random import Generator

MAX_RUNS = 100_000

_PAPERS_CHAIN = Chain(
    Demand(rate=100_000, backorder_cost=20, lost_sale_cost=10),
    Supplier(rate=240_000, holding_cost=0.5, setup_cost=80, setup_time=0.0008),
    Manufacturer(
        rate=120_000, holding_cost=0.8, setup_cost=120, setup_time=0.0006, material_per_unit=2
    ),
)


@dataclass(frozen=True)
class Case:
    """A chain and what goes wrong on it."""

    chain: Chain = field(repr=False)
    disruptions: tuple[Disruption, ...]
    closures: tuple[Closure, ...] = ()

    def simulate(self, policy: PolicyChoice) -> Result:
        """Run the case again, for instance under a debugger."""
        return self.run(policy_spec(policy).create())

    def run(self, policy: Any) -> Result:
        """`simulate` with an instance."""
        return simulate(self.chain, self.disruptions, policy, closures=self.closures)

    def __str__(self) -> str:
        events = [
            f"shipment {hit.shipment} is {hit.delay * DAYS_PER_YEAR:,.1f} days late "
            f"and loses {hit.loss:.0%}"
            for hit in self.disruptions
        ]
        events += [
            f"the link is closed from day {closure.start * DAYS_PER_YEAR:,.1f} "
            f"to day {closure.end * DAYS_PER_YEAR:,.1f}"
            for closure in self.closures
        ]
        features = ", ".join(_features(self.chain))
        return "; ".join(events) + (f" (with {features})" if features else "")


@dataclass(frozen=True)
class Failure:
    """A case in which a policy raised, had its plan refused or did not repeat itself."""

    case: Case | PlantCase
    message: str
    traceback: str = ""

    def __str__(self) -> str:
        return f"{self.case}\n{self.traceback}{self.message}"


@dataclass(frozen=True, repr=False)
class PolicyCheck:
    """What `check_policy` found. It is true if no run failed, and lists the simplest failure first.

    ``mean_extra`` and ``mean_extra_of_wait`` are over the runs that passed, if any did.
    """

    policy: str
    runs: int
    failures: tuple[Failure, ...]
    mean_extra: float | None
    mean_extra_of_wait: float | None
    kind: Literal["chain", "plant"] = "chain"

    def __bool__(self) -> bool:
        return not self.failures

    @property
    def verdict(self) -> str:
        """How many runs passed or failed, as a sentence."""
        count = f"failed {len(self.failures):,} of" if self.failures else "passed"
        where = " on a plant" if self.kind == "plant" else ""
        return f"{self.policy} {count} {self.runs:,} random runs{where}."

    def __repr__(self) -> str:
        if self.failures:
            return f"{self.verdict} The simplest: {self.failures[0]}"
        return (
            f"{self.verdict} Its mean extra cost was "
            f"{self.mean_extra:,.0f}, against {self.mean_extra_of_wait:,.0f} for wait."
        )


def check_policy(
    policy: PolicyChoice,
    chain: Chain | Plant | None = None,
    *,
    runs: int = 100,
    seed: int = 0,
    plant: bool = False,
) -> PolicyCheck:
    """Try a policy on random delays, losses and closures, which may overlap.

    A run fails if the policy raises, a plan is refused, the chain never recovers, or a fresh
    instance decides otherwise on the same case. Without ``chain``, the runs use the paper's chain,
    half of them with a random mix of lead time, late news, spoilage, patience and safety stock.
    ``chain`` may also be a `Plant`. With ``plant``, or if the policy turns out to be written for
    plants, the runs use a small one that is built in.
    """
    from numpy.random import default_rng

    spec = policy_spec(policy)
    runs = checked_count("runs", runs, most=MAX_RUNS)
    seed = checked_count("seed", seed, least=0, most=2**63 - 1)
    if chain is not None and not isinstance(chain, Chain | Plant):
        cure = "give a Chain or a Plant, such as scenario.chain or scenario.plant"
        raise bad_value("chain", type(chain).__name__, cure)
    if plant and isinstance(chain, Chain):
        raise bad_value("plant", plant, "the scenario is a chain; leave out one of the two")
    chain = chain or (sample_plant() if plant else None)
    failures, extras, baseline = [], [], []
    for run in range(runs):
        rng = default_rng([seed, run])
        place = chain or (_random_features(rng) if run % 2 else _PAPERS_CHAIN)
        case = (
            random_plant_case(rng, place) if isinstance(place, Plant) else _random_case(rng, place)
        )
        outcome = _try(spec, case)
        if isinstance(outcome, Failure):
            if chain is None and _wants_a_plant(outcome):
                return check_policy(spec, runs=runs, seed=seed, plant=True)
            failures.append(outcome)
        else:
            extras.append(outcome)
            baseline.append(case.run(Wait()).costs.extra)
    failures.sort(key=lambda failure: _complexity(failure.case))
    if failures:
        failures[0] = _simplest(spec, failures[0])
    means = (fmean(extras), fmean(baseline)) if extras else (None, None)
    check = PolicyCheck(spec.label, runs, tuple(failures), *means)
    return replace(check, kind="plant") if isinstance(chain, Plant) else check


def _wants_a_plant(failure: Failure) -> bool:
    """Whether the policy said so, or asked a chain for something that only a plant has."""
    found = re.search(r"'(State|Plan)' object has no attribute '(\w+)'", failure.message)
    if found is None:
        return "is for plants" in failure.message or "PlantPlan" in failure.message
    kind = PlantState if found[1] == "State" else PlantPlan
    return hasattr(kind, found[2]) or found[2] in {each.name for each in fields(kind)}


def _try(spec: PolicySpec, case: Case | PlantCase) -> Failure | float:
    """The extra cost of a case, or why there is none."""
    try:
        first, second = case.run(spec.create()), case.run(spec.create())
    except RelotError as error:
        return Failure(case, str(error), own_traceback(error))
    made = [run.lots if isinstance(run, Result) else run.plan.queue() for run in (first, second)]
    if made[0] != made[1]:
        return Failure(
            case,
            "two runs of this case made different plans; keep what the policy remembers on its "
            "instance, and give it a random generator of its own with a fixed seed",
        )
    return first.costs.extra


def _simplest(spec: PolicySpec, failure: Failure) -> Failure:
    """Leave out every disruption, closure and outage that the failure does not need."""
    case = failure.case
    if _complexity(case)[1] > 1:
        for name in ("outages", "closures", "disruptions"):
            events: Any = getattr(case, name, ())
            for index in range(len(events)):
                fewer = replace(case, **{name: events[:index] + events[index + 1 :]})
                if isinstance(outcome := _try(spec, fewer), Failure):
                    return _simplest(spec, outcome)
    return failure


def _complexity(case: Case | PlantCase) -> tuple[int, int]:
    if isinstance(case, PlantCase):
        return 0, len(case.disruptions) + len(case.closures) + len(case.outages)
    return len(_features(case.chain)), len(case.disruptions) + len(case.closures)


def _features(chain: Chain) -> list[str]:
    link, maker = chain.link, chain.manufacturer
    present = {
        "lead time": link.lead_time > 0,
        f'notice "{link.notice}"': link.notice != "departure",
        "spoilage": link.spoilage > 0,
        "patience": chain.demand.patience is not None,
        "material safety stock": maker.material_safety_stock > 0,
        "finished safety stock": maker.finished_safety_stock > 0,
    }
    return [name for name, there in present.items() if there]


def _random_features(rng: "Generator") -> Chain:
    base, ideal = _PAPERS_CHAIN, _PAPERS_CHAIN.ideal

    def maybe(most: float) -> float:
        return rng.uniform(0, most) if rng.random() < 0.4 else 0.0

    return Chain(
        replace(base.demand, patience=maybe(2 * ideal.cycle) or None),
        base.supplier,
        replace(
            base.manufacturer,
            material_safety_stock=maybe(1.5 * ideal.supplier_lot_size),
            finished_safety_stock=maybe(1.5 * ideal.lot_size),
        ),
        Link(
            lead_time=maybe(2.5 * ideal.cycle),
            notice=("departure", "due", "arrival")[int(rng.integers(3))],
            spoilage=maybe(0.02),
        ),
    )


def _random_case(rng: "Generator", chain: Chain) -> Case:
    """The edges are where rules break, so no delay, whole cycles and a total loss are common."""
    cycle, hits = chain.ideal.cycle, []
    for shipment in sorted(rng.choice(6, rng.integers(1, 4), replace=False)):
        loss = float(rng.choice([0, rng.random(), rng.random(), 1]))
        cycles = [rng.random(), rng.random(), 1, 3 * rng.random(), *([0, 0] if loss else [])]
        hits.append(Disruption(int(shipment) + 1, float(rng.choice(cycles)) * cycle, loss))
    start = rng.uniform(0, 5) * cycle
    closure = Closure(start, start + rng.uniform(0, 2) * cycle)
    return Case(chain, tuple(hits), (closure,) if rng.random() < 0.25 else ())
