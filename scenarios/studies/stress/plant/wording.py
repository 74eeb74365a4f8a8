"""A plant's exposures in sentences and tables."""

from collections import Counter
from collections.abc import Iterable, Sequence

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import counted, days, listed, money
from relot.scenarios.studies.stress.plant.exposure import Exposure
from relot.sim.plant import Plant
from relot.sim.plant.wording import due_day

_MOST_ROWS, _FEW_ROWS = 12, 6
_SERIOUS = 0.2  # of the worst harm
_CHEAP = 0.05  # of a part's harm, for a year's holding


class Wording:
    """``by_harm`` and ``by_time`` are the rankings to read, without what repeats itself."""

    def __init__(
        self, plant: Plant, policy: PolicySpec, outage: float, ranked: Sequence[Exposure]
    ) -> None:
        self.plant, self.policy, self.length, self.ranked = plant, policy, days(outage), ranked
        self.waits = policy.argument == "wait"
        items = plant.network.items
        sites = Counter(item.name for item in items.values())
        self.stock_names = {k: k if sites[x.name] > 1 else x.name for k, x in items.items()}
        self._proposed = {row.id for row in plant.plan.shipments if row.proposed}
        self.by_harm, self.by_time = _distinct(ranked), _distinct(soonest_first(ranked))
        self._parts = [e for e in self.by_harm if e.spare_cost is not None and _felt(e)[1]]
        worst = max((_felt(each)[0] for each in ranked), default=0.0)
        shares = {
            each: each.spare_cost / harm
            for each in self._parts
            if each.spare_cost and (harm := _felt(each)[0]) > _SERIOUS * max(worst, 0)
        }
        cheap = (each for each, share in shares.items() if share <= _CHEAP)
        self.cheapest = min(cheap, key=shares.__getitem__, default=None)
        """Of the bought parts that do serious harm, the one that is cheapest to hold for it."""

    def label(self, each: Exposure) -> str:
        """What fails. A proposed shipment has its source in its id."""
        own_id = each.kind == "shipment" and each.name not in self._proposed
        return named(each) + (f" ({self._part(each)})" if own_id else "")

    def _part(self, shipment: Exposure) -> str:
        return self.stock_names[shipment.stocks[0]]

    def worst(self, most: int) -> list[Exposure]:
        """The most harmful, and after them the worst of each other kind and the cheapest part."""
        kept = [self.cheapest, *{each.kind: each for each in reversed(self.by_harm)}.values()]
        return [each for place, each in enumerate(self.by_harm) if place < most or each in kept]

    def tables(self) -> list[Table]:
        """By harm and, where those rows do not tell it all, by part and by time to survive."""
        shown = self.worst(_MOST_ROWS)
        if not shown:
            return []
        note = (
            f"These are {len(shown)} of {len(self.ranked):,}, with only the worst shipment of each "
            "part; --out and --json give all."
        )
        tables = [self._table(f"By the harm of {self.length}", shown, note, len(self.ranked))]
        if len(self._parts) > 1:
            tables.append(self._parts_table())
        if any(each not in shown for each in self.by_time[:_FEW_ROWS]):
            tables.append(self._table("By time to survive", self.by_time[:_FEW_ROWS]))
        return tables

    def _table(self, title: str, shown: list[Exposure], note: str = "", of: int = 0) -> Table:
        columns = ["What fails", "Survives", "First hit", *self._effects(), "Only source of"]
        rows = [
            [
                self.label(each),
                days(each.limit),
                each.first_order or "-",
                *self._effects(each),
                _few(each.single_source) or "-",
            ]
            for each in shown
        ]
        return Table(title, columns, rows, note * (of > len(shown)))

    def _parts_table(self) -> Table:
        rows = [
            [
                self._part(each),
                each.name,
                *self._effects(each),
                money(each.spare_cost) if each.spare_cost else "-",
                "none" if each.single_source else "yes",
            ]
            for place, each in enumerate(self._parts)
            if place < _FEW_ROWS or each is self.cheapest
        ]
        columns = ["Part", "Worst shipment", *self._effects(), "Spare, a year", "Other source"]
        note = "A spare is as many units again as that shipment brings, at their holding cost."
        return Table("Bought parts", columns, rows, note)

    def _effects(self, each: Exposure | None = None) -> list[str]:
        """The cells for harm and orders, or their headings."""
        if each is None:
            return ["Harm", *["If waiting"] * (not self.waits), "Orders hit"]
        waiting = [money(each.harm_if_waiting)] * (not self.waits)
        if each.harm is None:
            return ["-", *waiting, "-"]
        return [money(each.harm), *waiting, f"{each.orders_hit:,}"]

    def answer(self) -> list[str]:
        """What hurts most, what is survived least, and how to read that."""
        if not self.by_harm:
            return ["The plan has no shipment or job that could be held up."]
        answer = []
        if late := sum(order.late > 0 for order in self.plant.undisrupted.orders):
            answer.append(
                f"Even undisrupted, {counted(late, 'order')} {'is' if late == 1 else 'are'} late. "
                "An order counts as hit only if it gets later still."
            )
        answer += [*self._harms(), *self._soonest()]
        answer.append(
            "Each failure is tried alone, an outage from today, and the scenario's own disruptions "
            "and risks are left out."
        )
        if self.plant.counts_unit_days:
            answer.append("No backorder cost is given, so harm counts lateness in unit-days.")
        if not self.waits:
            answer.append("Time to survive is that of waiting: no date or sequence changes.")
        elif self.ranked[0].harm_if_waiting > 0:
            answer.append(
                "These figures are for waiting, with no date or sequence changed; add --policy "
                "optimize --top 5 to see how much replanning saves."
            )
        return answer

    def _harms(self) -> Iterable[str]:
        worst, asked = self.by_harm[0], sum(each.harm is not None for each in self.ranked)
        among = f" of the {asked:,} tried under {self.policy.label}" * (asked < len(self.ranked))
        if _felt(worst)[0] > 0:
            yield f"Most harmful{among}: {self._effect(worst)}"
        else:
            yield f"No delay or outage of {self.length} does harm" + (among and f",{among}") + "."
        hitting, told = [each for each in self.by_harm if _felt(each)[1]], [worst]

        def with_effect(sentence: str, each: Exposure) -> str:
            effect = "" if each in told else self._effect(each)
            told.append(each)
            return f"{sentence}: {effect}" if effect else f"{sentence}."

        if (supplier := next((e for e in hitting if e.kind == "supplier"), worst)) is not worst:
            told.append(supplier)
            yield f"Worst supplier: {self._effect(supplier, supplier.name)}"
        if only := next((e for e in hitting if e.single_source and e.kind != "lane"), None):
            parts = _few(only.single_source)
            if only.kind == "shipment":
                yield with_effect(f"The worst part with a single source is {parts}", only)
            else:
                yield with_effect(f"The worst single source is {only.name}, for {parts}", only)
        if cheap := self.cheapest:
            cost = f"costs only {money(cheap.spare_cost or 0.0)} a year to hold"
            yield with_effect(f"A spare shipment of {self._part(cheap)} {cost}", cheap)

    def _soonest(self) -> Iterable[str]:
        for first in self.by_time[:1]:
            due = next(o.due for o in self.plant.plan.orders if o.id == first.first_order)
            order = f"{first.first_order}, due {due_day(due, self.plant.network.start)}"
            time, longer = (days(first.limit), "longer") if first.limit else ("none", "delay")
            yield (
                f"Shortest time to survive: {time}, for {self.label(first)}. "
                f"Any {longer} hits {order}."
            )

    def _effect(self, each: Exposure, label: str = "") -> str:
        (harm, hit), orders = _felt(each), counted(len(self.plant.plan.orders), "order")
        fails = {"shipment": "late by", "lane": "closed for"}.get(each.kind, "out for")
        return (
            f"{label or self.label(each)}, {fails} {self.length}, does harm of {money(harm)} and "
            f"hits {hit:,} of {orders}{' if you wait' * (each.harm is None)}."
        )


def named(each: Exposure) -> str:
    """The kind and the name, unless the name says the kind, as "Line 2" does."""
    return each.name if each.kind in each.name.lower().split() else f"{each.kind} {each.name}"


def soonest_first(ranked: Iterable[Exposure]) -> list[Exposure]:
    """Those that have a time to survive, the shortest first."""
    limited = (each for each in ranked if each.time_to_survive is not None)
    return sorted(limited, key=lambda each: round(each.limit, 9))


def _felt(each: Exposure) -> tuple[float, int]:
    """The harm and the orders hit, under the policy if it was asked."""
    if each.harm is None or each.orders_hit is None:
        return each.harm_if_waiting, each.orders_hit_if_waiting
    return each.harm, each.orders_hit


def _distinct(ranked: Sequence[Exposure]) -> list[Exposure]:
    """Without what holds nothing up, a stock's further shipments, and lanes that repeat a row."""

    def effect(each: Exposure) -> object:
        return each.stocks, round(each.limit, 9), money(_felt(each)[0]), each.harm is None

    others = {effect(each) for each in ranked if each.kind != "lane"}
    first: dict[object, Exposure] = {}
    for each in ranked:
        if each.stocks and not (each.kind == "lane" and effect(each) in others):
            first.setdefault(
                (each.kind, each.stocks if each.kind == "shipment" else each.name), each
            )
    return list(first.values())


def _few(names: Sequence[str]) -> str:
    return listed(names if len(names) <= 3 else [*names[:2], f"{len(names) - 2:,} more"])
