"""The disruptions of one replication.

Each replication and each risk has a stream of its own, and each cycle uses the same count of
numbers from it whether it is hit or not. So no draw depends on the policy, on other risks, on
the number of replications or cycles, or on the worker that makes it.
"""

import hashlib
import heapq
import math
from collections.abc import Iterator
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from relot.scenarios.experiments.limits import DEFAULT_CYCLES, DEFAULT_SEED, MAX_RUNS, MAX_SEED
from relot.scenarios.files.distributions import Floats
from relot.scenarios.files.risks import Risk, Spell
from relot.scenarios.files.scenario import Scenario
from relot.sim import Disruption
from relot.sim.errors import checked_count
from relot.sim.limits import MAX_CYCLES

__all__ = ["DEFAULT_CYCLES", "DEFAULT_SEED", "draw_disruptions"]

BLOCK = 2048
"""Cycles drawn at once: enough to hide NumPy's overhead, few enough to keep memory flat."""

_shipment = attrgetter("shipment")


def draw_disruptions(
    scenario: Scenario,
    *,
    seed: int = DEFAULT_SEED,
    replication: int = 1,
    cycles: int = DEFAULT_CYCLES,
) -> Iterator[Disruption]:
    """What hits shipments 1 to ``cycles`` in one replication, in order of shipment.

    These are the scenario's fixed disruptions and those drawn from its risks and its history.
    Replications count from 1.
    """
    seed = checked_seed(seed)
    replication = checked_count("replication", replication, most=MAX_RUNS)
    cycles = checked_count("cycles", cycles, most=MAX_CYCLES)
    length = scenario.chain.ideal.cycle
    sources = [
        _hits(risk, _stream(seed, replication, risk.stream), cycles, length)
        for risk in scenario.risks
    ]
    if scenario.history is not None:
        sources.append(scenario.history.draw(_stream(seed, replication, "history"), cycles))
    if fixed := [hit for hit in scenario.disruptions if hit.shipment <= cycles]:
        sources.append(iter(sorted(fixed, key=_shipment)))
    return sources[0] if len(sources) == 1 else heapq.merge(*sources, key=_shipment)


def checked_seed(seed: object) -> int:
    """Return ``seed`` as an int, if it can seed an experiment."""
    return checked_count("seed", seed, least=0, most=MAX_SEED)


def is_random(scenario: Scenario) -> bool:
    """Whether replications can differ from each other."""
    resampled = scenario.history is not None and scenario.history.is_random
    return resampled or any(risk.mean_probability > 0 for risk in scenario.risks)


def _stream(seed: int, replication: int, name: str) -> np.random.Generator:
    key = int.from_bytes(hashlib.sha256(name.encode(errors="replace")).digest()[:16])
    sequence = np.random.SeedSequence(seed, spawn_key=(replication, key))
    return np.random.Generator(np.random.PCG64(sequence))


def _hits(risk: Risk, rng: np.random.Generator, cycles: int, length: float) -> Iterator[Disruption]:
    bad: bool | None = None
    for before in range(0, cycles, BLOCK):
        chance, delay, loss, weather = rng.random((min(BLOCK, cycles - before), 4)).T
        probability: float | Floats = risk.probability
        if risk.spell is not None:
            in_spell = _in_spell(risk.spell, weather, length, bad)
            probability = np.where(in_spell, risk.spell.probability, risk.probability)
            bad = bool(in_spell[-1])
        hit = np.flatnonzero(chance < probability)
        yield from map(
            Disruption,
            (hit + (before + 1)).tolist(),
            risk.delay.quantile(delay[hit]).tolist(),
            risk.loss.quantile(loss[hit]).tolist(),
        )


def _in_spell(spell: Spell, weather: Floats, length: float, bad: bool | None) -> NDArray[np.bool_]:
    """Which cycles begin in a spell, given whether the one before them did.

    Spells and the gaps between them last exponential times. Seen once a cycle, such a process
    either keeps its state or forgets it and takes a new one at the long-run odds.
    """
    rate = 1 / spell.length + 1 / (spell.every - spell.length)
    forgets = np.full(len(weather), -math.expm1(-rate * length))
    if bad is None:
        forgets[0] = 1.0
    states = np.append(weather < forgets * spell.share, bool(bad))
    last_change = np.maximum.accumulate(np.where(weather < forgets, np.arange(len(weather)), -1))
    return states[last_change]
