"""Choosing the draws on which safety stocks are compared, and pricing stocks on them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.experiments.draws import draw_disruptions
from relot.scenarios.experiments.replication import Case, replicate
from relot.scenarios.experiments.runner import Progress, Runner, Sample, check_size
from relot.scenarios.files.distributions import Floats
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.studies.buffer.search import Candidate, Stock, holding_per_year
from relot.sim import InputError, LimitError, PolicyError
from relot.sim.limits import MAX_CYCLES

MOST_CYCLES_A_HIT = 20_000
_POOL_HITS = 20_000
_QUANTILES = (0.0, 0.25, 0.5, 0.7, 0.85, 0.95)
_CLOSE_CYCLES = 4
_Candidate = TypeVar("_Candidate", bound=Candidate)


class Draws(NamedTuple):
    """Some replications of a seed, each of so many cycles."""

    seed: int
    cycles: int
    replications: Sequence[int]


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


def with_stock(scenario: Scenario, stock: Stock) -> Scenario:
    """The scenario with another safety stock, without reading its files again."""
    maker = replace(scenario.chain.manufacturer, **stock.settings)
    return replace(scenario, chain=replace(scenario.chain, manufacturer=maker))


class Priced(NamedTuple, Generic[_Candidate]):
    """A stock's means over some draws, and each replication's own figures."""

    candidate: _Candidate
    totals: Floats
    on_time: Floats


def run_cases(
    runner: Runner, cases: Sequence[Case], draws: Draws, progress: Progress | None = None
) -> list[Sample]:
    """Run each case on the same draws. The samples hold only these."""
    check_size(len(cases), len(draws.replications), draws.cycles)
    wanted = np.array(draws.replications) - 1
    samples = [Sample.of(case.scenario, wanted.max() + 1) for case in cases]
    for sample in samples:
        sample.rows[:] = 0.0
        sample.rows[wanted] = np.nan  # The runner fills the rows that hold NaN.
    for index, outcome in runner.fill(cases, samples, draws.cycles, draws.seed, progress):
        for number, message in outcome.errors.items():
            # A mean without the runs that failed would be wrong. Run here for the traceback.
            replicate(cases[index], draws.seed, number, draws.cycles)
            raise PolicyError(message)
    return [replace(sample, rows=sample.rows[wanted]) for sample in samples]


def price(
    runner: Runner, scenario: Scenario, spec: PolicySpec, stocks: Sequence[Stock], draws: Draws
) -> list[Priced[Candidate]]:
    """Run each of the chain's stocks on the same draws."""
    cases, priced = [Case(with_stock(scenario, stock), spec) for stock in stocks], []
    for stock, sample in zip(stocks, run_cases(runner, cases, draws), strict=True):
        holding = holding_per_year(scenario.chain, stock)
        extra, on_time = sample["extra_per_year"], sample["on_time"]
        candidate = Candidate(*stock, holding, float(extra.mean()), float(on_time.mean()))
        priced.append(Priced(candidate, holding + extra, on_time))
    return priced
