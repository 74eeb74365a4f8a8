"""Simulating only the rows that a delay or outage can reach, while the plan is kept.

A cautious forward pass finds those rows. The engine then plays them alone: what the others give
comes in at its undisrupted time, and what they take is set aside at their place in the queue.
"""

from bisect import bisect_right
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from functools import partial
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from relot.scenarios.studies.stress.plant.flows import Flows
from relot.scenarios.studies.stress.plant.targets import Target
from relot.sim.accounts.costs import harm_of
from relot.sim.engine.clock import ARRIVAL
from relot.sim.engine.disruptions import Trouble
from relot.sim.engine.stock import Claim, Stock
from relot.sim.engine.world import World
from relot.sim.model.log import Record
from relot.sim.model.plan import Id, Job, Order, PlantPlan, Row, Shipment
from relot.sim.model.position import Position
from relot.sim.model.timetable import Timetable
from relot.sim.plant import Network, PlantResult
from relot.sim.plant.lookahead import play_out


class Excerpt(NamedTuple):
    """The rows that were played, the part of the network that they touch, and their log."""

    rows: list[Row]
    network: Network
    records: list[Record]


def excerpt(flows: Flows, target: Target, length: float) -> Excerpt | None:
    """Play what the trouble reaches. None if a customer gives up and so frees units for others."""
    hits, closures, outages = target.trouble(length)
    whole = flows.plant.opening.timetable if hits else Timetable(flows.network, closures, outages)
    reached = _reached(flows, target, length, whole)
    rows = [flows.rows[row] for row in sorted(reached, key=flows.place.__getitem__)]
    timetable = copy(whole)
    timetable.network = _touched(flows, rows)
    records = [r for r in _play(flows, rows, Trouble(timetable, hits)) if r[4] in reached]
    for key in {record[2] for record in records if record[3] == "expire"}:
        for row in flows.stocks[key].claimants:
            if not isinstance(row, Order) or (row.id not in reached and row.id in flows.late):
                return None
    return Excerpt(rows, timetable.network, records)


def harm(flows: Flows, part: Excerpt) -> float:
    """Each line of the ledger is a sum over the log, so only the rows that moved can change it."""
    usual = flows.plant.undisrupted
    before = [record for row in part.rows for record in flows.records[row.id]]
    old, new = (PlantResult(part.network, usual.plan, log).lines for log in (before, part.records))
    rises = ((line[0], new.get(line, 0.0) - old.get(line, 0.0)) for line in old | new)
    return harm_of(rises, usual.costs.total)


def _reached(flows: Flows, target: Target, length: float, timetable: Timetable) -> set[Id]:
    """The rows that may move. Each is taken to wait for the last of its inputs."""
    network, delay = flows.network, length if target.kind == "shipment" else 0.0
    ready = {row: 0.0 for row in target.rows if delay or flows.begins[row] < length}
    line_free: dict[Id, float] = {}
    todo = [(flows.done[row], row) for row in ready]
    heapify(todo)

    def hold_up(row: Id, time: float) -> None:
        if row not in ready and row in flows.done:
            heappush(todo, (flows.done[row], row))
        if time >= ready.get(row, 0.0):
            ready[row] = time

    while todo:
        row = flows.rows[heappop(todo)[1]]
        begins, receipt = flows.begins[row.id], flows.receipt(row.id)
        if isinstance(row, Job):
            (setup, run), start = flows.work(row), max(begins, line_free.get(row.id, 0.0))
            if hours := timetable.hours(network.recipes[row.recipe].line):
                end = hours.after(max(hours.after(hours.opens(start), setup), ready[row.id]), run)
            else:
                end = max(start + setup, ready[row.id]) + run
            if (behind := flows.next_job.get(row.id)) and end > flows.begins[behind]:
                line_free[behind] = end
                hold_up(behind, 0.0)
        else:
            assert isinstance(row, Shipment)
            left, own = flows.has_left(row.id), delay if row.id == target.name else 0.0
            start = begins if left else max(begins, ready[row.id])
            end = timetable.route(network.sources[row.source], start, own, left=left)[1]
        if end > receipt.time + network.instant:
            flow = flows.stocks[flows.gives[row.id][0]]
            for index in range(flow.use_of(receipt.first), len(flow.uses)):
                if flow.soonest[index] >= end:
                    break
                if flow.uses[index].time < end:
                    hold_up(flow.uses[index].id, end)
    return set(ready)


def _touched(flows: Flows, rows: list[Row]) -> Network:
    whole, network = flows.network, copy(flows.network)
    keys = [flows.gives[row.id][0] for row in rows if row.id in flows.gives]
    keys += [key for row in rows for key, _, _ in flows.takes[row.id]]
    lines = [whole.recipes[row.recipe].line for row in rows if isinstance(row, Job)]
    network.items = {key: whole.items[key] for key in keys}
    network.lines = {name: whole.lines[name] for name in lines}
    return network


class _SharedStock(Stock):
    """Before each claim, sets aside what the rows ahead of it take that are not played."""

    ahead: dict[Id, float]

    def join(self, claim: Claim, lack: float) -> Claim:
        if units := self.ahead.pop(claim.id, 0.0):
            super().join(Claim("", self, 1.0, lambda _: None), units)
        return super().join(claim, lack)


@dataclass(frozen=True)
class _Queued(PlantPlan):
    """Rows that keep their undisrupted place in the queues, though their times are new."""

    rows: Iterable[Row] = ()

    def queue(self) -> list[Row]:
        return list(self.rows)


def _play(flows: Flows, rows: list[Row], trouble: Trouble) -> list[Record]:
    played = {row.id for row in rows}
    begun = flows.plant.opening.position.underway
    underway = {line: each for line, each in begun.items() if each.job.id in played}
    world = World(Position(0.0, {}, underway), trouble)
    records, queue = world.records, list[Row]()
    try:
        _supply(flows, world, rows, played)
        for row in rows:
            # Nothing happens sooner than undisrupted, whatever it waited for then.
            if isinstance(row, Order):
                world.customers.take(row, row.quantity)
            elif isinstance(row, Job):
                row = row if row.made is not None else row._replace(start=flows.begins[row.id])
            elif flows.has_left(row.id):
                world.shipping.send(row, row.leaves)
                continue
            else:
                row = row._replace(leaves=flows.begins[row.id])
            queue.append(row)
        world.adopt(_Queued([row for row in queue if isinstance(row, Job)], rows=queue))
        play_out(world)
    finally:
        world.dismantle()
    return records


def _supply(flows: Flows, world: World, rows: list[Row], played: set[Id]) -> None:
    """Give each stock that is drawn on the receipts of the rows that are not played."""
    ahead: dict[str, dict[Id, float]] = {}
    since: dict[str, float] = {}
    used: dict[str, float] = {}
    for row in rows:
        time = row.due if isinstance(row, Order) else flows.begins[row.id]
        for key, first, last in flows.takes[row.id]:
            if key not in ahead:
                ahead[key], since[key], used[key] = {}, time, 0.0
            elif time < since[key]:
                since[key] = time
            ahead[key][row.id], used[key] = first - used[key], last
    moved = dict.fromkeys(ahead, 0.0)
    for row in rows:
        if row.id in flows.gives and (key := flows.gives[row.id][0]) in ahead:
            receipt = flows.receipt(row.id)
            moved[key] += receipt.quantity if receipt.time <= since[key] else 0.0
    for key in ahead:
        flow = flows.stocks[key]
        index = bisect_right(flow.receipts, since[key], key=lambda receipt: receipt.time)
        later = flow.receipts[index:]
        level = max(0.0, (later[0].first if later else flow.supplied) - moved[key])
        stock = world.stocks[key] = _SharedStock(key, level, 1.0)
        stock.ahead, stock.slack = ahead[key], flow.crumb
        for receipt in later:
            if level >= used[key]:
                break
            if receipt.id not in played:
                level += receipt.quantity
                event = world.clock.at(receipt.time, ARRIVAL)
                event.callbacks.append(partial(_receive, stock, receipt.quantity, receipt.id))


def _receive(stock: Stock, quantity: float, giver: Id, _: object) -> None:
    stock.receive(quantity, giver)
