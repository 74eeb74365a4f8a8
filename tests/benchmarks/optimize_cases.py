"""The random chains and disruptions on which the policy `optimize` is judged."""

import numpy as np

from relot.policies import Wait
from relot.policies.optimize.horizon import horizon
from relot.sim import Disruption, InputError, simulate
from support import changed, random_chain


def random_case(number):
    """A chain of the paper's kind, with every parameter drawn, and a hit on shipment 1.

    Every other chain makes its economic lot and the rest a fixed one. As in the paper, a delay
    lasts up to 13 idle times. A quarter of the losses drawn are total.
    """
    rng = np.random.default_rng([2019, number])
    chain = random_chain(rng)
    while number % 2:
        try:
            chain = changed(chain, manufacturer={"lot_size": None})
            break
        except InputError:  # The set-ups do not fit into the economic cycle.
            chain = random_chain(rng)
    delay = min(13 * chain.ideal.idle, 3 * chain.ideal.cycle) * rng.random()
    loss = 1.0 if rng.random() < 0.25 else rng.random()
    return chain, Disruption(1, *[(delay, 0.0), (0.0, loss), (delay, loss)][number % 3])


def judged_cycles(chain, hit):
    """The cycles that both searches may change. Without a bound neither would have a least cost."""
    return horizon(simulate(chain, [hit], Wait()).replans[0].state)
