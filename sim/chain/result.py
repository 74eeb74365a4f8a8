"""The result of a simulation."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from relot.sim.accounts.costs import Costs, Service, extra_cost
from relot.sim.chain.cycles import Cycles, Totals
from relot.sim.chain.episode import Episode, Replan
from relot.sim.chain.log import Event, EventLog, chain_events
from relot.sim.chain.network import FINISHED, MANUFACTURER, SUPPLIER
from relot.sim.chain.parts import Chain

if TYPE_CHECKING:
    import pandas as pd


class Lot(NamedTuple):
    """What happened in one cycle. Times are in years, and None where a lot was skipped.

    ``departure``, ``received`` and ``arrival`` are the shipment's, ``start`` and ``finish`` the
    manufacturer's run's, and ``wait`` is how late the last unit of the order was delivered.
    """

    cycle: int
    supplier_quantity: float
    quantity: float
    cancelled: float
    start: float | None
    finish: float | None
    due: float
    received: float
    arrival: float | None
    wait: float
    supplier_start: float | None
    departure: float | None


@dataclass(frozen=True)
class Summary:
    """The totals of a simulation that kept no log."""

    cycles: int
    costs: Costs
    service: Service


class Result:
    """The log of a simulation, and the lots, costs and service derived from it."""

    def __init__(self, chain: Chain, policy: str, episode: Episode) -> None:
        self.chain = chain
        self.policy = policy
        self.cycles = episode.last_cycle
        self.replans: tuple[Replan, ...] = tuple(episode.replans)
        self._records = episode.records
        totals = Totals(chain)
        self._lines = totals.add(episode.records, 1, self.cycles)
        self._cycles = Cycles(chain, episode.records, 1, self.cycles)
        totals.cycles_off_calendar = len(self.cycles_off_calendar)
        self.costs = totals.costs
        self.service = totals.service
        self._stage_costs = totals.stage_costs
        self.backorder_by_lot = self._cycles.backorder_by_lot
        """The paper's measure, B Σ Y_i max(0, finish_i - due_i). It is not part of the total."""
        self.back_on_calendar = max(self.cycles_off_calendar, default=0) + 1
        """The cycle from which everything runs as in the ideal plan."""

    def __repr__(self) -> str:
        return (
            f"<Result of policy {self.policy!r}: {self.cycles:,} cycles, "
            f"total {self.costs.total:,.1f}, extra {self.costs.extra:,.1f}>"
        )

    @cached_property
    def cycles_off_calendar(self) -> list[int]:
        """The cycles in which a lot, a time or an order differs from the ideal plan."""
        return [cycle for cycle, off in enumerate(self._cycles.off_calendar(), 1) if off]

    @cached_property
    def stage_costs(self) -> dict[str, dict[str, float]]:
        """For each stage, the costs that it bears by kind."""
        stages: dict[str, dict[str, float]] = {}
        for (stage, kind), cost in self._stage_costs.items():
            stages.setdefault(stage, {})[kind] = cost
        return stages

    @cached_property
    def log(self) -> EventLog:
        """Every event, in order of its start."""
        return EventLog(chain_events(self.chain, self._records))

    @cached_property
    def lots(self) -> tuple[Lot, ...]:
        """One entry a cycle, from cycle 1."""
        each, cycles, waits = self._cycles, range(1, self.cycles + 1), [0.0] * self.cycles
        starts: dict[str, dict[int, float]] = {SUPPLIER: {}, MANUFACTURER: {}}
        departures: dict[int, float] = {}
        for start, end, actor, kind, cycle, _, _ in self._records:
            if kind == "run" and (actor == MANUFACTURER or each.supplied[cycle - 1]):
                starts[actor].setdefault(cycle, start)
            elif kind == "transit":
                departures[cycle] = start
            elif actor == FINISHED and kind == "delivery":
                waits[cycle - 1] = end - start
        return tuple(
            map(
                Lot,
                cycles,
                each.supplied,
                each.made,
                each.cancelled,
                map(starts[MANUFACTURER].get, cycles),
                each.finish,
                map(self.chain.due, cycles),
                each.received,
                each.arrival,
                waits,
                map(starts[SUPPLIER].get, cycles),
                map(departures.get, cycles),
            )
        )

    def lots_table(self) -> "pd.DataFrame":
        """`lots` as a table."""
        import pandas as pd

        times = dict.fromkeys(("start", "finish", "arrival", "supplier_start", "departure"), float)
        return pd.DataFrame(self.lots, columns=list(Lot._fields)).astype(times)

    def events_table(self) -> "pd.DataFrame":
        """`log` as a table."""
        import pandas as pd

        return pd.DataFrame(list(self.log), columns=list(Event._fields))

    def costs_by_stage(self) -> "pd.DataFrame":
        """One row a stage and one column a kind of cost."""
        import pandas as pd

        table = pd.DataFrame.from_dict(self.stage_costs, orient="index")
        table = table.reindex(list(self.stage_costs)).fillna(0.0)
        return table.assign(total=table.sum(axis=1)).rename_axis("stage").reset_index()

    def costs_by_cycle(self) -> "pd.DataFrame":
        """One row a cycle and one column a line of the ledger."""
        import pandas as pd

        table = pd.DataFrame(self._lines, index=range(1, self.cycles + 1))
        total = table.sum(axis=1)
        extra = [extra_cost(cost, self.chain.ideal.cycle_cost) for cost in total]
        return table.assign(total=total, extra=extra).rename_axis("cycle").reset_index()

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as ``relot run --json`` prints it."""
        return {
            "policy": self.policy,
            "ideal": asdict(self.chain.ideal),
            "lots": [lot._asdict() for lot in self.lots],
            "costs": asdict(self.costs),
            "costs_by_stage": self.stage_costs,
            "backorder_by_lot": self.backorder_by_lot,
            "service": asdict(self.service),
            "back_on_calendar": self.back_on_calendar,
            "replans": [
                {
                    "time": state.time,
                    "news": [news._asdict() for news in state.news],
                    "note": str(plan.note),
                    "details": dict(plan.details),
                }
                for state, plan in self.replans
            ],
        }
