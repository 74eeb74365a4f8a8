"""Playing a plant's plan to its end."""

from relot.sim.engine.disruptions import Trouble
from relot.sim.engine.world import World
from relot.sim.errors import LimitError, PlanError
from relot.sim.limits import LAST_YEAR
from relot.sim.model.plan import Id, PlantPlan
from relot.sim.plant.result import PlantResult
from relot.sim.plant.rules import check_plan
from relot.sim.plant.state import PlantState


def look_ahead(state: PlantState, plan: PlantPlan, *, check: bool = True) -> PlantResult:
    """The whole result, past included, if ``plan`` is followed and no more news comes.

    A plan that the engine would refuse raises the same `PlanError`. Pass ``check=False`` only for
    a plan that `check_plan` gave.
    """
    plan = check_plan(state, plan) if check else plan
    world = World(state.position, Trouble(state.timetable, state.disruptions))
    records = world.records
    try:
        world.adopt(still_to_do(plan, state.over))
        play_out(world)
    finally:
        world.dismantle()
    return PlantResult(state.network, plan, [*state.past, *records], state.undisrupted)


def still_to_do(plan: PlantPlan, over: frozenset[Id] | set[Id]) -> PlantPlan:
    """A plan without its finished jobs and the shipments that have left."""
    jobs = [job for job in plan.jobs if job.id not in over]
    return PlantPlan(jobs, [each for each in plan.shipments if each.id not in over], plan.orders)


def play_out(world: World) -> None:
    """Simulate until nothing more happens, and refuse a plan that is then not carried out."""
    world.clock.play(LAST_YEAR)
    if world.clock.time >= LAST_YEAR:
        raise LimitError(f"the plan takes more than {LAST_YEAR:,} years; check its rates")
    network = world.network
    # For each row that is stuck: the job that it is behind, or else the stock that it lacks.
    behind: dict[Id, tuple[Id, str]] = {}
    lacks: dict[Id, str] = {}
    next_supply: dict[str, Id] = {}
    for name, line in world.lines.items():
        if line.job:
            lacks[line.job.id] = next(
                c.stock.key for c in line.claims if c.lack and c.held <= c.stock.slack
            )
            for job in (line.job, *(job for job, _ in line.queue)):
                behind[job.id] = (line.job.id, name)
                next_supply.setdefault(network.makes[job.recipe], job.id)
    for shipment, claims in world.shipping.unsent.values():
        lacks[shipment.id] = next(claim.stock.key for claim in claims if claim.lack)
        next_supply.setdefault(network.brings[shipment.source], shipment.id)
    lacks |= {row: order.stock.key for row, order in world.customers.open.items()}
    steps: dict[Id, str] = {}
    row = next(iter(lacks), None)
    while row is not None and row not in steps:
        if row in lacks:
            other = next_supply.get(key := lacks[row])
            giver = f" from {other}" if other else ", which nothing more in the plan brings"
            steps[row] = f"{row} waits for {key}{giver}"
        else:
            other, name = behind[row]
            steps[row] = f"{row} is behind {other} on {name}"
        row = other
    if steps:
        cure = "change their order" if row else "make or buy more"
        words = list(steps.values())[list(steps).index(row) if row else 0 :]
        if len(words) > 12:
            words[6:-5] = [f"and so on through {len(words) - 11:,} more"]
        raise PlanError(f"the plan would never end: {'; '.join(words)}; {cure}")
