"""Follows a late order past the rows that a policy moved or added, to the trouble behind them."""

from bisect import bisect, bisect_left
from collections import defaultdict
from functools import cached_property
from itertools import accumulate
from math import inf
from operator import attrgetter
from typing import NamedTuple

from relot.sim.model.network import Recipe, Source
from relot.sim.model.plan import Id, Job, Order, Row, Shipment
from relot.sim.model.trouble import Disruption, effect
from relot.sim.model.words import days, listed, percent
from relot.sim.plant.result import PlantResult
from relot.sim.plant.wording import day

_MOST_STEPS = 6
_CRUMB = 1e-6
"""Fewer units than this are rounding."""

_Part = tuple[str, str]
"""A stock, line, site, supplier or lane: its kind and its name."""
_Step = tuple[Id, str]
"""A row, and the words that follow its id."""


class _Trouble(NamedTuple):
    """From when to when a part lacks something, and the words for that."""

    start: float
    end: float
    step: _Step


class Roots:
    """The cause of each late order. The log's own trace stops at a row that ran as planned.

    ``worse`` holds the orders that are later or shorter than in the undisrupted plan.
    """

    def __init__(self, result: PlantResult) -> None:
        self._result, self._network = result, result.network
        plans = result.undisrupted.plan, result.plan
        self._rows: dict[Id, Row] = {row.id: row for plan in plans for row in plan.queue()}
        self._orders = {order.id: order for order in result.orders}
        self._traced: dict[Id, tuple[list[_Step], _Step | None]] = {}
        self._nearest: dict[str, list[_Part]] = {}
        self.worse = {
            now.id
            for now, usual in zip(result.orders, result.undisrupted.orders, strict=True)
            if (now.delivered or 0.0) > max(now.due, usual.delivered or 0.0) + self._network.instant
            or max(now.late - usual.late, now.cancelled - usual.cancelled) > _CRUMB
        }

    def rows(self, order: Id) -> list[Id]:
        """The order, the rows that it waits for in turn, and the shipment that began it."""
        steps, root = self._trace(order)
        named = [order, *(row for row, _ in steps), *(root or ())[:1]]
        return [row for row in dict.fromkeys(named) if row in self._rows]

    def sentence(self, order: Id) -> str | None:
        """Why an order is late or short. A long chain leaves out its middle."""
        steps, root = self._trace(order)
        words = [words for _, words in steps]
        if len(steps) > _MOST_STEPS:
            words[3:-1] = [f"through {len(steps) - 5:,} more steps waits for {steps[-1][0]}"]
        text = f"{order} {', which '.join(words)}" + (f" now that {' '.join(root)}" if root else "")
        return text if steps else None

    def _trace(self, order: Id) -> tuple[list[_Step], _Step | None]:
        if order not in self._traced:
            self._traced[order] = self._follow(order)
        return self._traced[order]

    def _follow(self, order: Id) -> tuple[list[_Step], _Step | None]:
        """The steps, and the trouble if they do not reach it."""
        row, steps = self._rows[order], dict[Id, str]()
        assert isinstance(row, Order)
        reasons = self._result.causes.trace(order)
        if order not in self.worse:
            return [(reason.id, reason.words) for reason in reasons], None
        if not reasons:
            part = self._orders[order].delivered is not None
            steps[order] = f"is {'cut' if part else 'dropped'} by the plan"
        while reasons:
            steps |= {reason.id: reason.words for reason in reasons}
            last = reasons[-1]
            if last.kind in ("planned", "delayed") and (hit := self._replaced(last.id, row.due)):
                own = f"{last.words} and " * (last.kind == "delayed")
                steps[last.id] = f"{own}stands in for {hit}"
                return [*steps.items(), (hit, self._hits[hit])], None
            if last.kind == "stopped" and (stop := self._stop(last.id)):
                steps[last.id] = f"is held up as {' '.join(stop)}"
            if last.kind in ("delayed", "stopped"):
                return list(steps.items()), None
            if last.kind != "planned":
                break
            if last.id not in self._usual:
                steps[last.id] = "is added"
            if (supply := self._awaited(last.id, row.due)) is None or supply in steps:
                break
            steps[last.id], reasons = f"waits for {supply}", self._result.causes.trace(supply)
        end, delivered = next(reversed(steps)), self._orders[order].delivered
        span = min(row.due, self._usual.get(end, inf)), inf if delivered is None else delivered
        return list(steps.items()), self._root(self._near(self._stock(self._rows[end])), *span)

    @cached_property
    def _usual(self) -> dict[Id, float]:
        """When each job and shipment was to begin."""
        usual = self._result.undisrupted
        return {j.id: j.start for j in usual.jobs} | {s.id: s.departure for s in usual.shipments}

    def _stock(self, row: Row) -> str:
        if isinstance(row, Order):
            return self._network.stock(row.item, row.site)
        return (self._network.makes if isinstance(row, Job) else self._network.brings)[row[1]]

    @cached_property
    def hits(self) -> dict[Id, list[Disruption]]:
        """Each shipment's disruptions, from the log; as listed if it is split or never sent."""
        listed, sent = defaultdict(list), defaultdict[Id, float](float)
        delays, lost = defaultdict[Id, float](float), defaultdict[Id, float](float)
        for state, _ in self._result.replans[-1:]:
            for hit in state.disruptions:
                listed[hit.shipment].append(hit)
        for start, end, _, kind, row, units, _ in self._result.records:
            if kind == "disruption":
                sent[row] += units
            elif kind == "delayed":
                delays[row] = max(delays[row], end - start)
            elif kind == "loss":
                lost[row] += units
        return listed | {
            row: [Disruption(row, delays[row], min(1.0, lost[row] / units))]
            for row, units in sent.items()
            if all(hit.quantity is None for hit in listed.get(row, ()))
        }

    @cached_property
    def _hits(self) -> dict[Id, str]:
        """Each shipment that is late or short, with the words for it."""
        words = {}
        for row, hits in self.hits.items():
            delay, loss = effect(hits)
            ways = [f"delayed by {days(delay)}"] * (delay > 0)
            ways += [f"{percent(loss)} short"] * (loss > 0)
            if any(hit.quantity is not None for hit in hits):
                ways = ["partly delayed"] * (delay > 0) + ["partly lost"] * (loss > 0)
            elif loss == 1:
                ways = ["lost"]
            if ways and isinstance(self._rows.get(row), Shipment):
                words[row] = f"is {listed(ways)}"
        return words

    def _replaced(self, name: Id, due: float) -> Id | None:
        """The shipment that was to bring in time what this one brings too late."""
        if not isinstance(row := self._rows[name], Shipment):
            return None
        planned, delay = self._arrival(row), effect(self.hits.get(name, ()))[0]
        for start, end, (hit, _) in reversed(self._troubles.get(("stock", self._stock(row)), ())):
            overtaken = start <= planned and end > planned + delay
            short = effect(self.hits[hit])[1] > 0 and not delay
            if hit != name and start <= due and (overtaken or short):
                return hit
        return None

    def _arrival(self, row: Shipment) -> float:
        return row.leaves + self._network.sources[row.source].lead_time

    def _stop(self, name: Id) -> _Step | None:
        """The closure or outage that keeps a shipment from leaving."""
        if not isinstance(row := self._rows[name], Shipment):
            return None
        departure = self._departures[name]
        return self._root(_parts(self._network.sources[row.source]), departure, departure)

    @cached_property
    def _departures(self) -> dict[Id, float]:
        return {each.id: each.departure for each in self._result.shipments}

    def _awaited(self, name: Id, due: float) -> Id | None:
        """The row that brings the last of this row's inputs, if they come too late."""
        time, supply = self._supplies.get(name, (0.0, None))
        return (
            supply if time > min(due, self._usual.get(name, due)) + self._network.instant else None
        )

    @cached_property
    def _supplies(self) -> dict[Id, tuple[float, Id]]:
        """When each row's inputs are all there and by which row, as stock is dealt in turn."""
        network, receipts, found = self._network, defaultdict(list), dict[Id, tuple[float, Id]]()
        for _, end, actor, kind, name, units, _ in self._result.records:
            if kind in ("finish", "arrival") and units:
                stock = (network.makes if kind == "finish" else network.brings)[actor]
                receipts[stock].append((end, name, units))
        come = {
            key: list(accumulate(units for *_, units in rows)) for key, rows in receipts.items()
        }
        claimed = {key: -item.stock for key, item in network.items.items()}
        for row in self._result.plan.queue():
            if isinstance(row, Order):
                claimed[self._stock(row)] += row.quantity - self._orders[row.id].cancelled
                continue
            if isinstance(row, Job):
                needs, units = network.needs[row.recipe], row.quantity - (row.made or 0.0)
            else:
                needs, units = network.draws[row.source] if row.leaves >= 0 else (), row.quantity
            for key, per_unit in needs:
                claimed[key] += per_unit * units
                at = bisect_left(come.get(key, ()), claimed[key] - _CRUMB)
                if claimed[key] > _CRUMB and at < len(receipts[key]):
                    time, name, _ = receipts[key][at]
                    if time > found.get(row.id, (0.0,))[0]:
                        found[row.id] = time, name
        return found

    @cached_property
    def _troubles(self) -> dict[_Part, list[_Trouble]]:
        """The troubles of each part, in order."""
        start, found = self._network.start, defaultdict[_Part, list[_Trouble]](list)
        for name, words in self._hits.items():
            row = self._rows[name]
            assert isinstance(row, Shipment)
            due, delay = self._arrival(row), effect(self.hits[name])[0]
            found["stock", self._stock(row)].append(_Trouble(due, due + delay, (name, words)))
        for state, _ in self._result.replans[-1:]:
            for stop in (*state.timetable.closures, *state.timetable.outages):
                kind = next(k for k in ("lane", "line", "supplier", "site") if getattr(stop, k, ""))
                how, name = "closed" if kind == "lane" else "out", getattr(stop, kind)
                words = f"is {how} until {day(stop.end, start, end=True)}"
                found[kind, name].append(_Trouble(stop.start, stop.end, (name, words)))
        return {part: sorted(each) for part, each in found.items()}

    def _root(self, parts: list[_Part], since: float, until: float) -> _Step | None:
        """The first of these parts to have trouble within a span, or else the last before it."""
        found = []
        for troubles in (self._troubles.get(part, []) for part in parts):
            begun = bisect(troubles, until, key=attrgetter("start"))
            found += troubles[max(0, begun - 1) :][:1]
        best = max(found, key=lambda t: (t.start <= until, min(t.end, since)), default=None)
        return best.step if best else None

    def _near(self, stock: str) -> list[_Part]:
        """The parts with trouble upstream of a stock, the nearest first, or else all of them."""
        if stock not in self._nearest:
            parts = [("stock", stock)]
            seen = set(parts)
            for part in parts if len(self._troubles) > 1 else ():
                parts += (new := [each for each in self._upstream[part] if each not in seen])
                seen.update(new)
            near = [part for part in parts if part in self._troubles]
            self._nearest[stock] = near or list(self._troubles)
        return self._nearest[stock]

    @cached_property
    def _upstream(self) -> dict[_Part, list[_Part]]:
        """What each stock depends on. A line depends on all that it makes."""
        network, links = self._network, defaultdict[_Part, list[_Part]](list)
        for stock, ways in network.ways.items():
            for way in ways:
                if isinstance(way, Recipe):
                    needs = network.needs[way.name]
                    parts = [("line", way.line), ("site", network.lines[way.line].site)]
                    links["line", way.line].append(("stock", stock))
                else:
                    needs, parts = network.draws[way.name], _parts(way)
                links["stock", stock] += [*(("stock", key) for key, _ in needs), *parts]
        return links


def _parts(source: Source) -> list[_Part]:
    """What can stop a source."""
    return [("supplier", source.supplier), ("lane", source.lane), ("site", source.from_site or "")]
