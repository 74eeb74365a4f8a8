"""`experiment`: policies on the same random disruptions."""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from os import PathLike
from pathlib import Path

from relot.scenarios.experiments import limits
from relot.scenarios.experiments.design import (
    Design,
    Policies,
    check_plant,
    chosen_policies,
    default_cycles,
    default_replications,
    make_design,
    over_years,
)
from relot.scenarios.experiments.draws import checked_seed, is_random
from relot.scenarios.experiments.failures import failures
from relot.scenarios.experiments.replication import columns_of
from relot.scenarios.experiments.runner import Progress, Runner, Sample, check_size
from relot.scenarios.experiments.statistics import Precision, estimate
from relot.scenarios.experiments.sweep import Vary, read_sweep
from relot.scenarios.files.scenario import Scenario, ScenarioLike, load_scenario
from relot.scenarios.studies.experiment.result import Experiment
from relot.scenarios.studies.experiment.store import Store, versions
from relot.scenarios.tables.units import parse_share
from relot.sim.errors import bad_value, checked_count

LEAST_DISRUPTED = 10
"""A few replications can agree by chance, and those that met nothing always do."""


def experiment(
    scenario: ScenarioLike,
    policies: Policies = None,
    *,
    replications: int | None = None,
    cycles: int | None = None,
    seed: int = limits.DEFAULT_SEED,
    vary: Vary | None = None,
    one_at_a_time: bool = False,
    precision: float | str | None = None,
    max_replications: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    years: float | None = None,
) -> Experiment:
    """Run each policy through the same random disruptions of shipments 1 to ``cycles``.

    A plant runs through its orders instead, and ``years`` sets how long its steady demand lasts.
    The default is 100 ``replications``, or as few as 10 of a plant that is slow to replan.
    ``vary`` maps dotted keys to the values to sweep. With ``precision``, such as "1%",
    replications are added until each interval is that tight or there are ``max_replications``.
    The work runs on ``workers`` processes, by default on all cores, or on the Dask cluster at
    ``scheduler``; the result is the same. Finished work is kept in the folder ``out``, from which
    the same call resumes. ``progress`` is called with the runs done and the runs in all.

    A replication that fails raises nothing: see `Experiment.failures`.
    """
    scenario = over_years(load_scenario(scenario), years, cycles)
    specs, sweep = chosen_policies(scenario, policies), read_sweep(vary, one_at_a_time)
    cycles = default_cycles(scenario) if cycles is None else cycles
    replications = default_replications(scenario, specs) if replications is None else replications
    size = len(specs) * len(sweep.points)
    check_size(size, replications, cycles)
    asked = _asked_precision(precision, max_replications)
    cap = _cap(scenario, size, replications, cycles, max_replications)
    design, cases = make_design(scenario, specs, sweep, checked_seed(seed), int(cycles))
    for each in design.scenarios:
        check_plant(each, size * (replications if asked is None else cap))
    store = None if out is None else Store(Path(out), design, cases)

    samples, count = tuple(Sample.of(case.scenario) for case in cases), int(replications)
    with Runner(workers, scheduler=scheduler) as runner, store.claim() if store else nullcontext():
        while True:
            for sample in samples:
                sample.extend_to(count)
            if store:
                store.restore(samples)
            for index, outcome in runner.fill(cases, samples, design.cycles, design.seed, progress):
                if store:
                    store.add(index, outcome)
            reached = None if asked is None else _precision_of(design, samples, asked)
            if reached is None or reached.met or count >= cap:
                break
            # Margins shrink with the root of the count. A rough first guess is not followed far.
            growth = min(reached.reached / reached.asked, 2.0) ** 2
            count = min(cap, max(count + 10, math.ceil(1.05 * growth * count)))
        failed = tuple(failures(design, cases, samples))
        result = Experiment(design, samples, reached, failed, versions(), cases)
        if store:
            store.finish(result)
    return result


def _precision_of(design: Design, samples: Sequence[Sample], asked: float) -> Precision:
    """The precision of the case that is known least well."""
    widest = 0.0
    for index, sample in enumerate(samples):
        costs = sample.finished("extra_per_year")
        if not len(costs) or not is_random(design.scenario_of(index)):
            continue
        if (sample.finished("disruptions") > 0).sum() < LEAST_DISRUPTED:
            widest = math.inf
        elif (cost := estimate(costs)).margin:
            widest = max(widest, cost.margin / abs(cost.mean) if cost.mean else math.inf)
    return Precision(asked, widest)


def _asked_precision(precision: float | str | None, cap: int | None) -> float | None:
    if precision is None:
        if cap is not None:
            raise bad_value("max_replications", cap, "this caps --precision, so give that too")
        return None
    if not 0 < (share := parse_share("precision", precision)) < 1:
        raise bad_value("precision", precision, "give a share between 0 and 100%, such as 1%")
    return share


def _cap(scenario: Scenario, cases: int, replications: int, cycles: int, given: int | None) -> int:
    if given is None:
        room = min(limits.MAX_RUNS, limits.MAX_TOTAL_CYCLES // int(cycles))
        room = min(room, limits.MAX_ORDER_RUNS // len(columns_of(scenario))) // cases
        return min(limits.DEFAULT_MAX_REPLICATIONS, room)
    if (cap := checked_count("max_replications", given, most=limits.MAX_RUNS)) < replications:
        cure = f"this is below the {replications:,} replications to start with; lower those too"
        raise bad_value("max_replications", given, cure)
    check_size(cases, cap, cycles)
    return cap
