"""Plants with steady demand and risks, for experiments and the search for safety stock."""

from datetime import date

from relot.scenarios import scenario_from_dict

EXPONENTIAL = {"distribution": "exponential", "mean": "10 days"}
START = date(2027, 1, 4)


def shop(*risks, weeks=8, items=(("kettle", 0.1, 2),), **more):
    """Sells 100 of each item a week, bought a week ahead to come in just when they are due.

    An item is its name, and its holding and backorder costs a day. Each has a supplier of its name.
    """
    return scenario_from_dict(
        {
            "format": 2,
            "name": "Shop",
            "start": START,
            "item": [
                {"name": name, "holding_cost": f"{hold}/day", "backorder_cost": f"{late}/day"}
                for name, hold, late in items
            ],
            "source": [
                {"name": f"{name}s", "item": name, "supplier": name, "lead_time": "7 days"}
                for name, *_ in items
            ],
            "demand": [
                {"item": name, "rate": "100/week", "every": "1 week", "until": f"{weeks} weeks"}
                for name, *_ in items
            ],
            "risk": list(risks),
            **more,
        }
    )


def one_source(probability, weeks):
    """A shop with exponential delays of 10 days, and the mean of its extra cost a year.

    Nothing comes early, so the backlog is at any time the goods that are overdue, whichever order
    they serve. Each shipment thus adds 100 units times its delay to the area under it, at 2 a day.
    """
    scenario = shop({"probability": probability, "delay": EXPONENTIAL}, weeks=weeks)
    return scenario, 365 / 7 * probability * 100 * 10 * 2


def scooters(weeks=52, **more):
    """Builds 100 scooters a week from frames and from motors, which come by sea or else by air."""
    motors = {"item": "motor", "supplier": "Motor works"}
    document = {
        "format": 2,
        "name": "Scooters",
        "start": START,
        "item": [
            {"name": "motor", "stock": 600, "holding_cost": "0.10/day"},
            {"name": "frame", "stock": 100, "holding_cost": "0.05/day"},
            {"name": "scooter", "holding_cost": "0.50/day", "backorder_cost": "5/day"},
        ],
        "line": [{"name": "Assembly"}],
        "recipe": [
            {"name": "scooter", "item": "scooter", "line": "Assembly", "rate": "40/day"}
            | {"setup_time": "4 h", "setup_cost": 100, "uses": {"motor": 1, "frame": 1}}
        ],
        "source": [
            {"name": "by sea", "lane": "sea", "lead_time": "42 days", "order_cost": 80} | motors,
            {"name": "by air", "lane": "air", "lead_time": "5 days", "premium": 30} | motors,
            {"name": "frames", "item": "frame", "supplier": "Welder", "lead_time": "7 days"},
        ],
        "demand": [
            {"item": "scooter", "rate": "100/week", "every": "1 week", "until": f"{weeks} weeks"}
        ],
        "risk": [
            {"lane": "sea", "probability": "20%", "delay": EXPONENTIAL},
            {"supplier": "Welder", "probability": "5%", "loss": "30%"},
            {"line": "Assembly", "every": "6 months", "outage": EXPONENTIAL | {"mean": "2 days"}},
        ],
    }
    return scenario_from_dict({k: v for k, v in (document | more).items() if v is not None})
