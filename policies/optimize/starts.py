"""Lots to start a search from, where the plans of the simple policies break its rules."""

from collections.abc import Iterator

from relot.policies.optimize.problem import EPS, RUNS, Lots, Problem
from relot.policies.optimize.schedule import Schedule


def least_work(problem: Problem) -> Iterator[Lots]:
    """Cancel every order, and only rebuild the safety stocks: at the end, or bit by bit."""
    size = problem.size
    for skipped in sorted({size, size - 1, size // 2, min(size, int(max(0, problem.clears))), 0}):
        lots = [0.0] * skipped + [1e-3] * (size - skipped)
        yield problem.balanced(Lots(lots, lots, lots))


def in_time(p: Problem, patience: float, receipts: list[float], early: bool) -> Lots:
    """Give each order in turn what can be made before its customers give up.

    It is made in the order's own run, or with ``early`` in the first run that is still unused.
    """
    runs, orders = [0.0] * p.size, [0.0] * p.size
    arrivals = Schedule(p, Lots(receipts, p.in_force[RUNS], p.unfilled)).shipments
    supply = [(p.now, p.on_hand - p.finished - p.made), *((at, receipts[j]) for j, at in arrivals)]
    stock, free, index = p.finished, p.maker_free, p.first_run
    for order, wanted in enumerate(p.unfilled):
        deadline, begun = order + p.run_time + patience, index == p.begun_run
        index = index if begun or early else max(index, order)
        if stock < wanted and index < p.size:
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
            if made and time <= deadline + EPS:
                runs[index], stock, free, index = made, stock + made, time, index + 1
        orders[order] = min(stock, wanted)
        stock -= orders[order]
    if index < p.size:
        runs[index] = max(0.0, p.finished_safety - stock)
    return p.balanced(Lots(receipts, runs, orders))
