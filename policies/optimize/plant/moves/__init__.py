"""The ways in which the search changes a plan. Each move starts from one row."""

from collections.abc import Callable

from relot.policies.optimize.plant.draft import Draft
from relot.policies.optimize.plant.model import JOB, ORDER, SHIPMENT, Model, Way
from relot.policies.optimize.plant.moves.lots import (
    cancel,
    merge,
    rename,
    resize,
    scale,
    split,
    undo,
)
from relot.policies.optimize.plant.moves.sequence import (
    carry,
    give_way,
    overtake,
    resequence,
    retime,
    swap,
)
from relot.policies.optimize.plant.moves.supply import expedite, reorder, rush, substitute, switch

__all__ = ["Move", "moves_for", "rename", "scale", "substitute", "undo"]

Move = Callable[[Draft, int], None]

_WEIGHTS: dict[int, dict[Move, int]] = {
    JOB: {
        resequence: 4, retime: 3, split: 2, carry: 7, resize: 5, rush: 1, switch: 4,
        merge: 3, overtake: 1, undo: 1, rename: 1, swap: 2, expedite: 2, give_way: 2,
    },
    SHIPMENT: {
        retime: 2, split: 1, resize: 6, rush: 1, switch: 2, merge: 1, reorder: 1, overtake: 1,
        undo: 1, give_way: 4, substitute: 2, rename: 1,
    },
    ORDER: {rush: 7, expedite: 2, give_way: 3, cancel: 2, resize: 1, overtake: 4, undo: 1},
}  # fmt: skip


def moves_for(model: Model, way: Way, bold: bool) -> list[Move]:
    """The moves that can apply to a row of this way, each as often as it should be tried.

    ``bold`` leaves out those that only refine a plan.
    """
    idle: list[Move] = [undo, rename, retime, resize, merge, swap, split] if bold else []
    if not way.needs:
        idle += [rush, overtake] + [give_way] * (not way.premium)
    if not way.premium:
        idle.append(substitute)
    if way.kind != ORDER and model.ways[way.gives] in ([], [way]):
        idle.append(switch)
    if way.kind == ORDER and way.lost_sale_cost is None:
        idle += [cancel, resize]
    if not model.hits:
        idle.append(reorder)
    return [move for move, n in _WEIGHTS[way.kind].items() if move not in idle for _ in range(n)]
