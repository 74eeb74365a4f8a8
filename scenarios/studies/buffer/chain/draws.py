"""Choosing the draws on which the chain's safety stocks are compared."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from relot.scenarios.experiments.draws import draw_disruptions
from relot.scenarios.files.distributions import Floats
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.studies.buffer.study import Draws
from relot.sim import InputError, LimitError
from relot.sim.limits import MAX_CYCLES

MOST_CYCLES_A_HIT = 20_000
_POOL_HITS = 20_000
_QUANTILES = (0.0, 0.25, 0.5, 0.7, 0.85, 0.95)
_CLOSE_CYCLES = 4


def hits_per_cycle(scenario: Scenario, seed: int) -> float:
    """How often a shipment is late or short, from a long draw."""
    drawn = draw_disruptions(scenario, seed=seed, cycles=MAX_CYCLES)
    read = list(islice(drawn, _POOL_HITS))
    hits = {hit.shipment for hit in read if hit.delay or hit.loss}
    if not hits:
        raise InputError(
            f"{scenario.source or scenario.name}: the risks delay or damage no shipment, so no "
            "safety stock pays; give a [[risk]] a probability above 0 and a delay or a loss"
        )
    rate = len(hits) / (read[-1].shipment if len(read) == _POOL_HITS else MAX_CYCLES)
    if rate < 1 / MOST_CYCLES_A_HIT:
        raise LimitError(
            f"{scenario.source or scenario.name}: fewer than 1 in {MOST_CYCLES_A_HIT:,} shipments "
            "are hit, which is too rare to sample; check the probability, or price one such "
            "disruption with relot stress"
        )
    return rate


def typical_draws(scenario: Scenario, seed: int, cycles: int, count: int, rate: float) -> Draws:
    """The ``count`` replications out of many whose hits together are most like the long run's.

    A slow policy can price each stock on a few dozen hits only, and as many taken blindly would
    often lack the long delays that safety stock is for, or hold too many.
    """
    size = max(2 * count, min(400, math.ceil(_POOL_HITS / (rate * cycles))))
    pool = [_hits(scenario, Draws(seed, cycles, [number])) for number in range(1, size + 1)]
    features = _features(pool)
    excess = (features - features.mean(axis=0)) / np.maximum(features.std(axis=0), 1e-12)
    chosen: list[int] = []
    # After the first round each choice is made again, now knowing all the others.
    for turn in range(3 * count):
        if turn >= count:
            chosen.pop(0)
        misfit = np.square(excess + excess[chosen].sum(axis=0)).sum(axis=1)
        misfit[chosen] = np.inf
        chosen.append(int(misfit.argmin()))
    return Draws(seed, cycles, sorted(index + 1 for index in chosen))


def worst_hit(scenario: Scenario, draws: Draws) -> float:
    """The most that one hit of these draws holds back and destroys, in lots."""
    return float(_hits(scenario, draws)[:, 1:].sum(axis=1).max(initial=0.01))


def _hits(scenario: Scenario, draws: Draws) -> Floats:
    """One row a hit: its shipment, its delay in cycles and its loss with spoilage."""
    link, cycle = scenario.chain.link, scenario.chain.ideal.cycle
    rows = [
        (hit.shipment, hit.delay / cycle, 1 - (1 - hit.loss) * link.unspoiled(hit.delay))
        for number in draws.replications
        for hit in draw_disruptions(
            scenario, seed=draws.seed, replication=number, cycles=draws.cycles
        )
        if hit.delay or hit.loss
    ]
    return np.array(rows, dtype=float).reshape(-1, 3)


def _features(pool: Sequence[Floats]) -> Floats:
    """For each replication: its hits, how far they pass several sizes, and how they bunch."""
    every = np.concatenate(pool)[:, 1:]
    levels = np.quantile(every, _QUANTILES, axis=0) if len(every) else np.zeros((1, 2))
    rows = []
    for hits in pool:
        beyond = np.maximum(hits[:, None, 1:] - levels, 0).sum(axis=0).ravel()
        sizes, close = hits[:, 1:].sum(axis=1), np.diff(hits[:, 0]) <= _CLOSE_CYCLES
        rows.append([len(hits), *beyond, (sizes[1:] * sizes[:-1] * close).sum()])
    return np.array(rows, dtype=float)
