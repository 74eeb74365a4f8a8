"""Random chains, disruptions and plans, made to reach the corners of the timeline."""

import math
from dataclasses import dataclass
from typing import ClassVar

from numpy.random import Generator

from relot.policies import CatchUp, Paper, Wait
from relot.sim import (
    DAYS_PER_YEAR,
    Chain,
    Demand,
    Disruption,
    Draft,
    Link,
    Manufacturer,
    Plan,
    Policy,
    State,
    Supplier,
)

_LINKS = (Link(notice="departure"), Link(notice="due"), Link(notice="arrival"))


def _between(rng: Generator, low: float, high: float) -> float:
    """Evenly spread over the orders of magnitude."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _one_of(rng: Generator, *values: float) -> float:
    return values[rng.integers(len(values))]


def random_chain(rng: Generator) -> Chain:
    """A chain without buffers. One in three has a link that the paper does not have."""
    demand, cycle = _between(rng, 1e2, 1e7), _between(rng, 0.005, 0.3)
    per_unit, price = _between(rng, 0.25, 8), _between(rng, 1, 100)
    holding = price * rng.uniform(0.02, 0.3)
    supplier_load, maker_load = rng.uniform(0.3, 0.9), rng.uniform(0.3, 0.9)

    def stage(output: float, load: float, holding_cost: float) -> dict[str, float]:
        cost = holding * demand * cycle**2 * _between(rng, 0.05, 1)
        time = 0.0 if rng.random() < 0.1 else rng.uniform(0, 0.5) * (1 - load) * cycle
        setup = {"setup_cost": cost, "setup_time": time}
        return {"rate": output / load, "holding_cost": holding_cost, **setup}

    link, storage = Link(), 0.0
    if rng.random() < 1 / 3:
        notice = _LINKS[rng.integers(3)].notice
        spoilage = 1 - rng.uniform(0.6, 1) ** (1 / (DAYS_PER_YEAR * cycle))
        link = Link(
            lead_time=cycle * _one_of(rng, 0, 1, rng.uniform(0, 3), rng.uniform(0, 3)),
            notice=notice,
            # Goods that spoil while overdue call for one plan after another, not for one.
            spoilage=0.0 if notice == "arrival" else _one_of(rng, 0, spoilage),
            holding_cost=_one_of(rng, 0, rng.random() * holding / per_unit),
        )
        storage = _one_of(rng, 0, rng.random() * holding / per_unit)
    backorder_cost = price / cycle * _between(rng, 0.02, 2)
    supplier_holding = holding / per_unit * rng.uniform(0.1, 1)
    return Chain(
        Demand(rate=demand, backorder_cost=backorder_cost, lost_sale_cost=price),
        Supplier(**stage(demand * per_unit, supplier_load, supplier_holding)),
        Manufacturer(
            **stage(demand, maker_load, holding),
            material_per_unit=per_unit,
            lot_size=demand * cycle,
            material_holding_cost=storage,
        ),
        link,
    )


def random_disruption(rng: Generator, chain: Chain) -> Disruption:
    """A delay, a loss or both, which may be exactly some cycles or the whole shipment."""
    kind = rng.integers(3)
    cycles = _one_of(rng, rng.random(), rng.random(), rng.uniform(1, 5), float(rng.integers(1, 3)))
    loss = _one_of(rng, rng.random(), rng.random(), rng.random(), 1)
    return Disruption(
        int(_one_of(rng, 1, 1, 2, 5)),
        0.0 if kind == 1 else cycles * chain.ideal.cycle,
        0.0 if kind == 0 else loss,
    )


def random_policy(rng: Generator) -> Policy:
    """The paper's heuristics, another built-in rule, or half of the time arbitrary lots."""
    window = int(rng.integers(1, 9))
    rules: tuple[Policy, ...] = (Paper(window), Paper(window), Paper(), Wait(), CatchUp())
    return rules[rng.integers(len(rules))] if rng.random() < 0.5 else RandomLots(rng, window)


@dataclass(frozen=True)
class RandomLots:
    """Arbitrary lots, cut or topped up until they balance. Runs are skipped, starved and early."""

    name: ClassVar[str] = "random lots"

    rng: Generator
    window: int

    def plan(self, state: State) -> Plan:
        """Answer the first news of a delay or a loss."""
        if state.hit_cycle is None or state.earlier_disruptions:
            return Wait().plan(state)
        rng, draft, ideal = self.rng, Draft(state), state.chain.ideal
        last = state.hit_cycle + self.window - 1
        for cycle in range(state.first_cycle, last + 1):
            runs, index = state.cycle(cycle), draft.index(cycle)
            for run, lots, usual in (
                (runs.supplier, draft.supplier_quantities, ideal.supplier_lot_size),
                (runs.manufacturer, draft.quantities, ideal.lot_size),
            ):
                if run.status != "done":
                    share = _one_of(rng, 0, 1, 2 * rng.random(), 2 * rng.random())
                    lots[index] = max(run.made, share * usual)
        draft.drop_surplus()
        order = int(rng.integers(state.first_cycle, last + 1))
        draft.cancel(order, max(0.0, draft.output_gap()) * _one_of(rng, 0, rng.random(), 1))
        draft.change_run(last, draft.output_gap())
        draft.change_supply(last, max(0.0, draft.material_gap()) * _one_of(rng, 0, 1))
        draft.replace_material()
        return draft.plan("random lots", through=last)
