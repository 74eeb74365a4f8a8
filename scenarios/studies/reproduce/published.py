"""The paper's inputs and results. Results are text, as their digits show their precision."""

from typing import NamedTuple

from relot.sim import Chain, Demand, Manufacturer, Supplier

CHAIN = Chain(
    Demand(rate=100_000, backorder_cost=20, lost_sale_cost=10),
    Supplier(rate=240_000, holding_cost=0.5, setup_cost=80, setup_time=0.0008),
    Manufacturer(
        rate=120_000, holding_cost=0.8, setup_cost=120, setup_time=0.0006, material_per_unit=2
    ),
)
WINDOW = 5

KINDS = ("delay", "loss", "both")
Range = tuple[float, float]
DELAYS: Range = (0.0001, 0.08)
LOSSES: Range = (0.0001, 1.0)

IDEAL = {
    "supplier_lot_size": ("Supplier's lot Q", "10,328"),
    "lot_size": ("Manufacturer's lot q", "5,164"),
    "annual_cost": ("Annual cost", "7,746"),
    "supplier_idle": ("Supplier's idle time", "0.0078"),
    "manufacturer_idle": ("Manufacturer's idle time", "0.0080"),
}


class Instance(NamedTuple):
    """A row of Tables 1 and 2. ``lots`` are X and Y by cycle, and ``costs`` those of `COSTS`."""

    delay: float
    loss: float
    lots: tuple[str, str]
    costs: str


COSTS = ("backorder", "lost_sales", "total")
TABLE_2 = (
    Instance(
        0.05,
        0.0,
        ("10,328 7,696 10,328 10,328 10,328", "5,164 3,848 5,164 5,164 5,164"),
        "10,995.7 13,160.2 26,066.9",
    ),
    Instance(0.0, 0.6, ("10,328" + " 11,878" * 4, "2,066" + " 5,939" * 4), "1,105.8 0 3,289.1"),
    Instance(
        0.04, 0.3, ("10,328" + " 10,270" * 4, "3,615" + " 5,135" * 4), "4,611.7 16,652.2 23,209.6"
    ),
)

SOLVER_PROBLEMS = 100
SOLVER_DEVIATION_PERCENT = "0.0017"

CATEGORY_PROBLEMS = 50
CATEGORIES: dict[str, tuple[Range, Range]] = {
    "low": ((0.0001, 0.03), (0.0001, 0.4)),
    "medium": ((0.03, 0.06), (0.4, 0.8)),
    "high": ((0.06, 0.08), (0.8, 1.0)),
}
"""Table 3: the ranges of the delay and the loss."""

EXPERIMENT_PROBLEMS = 1_000
STATISTICS = {
    "delay": {"mean": "21,046", "sd": "18,299", "max": "59,768", "min": "2,012"},
    "loss": {"mean": "4,901", "sd": "4,358", "max": "18,862", "min": "2,000"},
    "both": {"mean": "32,660", "sd": "26,031", "max": "93,633", "min": "2,080"},
}
"""Section 7.4: the total cost over 1,000 problems."""

THRESHOLDS = {"delay": "0.039", "loss": "0.72"}
"""Section 7.4: where lost sales begin."""

BEST_WINDOWS = (("delay", 0.01, "2"), ("delay", 0.07, "9"), ("loss", 0.3, "3"), ("loss", 1.0, "7"))
"""Section 7.5."""
