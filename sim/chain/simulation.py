"""The two ways to run a simulation: with its log, or for its totals alone."""

from collections.abc import Iterable

from relot.sim.chain.agenda import Agenda
from relot.sim.chain.cycles import Cycles, Totals
from relot.sim.chain.episode import Episode
from relot.sim.chain.parts import Chain
from relot.sim.chain.result import Result, Summary
from relot.sim.chain.state import PolicyLike
from relot.sim.errors import checked_count
from relot.sim.limits import MAX_CYCLES
from relot.sim.model.policy import Adviser
from relot.sim.model.trouble import Closure, Disruption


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
    agenda, adviser = Agenda(chain, in_order, closures), Adviser(policy)
    material = chain.manufacturer.material_safety_stock
    episode = Episode(chain, agenda, adviser, (1, cycles), material, skip=False)
    return Result(chain, adviser.name, episode)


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
    agenda, adviser = Agenda(chain, disruptions, closures), Adviser(policy)
    while (first := agenda.next_cycle()) is not None:
        totals.add_rest(first - 1 - totals.cycles, material)
        episode = Episode(chain, agenda, adviser, (first, first), material, skip=True)
        played, material = (episode.records, first, episode.last_cycle), episode.material
        totals.add(*played)
        totals.cycles_off_calendar += sum(Cycles(chain, *played).off_calendar())
    totals.add_rest(max(0, cycles - totals.cycles), material)
    return Summary(totals.cycles, totals.costs, totals.service)
