"""The result of a simulation."""

from dataclasses import asdict, dataclass
from functools import cached_property
from math import fsum
from typing import TYPE_CHECKING, Any, NamedTuple

from relot.sim.chain import Chain
from relot.sim.engine.planner import Replan
from relot.sim.engine.world import Episode
from relot.sim.ledger import STAGE_COSTS, Costs, Ledger, Service, Totals, extra_cost
from relot.sim.log import Event, EventLog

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
        self._ledger = Ledger(chain, episode.records, 1, episode.last_cycle)
        self.log = EventLog(episode.records)
        totals = Totals(chain)
        totals.add(self._ledger)
        self.costs = totals.costs
        self.service = totals.service
        self.backorder_by_lot = self._ledger.backorder_by_lot
        """The paper's measure, B Σ Y_i max(0, finish_i - due_i). It is not part of the total."""
        self.back_on_calendar = totals.last_off_calendar + 1
        """The cycle from which everything runs as in the ideal plan."""

    def __repr__(self) -> str:
        return (
            f"<Result of policy {self.policy!r}: {self.cycles:,} cycles, "
            f"total {self.costs.total:,.1f}, extra {self.costs.extra:,.1f}>"
        )

    @cached_property
    def lots(self) -> tuple[Lot, ...]:
        """One entry a cycle, from cycle 1."""
        ledger, cycles = self._ledger, range(1, self.cycles + 1)
        starts: dict[int, float] = {}
        departures: dict[int, float] = {}
        for event in self.log.select("run", "finish", "held", actor="supplier"):
            if ledger.supplied[event.cycle - 1]:
                starts.setdefault(event.cycle, event.start)
                departures[event.cycle] = max(event.end, departures.get(event.cycle, event.end))
        return tuple(
            map(
                Lot,
                cycles,
                ledger.supplied,
                ledger.made,
                ledger.cancelled,
                ledger.start,
                ledger.finish,
                map(self.chain.due, cycles),
                ledger.received,
                ledger.arrival,
                ledger.wait,
                map(starts.get, cycles),
                map(departures.get, cycles),
            )
        )

    @property
    def cycles_off_calendar(self) -> list[int]:
        """The cycles in which a lot, a time or an order differs from the ideal plan."""
        return [cycle for cycle, off in enumerate(self._ledger.off_calendar, 1) if off]

    @property
    def stage_costs(self) -> dict[str, dict[str, float]]:
        """For each stage, the costs that it bears by kind."""
        stages: dict[str, dict[str, float]] = {}
        for name, (stage, kind) in STAGE_COSTS.items():
            costs = stages.setdefault(stage, {})
            costs[kind] = costs.get(kind, 0.0) + fsum(self._ledger.lines[name])
        return stages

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

        table = pd.DataFrame(self._ledger.lines, index=range(1, self.cycles + 1))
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
