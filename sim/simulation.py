"""The two ways to run a simulation: with its log, or for its totals alone."""

from collections.abc import Iterable

from relot.sim.chain import Chain
from relot.sim.disruption import Closure, Disruption
from relot.sim.engine.world import episodes, whole_run
from relot.sim.errors import checked_count
from relot.sim.ledger import Ledger, Totals
from relot.sim.limits import MAX_CYCLES
from relot.sim.result import Result, Summary
from relot.sim.state import PolicyLike, policy_name


def simulate(
    chain: Chain,
    disruptions: Iterable[Disruption],
    policy: PolicyLike,
    *,
    closures: Iterable[Closure] = (),
    cycles: int = 1,
) -> Result:
    """Simulate event by event until the chain has recovered, and for at least ``cycles`` cycles."""
    cycles = checked_count("cycles", cycles, most=MAX_CYCLES)
    in_order = sorted(disruptions, key=lambda disruption: disruption.shipment)
    return Result(chain, policy_name(policy), whole_run(chain, in_order, closures, policy, cycles))


def summarize(
    chain: Chain,
    disruptions: Iterable[Disruption],
    policy: PolicyLike,
    *,
    closures: Iterable[Closure] = (),
    cycles: int = 1,
) -> Summary:
    """The totals of `simulate`, faster: cycles at rest are skipped and no log is kept.

    ``disruptions`` must be in order of shipment. They are read one at a time, so a generator
    keeps memory flat however long the run.
    """
    cycles = checked_count("cycles", cycles, most=MAX_CYCLES)
    totals, material = Totals(chain), chain.manufacturer.material_safety_stock
    for episode in episodes(chain, disruptions, closures, policy):
        totals.add_rest(episode.first_cycle - 1 - totals.cycles, material)
        totals.add(Ledger(chain, episode.records, episode.first_cycle, episode.last_cycle))
        material = episode.material
    totals.add_rest(max(0, cycles - totals.cycles), material)
    return Summary(totals.cycles, totals.costs, totals.service)
