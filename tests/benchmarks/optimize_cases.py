"""The random chains and disruptions on which the policy `optimize` is judged."""

from contextlib import suppress

import numpy as np

from relot.policies import CatchUp, Optimize
from relot.policies.optimize.horizon import horizon
from relot.sim import Disruption, InputError, simulate
from support import PAPER, changed, random_chain


def random_case(number):
    """A chain of the paper's kind, with every parameter drawn, and a hit on shipment 1.

    Half the chains lie near the paper's. The others span orders of magnitude, and half of those
    fix their lot. As in the paper, a delay lasts up to 13 idle times. A quarter of the losses
    drawn are total.
    """
    rng, chain = np.random.default_rng([2019, number]), None
    while chain is None:
        with suppress(InputError):  # The set-ups do not fit into the economic cycle.
            if number % 4 == 0:
                chain = random_chain(rng)
            elif number % 4 == 1:
                chain = changed(random_chain(rng), manufacturer={"lot_size": None})
            else:
                chain = near_the_papers(rng)
    delay = min(13 * chain.ideal.idle, 3 * chain.ideal.cycle) * rng.random()
    loss = 1.0 if rng.random() < 0.25 else rng.random()
    return chain, Disruption(1, *[(delay, 0.0), (0.0, loss), (delay, loss)][number % 3])


def near_the_papers(rng):
    def near(part, *names):
        return {name: getattr(part, name) * rng.uniform(0.2, 3) for name in names}

    per_unit, costs = int(rng.integers(1, 4)), ("holding_cost", "setup_cost", "setup_time")
    supply, making = PAPER.demand.rate * rng.uniform(1.15, 2.5, 2)
    return changed(
        PAPER,
        demand=near(PAPER.demand, "backorder_cost", "lost_sale_cost"),
        supplier={"rate": supply * per_unit, **near(PAPER.supplier, *costs)},
        manufacturer={
            "rate": making,
            "material_per_unit": per_unit,
            **near(PAPER.manufacturer, *costs),
        },
    )


def judged_cycles(chain, hit):
    """The cycles that the independent search may change, and whether more always save more.

    That is two more than the longest recovery, so a search that looks too few cycles ahead is
    found out. But where the ideal plan is not the cheapest way to run the chain, each further
    cycle saves something whatever the disruption, as it does where waiting is free. There both
    searches get the same cycles.
    """
    cycles = 2 + max(simulate(chain, [hit], policy).cycles for policy in (CatchUp(), Optimize()))
    blip = Disruption(1, delay=1e-7 * chain.ideal.cycle)
    if chain.demand.backorder_cost and simulate(chain, [blip], Optimize(cycles)).costs.extra >= 0:
        return cycles, False
    return horizon(simulate(chain, [hit], CatchUp()).replans[0].state), True
