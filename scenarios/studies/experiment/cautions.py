"""Reasons not to take an experiment's figures at face value."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.draws import is_random, late_anyway
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.statistics import estimate
from relot.scenarios.experiments.sweep import point_text
from relot.scenarios.files.scenario import PlantScenario, Scenario
from relot.scenarios.output.words import days, listed, percent, ranges

FEW_DISRUPTIONS = 30
LONG_RUN_ON = 0.1
"""The share of the cycles past which the recovery after the last one weighs too much."""


class Load(NamedTuple):
    """What the risks take from an average shipment, and the loss that can be made good."""

    delay: float
    loss: float
    replaceable: float

    @property
    def unbounded(self) -> bool:
        """Whether a policy that keeps every order falls further and further behind."""
        return self.loss >= self.replaceable


def load_of(scenario: Scenario) -> Load:
    """The mean delay and loss, by theory. Spoilage while queuing behind others is left out."""
    chain, delay, surviving = scenario.chain, 0.0, 1.0
    for risk in scenario.risks:
        delay += risk.mean_probability * risk.delay.mean
        good = 1 - risk.loss.mean
        if chain.link.spoilage:
            good *= float(np.mean([chain.link.unspoiled(d) for d in risk.delay.spread(256)]))
        surviving *= 1 - risk.mean_probability * (1 - good)
    if history := scenario.history:
        delay += history.mean_delay
        surviving *= (1 - history.mean_loss) * chain.link.unspoiled(history.mean_delay)
    # Replacements are lost at the same rate, so the share is of all that the supplier can make.
    spare = chain.supplier.rate * chain.ideal.supplier_idle
    return Load(delay, 1 - surviving, spare / (chain.ideal.supplier_lot_size + spare))


def cautions(design: Design, samples: Sequence[Sample]) -> list[str]:
    """One warning of each kind. In a sweep it names the first point at which it holds."""
    found: dict[str, list[tuple[int, str]]] = defaultdict(list)
    points, count = design.sweep.points, len(design.labels)
    for point in range(len(points)):
        first = design.index(point, 0)
        here = dict(zip(design.labels, samples[first : first + count], strict=True))
        for kind, text in _at_point(design.scenarios[point], here, design.cycles):
            found[kind].append((point, text))
    warnings = []
    for (point, text), *others in found.values():
        if len(points) > 1 and any(other != text for _, other in others):
            text += (
                f" That is at {point_text(points[point])}, the first of {len(others) + 1} points."
            )
        elif len(others) + 1 < len(points):
            named = [point_text(points[n]) for n in (point, *(n for n, _ in others))]
            text += f" That is at {'; '.join(named[:3])}"
            text += f" and {len(named) - 3} more points." if len(named) > 3 else "."
        warnings.append(text)
    return warnings


def _at_point(
    scenario: Scenario, samples: dict[str, Sample], cycles: int
) -> Iterator[tuple[str, str]]:
    ran = {label: s for label, s in samples.items() if len(s.finished("disruptions"))}
    if not isinstance(scenario, PlantScenario):
        yield from _long_recovery(scenario, ran, cycles)
        yield from _little_chance(scenario, ran, "--cycles or ")
        yield from _after_the_end(scenario, cycles)
        return
    yield from _little_chance(scenario, ran, "")
    if late := late_anyway(scenario):
        yield "late", f"{late} This counts in the service and the total cost, but is not extra."


def _long_recovery(
    scenario: Scenario, ran: dict[str, Sample], cycles: int
) -> Iterator[tuple[str, str]]:
    yield from _overload(scenario, ran, cycles)
    run_on = {label: s.finished("run_on_cycles").mean() for label, s in ran.items()}
    if slow := [label for label in ran if run_on[label] > max(LONG_RUN_ON * cycles, 1)]:
        yield (
            "run on",
            f"After cycle {cycles:,}, {listed(slow)} took up to {max(run_on.values()):,.0f} more "
            "cycles on average to recover, so the yearly figure depends on --cycles. If it grows "
            "with them, the backlog has no bound.",
        )


def _little_chance(
    scenario: Scenario, ran: dict[str, Sample], longer: str
) -> Iterator[tuple[str, str]]:
    seen = max((s.finished("disruptions").sum() for s in ran.values()), default=0)
    # A stored experiment lacks its history, and shows only by its results that it drew from one.
    differ = any(np.ptp(s.finished("extra_per_year")) for s in ran.values())
    if not (differ or is_random(scenario)):
        yield "fixed", "Nothing is random here, so all replications are equal; add a [[risk]]."
    elif ran and seen < FEW_DISRUPTIONS:
        yield (
            "rare",
            f"The replications met too few disruptions to trust the intervals ({seen:.0f} in "
            f"all); raise {longer}--replications.",
        )


def _after_the_end(scenario: Scenario, cycles: int) -> Iterator[tuple[str, str]]:
    if late := {hit.shipment for hit in scenario.disruptions if hit.shipment > cycles}:
        yield "late", f"The disruption of shipment {ranges(late)} is left out; raise --cycles."
    if any(
        closure.start >= scenario.chain.cycle_start(cycles + 1) for closure in scenario.closures
    ):
        yield "closure", f"A closure after cycle {cycles:,} is counted in the cost; raise --cycles."


def _overload(
    scenario: Scenario, samples: dict[str, Sample], cycles: int
) -> Iterator[tuple[str, str]]:
    load, idle = load_of(scenario), scenario.chain.ideal.idle
    if load.unbounded:
        must_go = 1 - (1 - load.loss) / (1 - load.replaceable)
        growing = [label for label, s in samples.items() if not _cancels(s, must_go, cycles)]
        yield (
            "loss",
            f"The risks outrun the chain's idle time: they destroy {percent(load.loss)} of the "
            f"material, and the supplier has time to replace {percent(load.replaceable)}. "
            + (
                f"Under {listed(growing)} the backlog grows without bound, so the yearly figure "
                "means nothing."
                if growing
                else "Only cancelled orders keep the backlog from growing without bound."
            ),
        )
    if load.delay >= idle:
        yield (
            "delay",
            f"The risks outrun the chain's idle time: the mean delay is {days(load.delay)} a "
            f"shipment, against {days(idle)} idle, so recoveries run into each other. Delays "
            "overlap and do not add up, so alone they leave the backlog bounded; check that the "
            "yearly figure holds with more --cycles.",
        )


def _cancels(sample: Sample, share: float, cycles: int) -> bool:
    """Whether a policy may be giving up at least this share of the orders."""
    priced = cycles + sample.finished("run_on_cycles")
    lost = estimate((1 - sample.finished("fill_rate")) * priced / cycles)
    return lost.mean > 1e-9 and (lost.mean if lost.high is None else lost.high) >= share
