"""The disruptions of one replication.

Each replication and each risk has a stream of its own, and each cycle uses the same count of
numbers from it whether it is hit or not. So no draw depends on the policy, on other risks, on
the number of replications or cycles, or on the worker that makes it. A plant has no cycles, so
there each shipment has numbers of its own for each risk.
"""

import hashlib
import heapq
import math
import struct
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relot.scenarios.experiments.limits import (
    DEFAULT_CYCLES,
    DEFAULT_SEED,
    MAX_OUTAGES,
    MAX_RUNS,
    MAX_SEED,
)
from relot.scenarios.files.distributions import Floats
from relot.scenarios.files.plant.chance import scopes_of
from relot.scenarios.files.risks import Risk, Scope, Spell
from relot.scenarios.files.scenario import PlantScenario, Scenario
from relot.scenarios.output.words import listed
from relot.sim import Disruption
from relot.sim.errors import LimitError, checked_count
from relot.sim.limits import DAYS_PER_YEAR, MAX_CYCLES, MAX_YEARS
from relot.sim.plant import Closure, Outage, PlantResult, Shipment
from relot.sim.plant.rolling import simulate_rolling, years_in_view

__all__ = ["DEFAULT_CYCLES", "DEFAULT_SEED", "PlantDraw", "draw_disruptions"]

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
    return resampled or any(risk.mean_probability > 0 or risk.outage for risk in scenario.risks)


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


def is_steady(scenario: Scenario) -> bool:
    """Whether costs a year mean something, which for a list of orders they do not."""
    return not isinstance(scenario, PlantScenario) or bool(scenario.document.get("demand"))


def listed_trouble(scenario: Scenario) -> str:
    """The kinds of trouble that a scenario lists, in words."""
    kinds = "disruptions", "closures", "outages"
    return listed(kind for kind in kinds if getattr(scenario, kind, ()))


def late_anyway(scenario: PlantScenario) -> str:
    """A sentence, if the undisrupted plan lets orders down."""
    orders = scenario.plant.undisrupted.orders
    if not (late := sum(order.late > 0 or order.cancelled > 0 for order in orders)):
        return ""
    return (
        f"Even if nothing goes wrong, {late:,} of {len(orders):,} orders are late or cut short; "
        "check the opening stock and the open shipments."
    )


def years_of(scenario: PlantScenario) -> float:
    """The time that a plant's replication covers: up to the last due time, and at least a day."""
    return max([1 / DAYS_PER_YEAR, *(order.due for order in scenario.plant.plan.orders)])


class PlantDraw:
    """All the trouble of one replication of a plant, the listed included.

    A shipment's luck goes by its id, so it stays the same when a policy moves it or adds or drops
    others. ``disruptions`` has those of the last simulation.
    """

    def __init__(
        self, scenario: PlantScenario, seed: int = DEFAULT_SEED, replication: int = 1
    ) -> None:
        self.scenario, self.disruptions = scenario, list(scenario.disruptions)
        self._key = checked_seed(seed), checked_count("replication", replication, most=MAX_RUNS)
        self._history = scenario.history
        self._risks: dict[Scope, list[Risk]] = {}
        self._weather: dict[str, tuple[np.random.Generator, list[float]]] = {}
        self.closures, self.outages = scenario.closures, scenario.outages
        for risk in scenario.risks:
            self._risks.setdefault(risk.scope, []).append(risk)
            kind, name = risk.scope
            if kind == "lane":
                self.closures += tuple(Closure(a, b, name, a) for a, b in self._stops(risk))
            else:
                self.outages += tuple(
                    Outage(a, b, known=a, **{kind: name}) for a, b in self._stops(risk)
                )
        # More stock, or less, adds or drops a source's first proposed rows and so renumbers the
        # rest. Counted from the last, they keep their luck through a sweep.
        planned = sorted(scenario.plant.plan.shipments, key=attrgetter("leaves"))
        later, self._identities = Counter[str](), dict[str, tuple[str, int]]()
        for row in reversed(planned):
            if row.proposed:
                later[row.source] += 1
                self._identities[row.id] = row.source, later[row.source]
        self._planned, self._replayed = planned, dict[Scope, dict[str, int]]()

    def simulate(self, policy: Any, *, review: bool = False) -> PlantResult:
        """Meet this trouble with a policy, which is asked at each piece of news."""
        scenario, self.disruptions = self.scenario, list(self.scenario.disruptions)
        self._replayed.clear()
        plant, trouble = scenario.plant, (scenario.disruptions, self.closures, self.outages)
        if is_steady(scenario) and not review:
            return simulate_rolling(plant, policy, plant.trouble(*trouble, self.strike))
        return plant.simulate(policy, *trouble, draw=self.strike, review=review)

    def news(self) -> int:
        """About how often the policy is asked, if it sends the planned shipments."""
        hit = sum(bool(self.strike(row)) for row in self._planned)
        return hit + len(self.closures) + len(self.outages)

    def rows_in_view(self) -> int:
        """About how many jobs, shipments and orders the policy sees when it is asked."""
        scenario, share = self.scenario, 1.0
        if is_steady(scenario):
            share = min(1.0, years_in_view(scenario.plant.network) / years_of(scenario))
        return round(share * len(scenario.plant.plan.queue()))

    def strike(self, shipment: Shipment) -> list[Disruption]:
        """The disruptions of a shipment as it leaves."""
        source, history = self.scenario.plant.network.sources[shipment.source], self._history
        harms = []
        for risk in (risk for scope in scopes_of(source) for risk in self._risks.get(scope, ())):
            chance, delay, loss = self._luck(risk.stream, shipment)
            if chance < self._probability(risk, shipment.leaves):
                sizes = risk.delay.quantile(np.array([delay])), risk.loss.quantile(np.array([loss]))
                harms.append((float(sizes[0][0]), float(sizes[1][0])))
        for number, (scope, records) in enumerate(history.of(source) if history else ()):
            if records.is_random:
                place = int(self._luck(f"history {number}", shipment)[0] * records.length)
            else:
                place = self._turn(scope, shipment) % records.length
            harms.append(records.record(place))
        hits = [Disruption(shipment.id, *harm) for harm in harms if any(harm)]
        self.disruptions += hits
        return hits

    def _luck(self, stream: str, shipment: Shipment) -> list[float]:
        """Three uniform numbers. A hash gives them far sooner than a new generator would."""
        key = ascii((*self._key, stream, self._identities.get(shipment.id, shipment.id)))
        words = struct.unpack("<3Q", hashlib.blake2b(key.encode(), digest_size=24).digest())
        return [(word >> 11) / 2**53 for word in words]

    def _turn(self, scope: Scope, shipment: Shipment) -> int:
        """A replay takes the planned shipments as they were to leave, and then the added ones."""
        if scope not in self._replayed:
            sources, history = self.scenario.plant.network.sources, self._history
            own = {n for n, s in sources.items() if history and scope in dict(history.of(s))}
            ids = (row.id for row in self._planned if row.source in own)
            self._replayed[scope] = {row: turn for turn, row in enumerate(ids)}
        return (turns := self._replayed[scope]).setdefault(shipment.id, len(turns))

    def _probability(self, risk: Risk, time: float) -> float:
        """Spells and the gaps between them last exponential times, the same for all shipments."""
        if (spell := risk.spell) is None:
            return risk.probability
        if risk.stream not in self._weather:
            rng = _stream(*self._key, risk.stream)
            self._weather[risk.stream] = rng, [0.0] * (1 + (rng.random() >= spell.share))
        rng, changes = self._weather[risk.stream]  # A spell begins at every second of these.
        while changes[-1] <= max(time, 0.0):
            mean = spell.length if len(changes) % 2 else spell.every - spell.length
            changes.append(changes[-1] + mean * rng.exponential())
            _check_changes(risk, len(changes) // 2)
        return spell.probability if bisect_right(changes, max(time, 0.0)) % 2 else risk.probability

    def _stops(self, risk: Risk) -> Iterator[tuple[float, float]]:
        """The outages that begin before the last order is due, as a Poisson process."""
        if risk.outage is None:
            return
        rng, start, years = _stream(*self._key, risk.stream), 0.0, years_of(self.scenario)
        _check_changes(risk, years / risk.outage.every)
        while (start := start - risk.outage.every * math.log1p(-rng.random())) < years:
            if length := float(risk.outage.length.quantile(rng.random(1))[0]):
                yield start, min(start + length, MAX_YEARS)


def _check_changes(risk: Risk, count: float) -> None:
    if count > MAX_OUTAGES:
        raise LimitError(
            f"a risk is past the limit of {MAX_OUTAGES:,} outages or spells in a replication; "
            f"check the unit of its key every ({risk.description})"
        )
