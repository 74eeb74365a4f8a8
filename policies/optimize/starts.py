"""Lots to start a search from, where the plans of the simple policies break its rules."""

from collections.abc import Iterable, Iterator
from itertools import product

from relot.policies.optimize.problem import EPS, RECEIPTS, RUNS, Lots, Problem
from relot.policies.optimize.schedule import Schedule

_LEAST_RUN = 1e-6
"""The crumb that rounding leaves in the store must not use up a run."""


def least_work(problem: Problem) -> Iterator[Lots]:
    """Cancel every order, and only rebuild the safety stocks: at the end, or bit by bit."""
    size = problem.size
    for skipped in sorted({size, size - 1, size // 2, min(size, int(max(0, problem.clears))), 0}):
        lots = [0.0] * skipped + [1e-3] * (size - skipped)
        yield problem.balanced(Lots(lots, lots, lots))


def replaced(p: Problem, counts: Iterable[int]) -> Iterator[Lots]:
    """The lots in force, with the missing material shared by so many of the supplier's next."""
    receipts, runs = p.in_force
    missing = p.finished + sum(runs) + p.material_safety - p.on_hand - sum(receipts)
    free = [index for index in range(p.size) if p.can_supply(index) and missing > EPS]
    for count in counts:
        if 0 < count <= len(free):
            more = [lot + missing / count * (i in free[:count]) for i, lot in enumerate(receipts)]
            yield p.balanced(Lots(more, runs, p.unfilled))


def in_time(p: Problem, patience: float, ample: list[float]) -> Iterator[Lots]:
    """Lots that let no order expire, from the supplier's present lots and from ``ample`` ones.

    Under tight deadlines, finished safety stock may be rebuilt only by cancelling: so some keep it.
    """
    for receipts, least, reserve in product(
        (p.in_force[RECEIPTS], ample), (None, 0.0, 0.1, 0.5), sorted({0.0, p.finished_safety})
    ):
        yield p.balanced(_order_by_order(p, patience, receipts, least, reserve))


def _order_by_order(
    p: Problem, patience: float, receipts: list[float], least: float | None, reserve: float
) -> Lots:
    """Give each order in turn what can be made before its customers give up.

    It is made in the order's own run, or else in the first unused run that can make over ``least``.
    """
    runs, orders = [0.0] * p.size, [0.0] * p.size
    arrivals = Schedule(p, Lots(receipts, p.in_force[RUNS], p.unfilled)).shipments
    supply = [(p.now, p.on_hand - p.finished - p.made), *((at, receipts[j]) for j, at in arrivals)]
    stock, free, index = p.finished - reserve, p.maker_free, p.first_run
    for order, wanted in enumerate(p.unfilled):
        deadline, begun = order + p.run_time + patience, index == p.begun_run
        index = index if begun or least is not None else max(index, order)
        if stock < wanted and index < p.size:
            unused = list(supply)
            time, made = (free, p.made) if begun else (max(index, free + p.setup_time), 0.0)
            while supply and max(time, supply[0][0]) < deadline and stock + made < wanted:
                (arrival, units), start = supply[0], max(time, supply[0][0])
                used = min(units, wanted - stock - made, (deadline - start) / p.run_time)
                time, made, supply[0] = (
                    start + used * p.run_time,
                    made + used,
                    (arrival, units - used),
                )
                if used < units:
                    break
                del supply[0]
            if made > (least or 0.0) + _LEAST_RUN and time <= deadline + EPS:
                runs[index], stock, free, index = made, stock + made, time, index + 1
            else:
                supply = unused
        orders[order] = max(0.0, min(stock, wanted))
        stock -= orders[order]
    if index < p.size:
        runs[index] = max(0.0, p.finished_safety - reserve - stock)
    return Lots(receipts, runs, orders)
