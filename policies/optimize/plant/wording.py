"""Says what an action does and why, and writes its rows as a user would."""

from typing import Any

from relot.policies.optimize.plant.hours import INSTANT
from relot.policies.optimize.plant.model import JOB, ORDER
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.reasons import balance
from relot.sim.model.words import counted, days, listed, money, units
from relot.sim.plant import Change, Order
from relot.sim.plant.wording import count_of, day, describe, goods, to_minute

_CLAUSES = 4
"""A title says this many things at most."""


def _lateness(schedule: Schedule, order: int) -> str:
    late = schedule.outcomes[order].end - schedule.rows[order].way.due
    return f"{days(late)} late" if late > INSTANT else "on time"


class Wording:
    """The words for the changes of one schedule, whose rows have these ids."""

    def __init__(self, best: Schedule, ids: dict[int, str]) -> None:
        self.best, self.ids, self.model = best, ids, best.model
        self.network = best.model.state.network

    def _change(self, number: int) -> Change:
        row, model = self.best.rows[number], self.model
        before = model.listed[number] if model.usual(number, row).quantity else None
        after = model.plan_row(number, row, self.ids[number])
        kind: Any = ("job", "shipment", "order")[row.way.kind]
        return Change(kind, self.ids[number], before, after if after.quantity else None)

    def title(self, group: list[int]) -> str:
        """One imperative sentence, which begins with what costs a premium or a sale."""
        rows, clauses, said = self.best.rows, [], set()
        new = [number for number in group if not self.model.usual(number, rows[number]).quantity]

        def weight(number: int) -> tuple[float, bool, bool]:
            (way, quantity, _, _), old = rows[number], self.model.usual(number, rows[number])
            paid = (way.premium - (way.lost_sale_cost or 0.0)) * (quantity - old.quantity)
            return -paid, way.kind != JOB, number in new

        for number in sorted(group, key=weight):
            if number in said:
                continue
            row, old = rows[number], self.model.usual(number, rows[number])
            parts = [n for n in new if rows[n].way is row.way and n not in said]
            passed = self._passed(number) if row.way.kind == JOB and row.way is old.way else []
            side = "before" if row.time < old.time else "after"
            if 0 < row.quantity < old.quantity == sum(rows[n].quantity for n in (number, *parts)):
                said.update(parts)
                lots = listed(self._lot(n) for n in group if n in (number, *parts))
                text = f"split {self._named(number)} into {lots}"
                text += f", {side} {self.ids[passed[0]]}" if passed else ""
            elif row[:2] == old[:2] and passed:
                said.update(n for n in passed if rows[n][:2] == self.model.base[n][:2])
                text = f"run {self._named(number)} {side} {self.ids[passed[0]]}"
            else:
                text = describe(self._change(number), self.network).partition("; it was")[0]
            said.add(number)
            clauses.append(text[0].lower() + text[1:])
        if len(clauses) > _CLAUSES:
            clauses[_CLAUSES - 1 :] = [f"make {len(clauses) - _CLAUSES + 1} more changes"]
        text = "; ".join(clauses)
        return text[0].upper() + text[1:]

    def _lot(self, number: int) -> str:
        start = day(self.best.outcomes[number].start, self.network.start)
        return f"{units(self.best.rows[number].quantity)} on {start}"

    def _named(self, number: int) -> str:
        return f"{self.ids[number]} ({goods(self.model.listed[number], self.network)})"

    def _passed(self, number: int) -> list[int]:
        """The jobs that a job has changed places with, the furthest first."""
        base, row = self.model.base, self.best.rows[number]
        if number >= len(base) or not (row.quantity and base[number].quantity):
            return []
        sooner, place = row.time < base[number].time, self.best.place(number, row)
        passed = [
            other[1]
            for other in self.best.queues[row.way.line]
            if (job := other[1]) < len(base) and base[job].quantity and job != number
            if base[job].way.line == row.way.line
            if (other > place) == sooner == ((base[job].time, job) < (base[number].time, number))
        ]
        return passed if sooner else passed[::-1]

    def reason(self, other: Schedule | None, short: dict[int, float], worth: float | None) -> str:
        """Why an action pays, given the schedule without it and what is then short."""
        if other is None:
            return "Without it the other actions would wait for each other."
        if short:
            return self._shortfall(other, short, worth)
        best, stocks = self.best, len(self.best.spare)
        gains = {
            n: other.customers.get(n, 0.0) - best.customers.get(n, 0.0)
            for n in other.customers | best.customers
        }
        order = sorted(gains, key=lambda number: -gains[number])
        sentences = [
            self._orders([n for n in order if gains[n] > 1e-6], other, "sooner"),
            self._orders([n for n in order[::-1] if gains[n] < -1e-6], other, "later"),
        ]
        lost = sum(
            (other.rows[n].quantity - best.rows[n].quantity)
            * (best.rows[n].way.lost_sale_cost or 0)
            for n in gains
        )
        amounts = {"lateness": sum(gains.values()) + lost, "lost sales": -lost}
        for n, kind in enumerate(("holding", "set-ups", "premiums")):
            old, new = (each.lines[n * stocks : (n + 1) * stocks] for each in (other, best))
            amounts[kind] = sum(max(0.0, a) - max(0.0, b) for a, b in zip(old, new, strict=True))
        sentences += [balance(amounts), self._caveat(other)]
        return " ".join(f"{sentence}." for sentence in sentences if sentence)

    def _shortfall(self, other: Schedule, short: dict[int, float], worth: float | None) -> str:
        keys = list(self.model.stocks)
        lacking = listed(count_of(x, keys[stock]) for stock, x in list(short.items())[:3])
        supplies = [
            sum(receipt[2] for stock in short for receipt in each.receipts[stock])
            for each in (self.best, other)
        ]
        verb = "covers" if supplies[0] > supplies[1] else "works around"
        saving = f", for {money(worth)} less than replacing it the usual way" if worth else ""
        return f"It {verb} a shortfall of {lacking}{saving * ((worth or 0) > 1e-6)}."

    def _caveat(self, other: Schedule) -> str:
        """A delay is one shipment's, but its supplier may not see it that way."""
        rows, state = self.best.rows, self.model.state
        late = {x.id: x.source for x in state.plan.shipments if x.id not in state.over}
        for number in self.best.altered:
            if rows[number].quantity and not other.rows[number].quantity:
                for hit in state.disruptions:
                    if hit.delay and late.get(hit.shipment) == rows[number].way.name:
                        return f"It counts on the new order not being held up like {hit.shipment}"
        return ""

    def _orders(self, numbers: list[int], other: Schedule, way: str) -> str:
        """What an action does to the order that it matters most to, and to which others."""
        best = self.best
        numbers = [n for n in numbers if best.rows[n].quantity == other.rows[n].quantity]
        if not numbers:
            return ""
        first, *others = numbers
        now, was = (_lateness(each, first) for each in (best, other))
        name, text = self.ids[first], f"{self.ids[first]} is {now} instead of {was}"
        if now == was or (best.outcomes[first].end < other.outcomes[first].end) != (
            way == "sooner"
        ):
            text = f"Part of {name} is delivered {way}"
        if not others:
            return text
        more = listed(self.ids[n] for n in others)
        more = more if len(others) <= 2 else counted(len(others), "more order")
        if not any(best.customers.get(n) for n in others):
            return f"{text}. It also keeps {more} on time"
        return f"{text}. It also {'cuts' if way == 'sooner' else 'adds to'} the wait for {more}"

    def rows(self, group: list[int]) -> dict[str, list[dict[str, Any]]]:
        """The rows as `manual` and `optimize` take them."""
        sections: dict[str, list[dict[str, Any]]] = {"jobs": [], "shipments": [], "orders": []}
        for number in group:
            way, quantity, time, _ = row = self.best.rows[number]
            after, old = (
                self.model.plan_row(number, row, self.ids[number]),
                self.model.usual(number, row),
            )
            cells: dict[str, Any] = {"id": after.id}
            if isinstance(after, Order):
                cells["cancelled"] = after.cancelled
            else:
                cells |= {after._fields[1]: way.name, "quantity": quantity}
            if time != old.time or not old.quantity:
                cells["promised" if way.kind == ORDER else after._fields[3]] = self._time(time)
            sections[("jobs", "shipments", "orders")[way.kind]].append(cells)
        return {name: rows for name, rows in sections.items() if rows}

    def _time(self, years: float) -> str | float:
        """A date and time if that is exact, and otherwise years."""
        when = to_minute(years, self.network.start)
        exact = when and round(years * 525_600) / 525_600 == years
        return f"{when:%Y-%m-%d %H:%M}" if exact else years
