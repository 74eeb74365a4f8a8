"""The chain: its demand, stages and link, and the ideal plan that sets its calendar.

Times are in years of 365 days, and rates and holding costs are per year.
"""

import math
from dataclasses import dataclass, field
from typing import ClassVar, get_args

from relot.sim.errors import InputError, bad_value, checked_number, suggestion
from relot.sim.limits import DAYS_PER_YEAR, TOLERANCE
from relot.sim.model.network import Notice, unspoiled

MAX_LEAD_CYCLES = 1_000


def _check(part: object, section: str, *names: str, positive: bool = False) -> None:
    for name in names:
        number = checked_number(f"{section}.{name}", getattr(part, name), positive=positive)
        object.__setattr__(part, name, number)


@dataclass(frozen=True, kw_only=True)
class Demand:
    """The customers. Units owed for longer than ``patience`` become lost sales."""

    rate: float
    backorder_cost: float
    lost_sale_cost: float
    patience: float | None = None

    def __post_init__(self) -> None:
        _check(self, "demand", "rate", positive=True)
        _check(self, "demand", "backorder_cost", "lost_sale_cost")
        if self.patience is not None:
            _check(self, "demand", "patience")


@dataclass(frozen=True, kw_only=True)
class Stage:
    """A batch stage: it sets up, makes one lot at a steady rate and hands it on whole."""

    section: ClassVar[str] = "stage"

    rate: float
    holding_cost: float
    setup_cost: float
    setup_time: float

    def __post_init__(self) -> None:
        _check(self, self.section, "rate", positive=True)
        _check(self, self.section, "holding_cost", "setup_cost", "setup_time")

    def busy_time(self, quantity: float) -> float:
        """The time to set up for a lot and make it."""
        return self.setup_time + quantity / self.rate

    def run_holding(self, quantity: float) -> float:
        """The holding cost of an unbroken run, H X² / (2 P)."""
        return self.holding_cost * quantity**2 / (2 * self.rate)


@dataclass(frozen=True, kw_only=True)
class Supplier(Stage):
    """The stage that makes the material."""

    section: ClassVar[str] = "supplier"


@dataclass(frozen=True, kw_only=True)
class Manufacturer(Stage):
    """The stage that makes the product. Without ``lot_size`` it makes the economic lot."""

    section: ClassVar[str] = "manufacturer"

    material_per_unit: float
    lot_size: float | None = None
    material_safety_stock: float = 0.0
    finished_safety_stock: float = 0.0
    material_holding_cost: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self, self.section, "material_per_unit", positive=True)
        _check(self, self.section, "material_safety_stock", "finished_safety_stock")
        _check(self, self.section, "material_holding_cost")
        if self.lot_size is not None:
            _check(self, self.section, "lot_size", positive=True)


@dataclass(frozen=True, kw_only=True)
class Link:
    """The transport link. ``spoilage`` is the share of what is left that a day of delay spoils."""

    lead_time: float = 0.0
    notice: Notice = "departure"
    spoilage: float = 0.0
    holding_cost: float = 0.0

    def __post_init__(self) -> None:
        _check(self, "link", "lead_time", "spoilage", "holding_cost")
        if self.spoilage >= 1:
            raise bad_value("link.spoilage", self.spoilage, "give a share below 100% a day")
        if self.notice not in get_args(Notice):
            cure = suggestion(str(self.notice), get_args(Notice))
            raise bad_value("link.notice", self.notice, cure)

    def unspoiled(self, delay: float) -> float:
        """The share of a shipment that is still good after a delay."""
        return unspoiled(self.spoilage, delay)


@dataclass(frozen=True)
class IdealPlan:
    """What the chain does when nothing goes wrong (Eqs. 1-9).

    ``annual_cost`` is Eq. 5, plus the holding of safety stock and of priced material.
    """

    lot_size: float
    supplier_lot_size: float
    cycle: float
    supplier_idle: float
    manufacturer_idle: float
    annual_cost: float

    @property
    def idle(self) -> float:
        """The idle time that both stages have in a cycle, I = min(Ts, Tm)."""
        return min(self.supplier_idle, self.manufacturer_idle)

    @property
    def cycle_cost(self) -> float:
        """The cost of one undisrupted cycle."""
        return self.annual_cost * self.cycle


@dataclass(frozen=True)
class Chain:
    """A supplier, a link and a manufacturer that meet a steady demand, one lot a cycle."""

    demand: Demand
    supplier: Supplier
    manufacturer: Manufacturer
    link: Link = field(default_factory=Link)
    ideal: IdealPlan = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        _check_rates(self)
        object.__setattr__(self, "ideal", _ideal_plan(self))
        _check_calendar(self)

    def cycle_start(self, cycle: int) -> float:
        """When a cycle starts: its shipment should arrive, and its order opens."""
        return (cycle - 1) * self.ideal.cycle

    def departure(self, cycle: int) -> float:
        """When a cycle's shipment should leave the supplier."""
        return (cycle - 1) * self.ideal.cycle - self.link.lead_time

    def due(self, cycle: int) -> float:
        """When a cycle's order is due."""
        return (cycle - 1) * self.ideal.cycle + self.ideal.lot_size / self.manufacturer.rate

    def cycle_at(self, time: float) -> int:
        """The cycle that ``time`` lies in."""
        return math.floor(time / self.ideal.cycle + TOLERANCE) + 1

    def last_cycle_before(self, time: float) -> int:
        """The last cycle that starts before ``time``."""
        return math.ceil(time / self.ideal.cycle - TOLERANCE)

    @property
    def time_tolerance(self) -> float:
        """Times this close are equal."""
        return TOLERANCE * self.ideal.cycle

    @property
    def unit_tolerance(self) -> float:
        """Quantities of product this close are equal."""
        return TOLERANCE * self.ideal.lot_size


def _check_rates(chain: Chain) -> None:
    needs = (
        (chain.manufacturer, chain.demand.rate),
        (chain.supplier, chain.demand.rate * chain.manufacturer.material_per_unit),
    )
    for stage, need in needs:
        if stage.rate <= need:
            raise bad_value(
                f"{stage.section}.rate",
                stage.rate,
                f"this cannot meet demand, which takes {need:,.10g} a year; give a higher rate",
            )


def _economic_lot(chain: Chain) -> float:
    """Eq. 6: q = sqrt(2 (S1 + S2) / (N² H1 / Ps + H2 / Pm))."""
    supplier, maker = chain.supplier, chain.manufacturer
    setup = supplier.setup_cost + maker.setup_cost
    holding = supplier.run_holding(maker.material_per_unit) + maker.run_holding(1.0)
    for name, cost in (("setup_cost", setup), ("holding_cost", holding)):
        if cost == 0:
            raise InputError(
                f"supplier.{name} = 0 and manufacturer.{name} = 0: there is no economic lot; "
                "give one of them a cost, or set manufacturer.lot_size"
            )
    return math.sqrt(setup / holding)


def _ideal_plan(chain: Chain) -> IdealPlan:
    supplier, maker, link = chain.supplier, chain.manufacturer, chain.link
    lot = maker.lot_size or _economic_lot(chain)
    supplier_lot = maker.material_per_unit * lot
    cycle = lot / chain.demand.rate
    if not (1e-9 <= lot <= 1e15 and 1e-9 <= cycle <= 1e3):
        raise bad_value(
            "manufacturer.lot_size",
            lot,
            f"this lot makes a cycle of {cycle:.3g} years; set a lot from 1e-9 to 1e15 units "
            "that lasts from 1e-9 to 1,000 years, or check demand.rate and the costs",
        )
    per_cycle = (
        supplier.setup_cost
        + maker.setup_cost
        + supplier.run_holding(supplier_lot)
        + maker.run_holding(lot)
        + link.holding_cost * supplier_lot * link.lead_time
        + maker.material_holding_cost * supplier_lot * lot / (2 * maker.rate)
    )
    buffers = (
        maker.holding_cost * maker.finished_safety_stock
        + maker.material_holding_cost * maker.material_safety_stock
    )
    return IdealPlan(
        lot_size=lot,
        supplier_lot_size=supplier_lot,
        cycle=cycle,
        supplier_idle=cycle - supplier.busy_time(supplier_lot),
        manufacturer_idle=cycle - maker.busy_time(lot),
        annual_cost=per_cycle / cycle + buffers,
    )


def _check_calendar(chain: Chain) -> None:
    ideal, maker = chain.ideal, chain.manufacturer
    for stage, idle in ((chain.supplier, ideal.supplier_idle), (maker, ideal.manufacturer_idle)):
        if idle <= chain.time_tolerance:
            room = (idle + stage.setup_time) * DAYS_PER_YEAR
            raise InputError(
                f"{stage.section}.setup_time = {stage.setup_time:.10g} years "
                f"({stage.setup_time * DAYS_PER_YEAR:,.4g} days): the set-up does not fit, as the "
                f"run leaves {room:.4g} days of the cycle free; shorten the set-up, raise "
                f"{stage.section}.rate or set a larger manufacturer.lot_size"
            )
    if chain.link.lead_time > MAX_LEAD_CYCLES * ideal.cycle:
        cure = f"give a lead time of at most {MAX_LEAD_CYCLES:,} cycles"
        raise bad_value("link.lead_time", chain.link.lead_time, cure)
    # A far larger stock would swallow a lot's tolerance in its own rounding.
    for name, lot in (
        ("material_safety_stock", ideal.supplier_lot_size),
        ("finished_safety_stock", ideal.lot_size),
    ):
        if getattr(maker, name) > 1_000 * lot:
            cure = f"give at most 1,000 lots ({1_000 * lot:,.0f} units)"
            raise bad_value(f"manufacturer.{name}", getattr(maker, name), cure)
