"""The paper's constraints 17-22 and its Properties 1-4."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from relot.sim.analytic.arrays import Bools, checked_array, checked_disruptions, checked_lots
from relot.sim.chain import Chain
from relot.sim.errors import LARGEST_NUMBER, InputError, checked_count, checked_number
from relot.sim.limits import MAX_RECOVERY_CYCLES, TOLERANCE


class Violation(NamedTuple):
    """A broken constraint. ``cycle`` counts within the window, and is None for a sum."""

    constraint: int
    cycle: int | None
    rule: str
    value: float
    limit: float

    def __str__(self) -> str:
        where = "" if self.cycle is None else f", lot {self.cycle}"
        return (
            f"constraint {self.constraint}{where}: {self.rule} "
            f"({self.value:,.1f} against {self.limit:,.1f})"
        )


def violated_constraints(
    chain: Chain, supplier_quantities: ArrayLike, quantities: ArrayLike, loss: float = 0.0
) -> tuple[Violation, ...]:
    """The constraints that one plan breaks, after the fraction ``loss`` of shipment 1 is lost.

    17: X_1 = Q.  18: Σ X_i ≤ n Q + N U.  19: Σ Y_i ≤ n q.  20: X_i ≤ Q + Ps I for i ≥ 2.
    21: Y_i ≤ q + Pm I for i ≥ 2.  22: no lot is negative.
    """
    supplied, made = checked_lots(supplier_quantities, quantities, least=-LARGEST_NUMBER)
    if made.ndim > 1:
        raise InputError(f"quantities has shape {made.shape}: check one plan at a time")
    ideal, window, loss = chain.ideal, len(made), checked_number("loss", loss, most=1)
    found = []
    first, usual = float(supplied[0]), ideal.supplier_lot_size
    if abs(first - usual) > TOLERANCE * usual:
        found.append(
            Violation(17, 1, "the supplier's first lot is not the ideal one", first, usual)
        )
    for stage, lots, usual, cycles, sum_number, lot_number in (
        (chain.supplier, supplied, ideal.supplier_lot_size, window + loss, 18, 20),
        (chain.manufacturer, made, ideal.lot_size, window, 19, 21),
    ):
        who, crumb, most = stage.section, TOLERANCE * usual, usual + stage.rate * ideal.idle
        if (total := float(lots.sum())) > cycles * usual + crumb:
            rule = f"the {who} makes more than the window needs"
            found.append(Violation(sum_number, None, rule, total, cycles * usual))
        for cycle, lot in enumerate(lots.tolist(), 1):
            if cycle > 1 and lot > most + crumb:
                rule = f"the {who}'s lot is more than the idle time allows"
                found.append(Violation(lot_number, cycle, rule, lot, most))
            if lot < -crumb:
                found.append(Violation(22, cycle, f"the {who}'s lot is negative", lot, 0.0))
    return tuple(sorted(found, key=lambda violation: violation.constraint))


def prefers_lost_sales(chain: Chain, delay: ArrayLike) -> Bools:
    """Property 1: a lost sale is cheaper than a backorder if B Td > L."""
    wait = checked_array("delay", delay) - chain.time_tolerance
    return chain.demand.backorder_cost * wait > chain.demand.lost_sale_cost


def backorders_suffice(
    chain: Chain, delay: ArrayLike = 0.0, loss: ArrayLike = 0.0, *, window: int
) -> Bools:
    """Properties 2-4: where backorders are the cheaper, no sale is lost if Td + U/Pm ≤ n I.

    That is Property 2. Without a loss it is Property 3, and without a delay Property 4. They are
    as the paper states them; heuristic 2 has only n - 1 lots to enlarge, and loses sales sooner.
    """
    delays, losses = checked_disruptions(delay, loss)
    cycles = checked_count("window", window, most=MAX_RECOVERY_CYCLES)
    needed = delays + losses * chain.ideal.lot_size / chain.manufacturer.rate
    return needed <= cycles * chain.ideal.idle + chain.time_tolerance
