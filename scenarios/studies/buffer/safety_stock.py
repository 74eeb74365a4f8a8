"""The safety stock with the least holding plus disruption cost a year."""

from collections.abc import Callable
from functools import partial

from relot.policies.loading.spec import PolicyChoice
from relot.scenarios.experiments.design import over_years
from relot.scenarios.experiments.draws import checked_seed, is_random
from relot.scenarios.experiments.limits import DEFAULT_SEED, MAX_RUNS
from relot.scenarios.experiments.runner import Runner
from relot.scenarios.files.scenario import PlantScenario, Scenario, ScenarioLike, load_scenario
from relot.scenarios.output.presenting import Progress
from relot.scenarios.studies.buffer.chain.study import ChainStudy, chain_sizes
from relot.scenarios.studies.buffer.plant.study import PlantStudy, plant_sizes, prices_of
from relot.scenarios.studies.buffer.result import Buffer
from relot.scenarios.studies.buffer.study import Draws, Study
from relot.scenarios.studies.choices import general_policy
from relot.scenarios.tables.units import parse_rate, parse_share
from relot.sim.errors import InputError, bad_value, checked_count, checked_number

MAX_EFFORT = 100


def buffer(
    scenario: ScenarioLike,
    policy: PolicyChoice | None = None,
    *,
    on_time: float | str | None = None,
    effort: float = 1.0,
    replications: int | None = None,
    cycles: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
    budget: float | str | None = None,
    years: float | None = None,
) -> Buffer:
    """Search for the best safety stock under the risks and history.

    Candidates are compared on equal draws. The winner's saving over the scenario's own stock is
    then estimated on ``replications`` fresh ones. ``on_time`` is a least share of units on time,
    and ``effort`` multiplies the draws. Listed disruptions and closures are left out.

    A plant gives a `PlantBuffer`, with a stock for each item. Its ``budget`` is the most that
    holding them may cost a year, and ``years`` sets how long its steady demand lasts.
    """
    scenario = over_years(load_scenario(scenario), years, cycles)
    _check_scenario(scenario)
    if policy is None and isinstance(scenario, PlantScenario):
        policy = "wait" if scenario.policy.name in ("optimize", "manual") else None
    spec, seed = general_policy(scenario, policy), checked_seed(seed)
    target = None if on_time is None else parse_share("on_time", on_time)
    effort = checked_number("effort", effort, positive=True, most=MAX_EFFORT)
    if replications is not None:
        replications = checked_count("replications", replications, least=2, most=MAX_RUNS // 2)
    fresh: Draws | None
    most = None if budget is None else parse_rate("budget", budget)
    if isinstance(scenario, PlantScenario):
        searched, fresh, trials = plant_sizes(scenario, spec, effort, seed, replications)
        study: Callable[..., Study] = partial(PlantStudy, budget=most)
    elif budget is None:
        searched, fresh, trials = chain_sizes(scenario, spec, effort, seed, replications, cycles)
        study = ChainStudy
    else:
        cure = "this is for plants; the chain's table has the trade-off"
        raise bad_value("--budget", budget, cure)
    trials = round(trials * min(max(effort, 1.0), 4.0) ** 0.5)
    with Runner(workers) as runner:
        return study(runner, scenario, spec, searched, fresh, trials, progress).run(target)


def _check_scenario(scenario: Scenario) -> None:
    name, problems = scenario.source or scenario.name, []
    maker = None if isinstance(scenario, PlantScenario) else scenario.chain.manufacturer
    if not scenario.risks and scenario.history is None:
        problems.append(
            "there is no [[risk]] or [history], so nothing says how often shipments are hit; add "
            'one, such as a [[risk]] with probability = "10%" and delay = "5 days"'
        )
    elif maker is None and not is_random(scenario):
        problems.append(
            "nothing is random here, so there are no fresh draws to check a stock on; give a "
            '[[risk]] a probability above 0, or the history mode = "resample"'
        )
    if isinstance(scenario, PlantScenario) and not prices_of(scenario):
        problems.append(
            "what is free to hold has no best stock; give a holding_cost to the items that have a "
            "recipe or a source"
        )
    if maker and not maker.material_holding_cost:
        problems.append(
            "manufacturer.material_holding_cost = 0: material that is free to hold has no best "
            "stock; set what a unit costs to hold for a year, or pass --material-holding-cost"
        )
    if maker and not maker.holding_cost:
        problems.append(
            "manufacturer.holding_cost = 0: goods that are free to hold have no best stock; "
            "set what a unit costs to hold for a year"
        )
    if problems:
        raise InputError("\n".join(f"{name}: {problem}" for problem in problems))
