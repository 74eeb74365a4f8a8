"""Writes plants as the files that users have."""

import json
import tomllib
from datetime import datetime, timedelta
from pathlib import Path

import tomli_w

from plants import DAY, HOUR, large_plant
from relot.scenarios.examples import example_path
from relot.scenarios.examples.sheets import csv_files, workbook


def write_plant(path, document):
    """Write a .toml, .json or .xlsx file, or else a folder of CSV files."""
    path = Path(path)
    if path.suffix == ".toml":
        path.write_text(tomli_w.dumps(document), encoding="utf-8")
    elif path.suffix == ".json":
        path.write_text(json.dumps(document, default=str), encoding="utf-8")
    elif path.suffix == ".xlsx":
        path.write_bytes(workbook(document))
    else:
        path.mkdir()
        for file, text in csv_files(document, path).items():
            file.write_text(text, encoding="utf-8", newline="")
    return path


def large_document(items=200, jobs=1000):
    """`large_plant` with all its jobs and purchases listed, and PO-1 nine days late."""
    plant = large_plant(items, jobs)
    network, plan = plant.network, plant.plan

    def moment(time):  # Rounded down, so that nothing becomes late.
        return datetime(2027, 3, 1) + timedelta(minutes=int(time / HOUR * 60 + 1e-6))

    def row(part, *keys, **more):
        return {key: getattr(part, key) for key in keys if getattr(part, key)} | more

    def daily(item, *keys):
        return {key: f"{getattr(item, key) * DAY:.4f}/day" for key in keys if getattr(item, key)}

    return {
        "format": 2,
        "name": "Large plant",
        "description": "",
        "start": network.start,
        "item": [
            row(item, "name", "lost_sale_cost", **daily(item, "holding_cost", "backorder_cost"))
            for item in network.items.values()
        ],
        "calendar": [
            {"name": "day shift", "hours": {"mon-fri": "08:00-16:00"}, "holidays": ["2027-03-26"]}
        ],
        "line": [{"name": name, "calendar": "day shift"} for name in network.lines],
        "recipe": [
            row(recipe, "name", "item", "line", "setup_cost", uses=dict(recipe.uses))
            | {"rate": f"{recipe.rate * HOUR:g}/h", "setup_time": f"{recipe.setup_time / HOUR:g} h"}
            for recipe in network.recipes.values()
        ],
        "source": [
            row(source, "name", "item", "supplier", "lane", "order_cost", "premium", "multiple")
            | {"lead_time": f"{source.lead_time / DAY:g} days"}
            for source in network.sources.values()
        ],
        "job": [
            row(job, "recipe", "quantity", id=f"WO-{n}", start=moment(job.start))
            for n, job in enumerate(plan.jobs, 1)
        ],
        "shipment": [
            row(shipment, "source", "quantity", id=f"PO-{n}")
            | {"arrives": moment(shipment.leaves + network.sources[shipment.source].lead_time)}
            for n, shipment in enumerate(plan.shipments, 1)
        ],
        "order": [
            row(order, "id", "item", "quantity", due=moment(order.due - DAY).date())
            for order in plan.orders
        ],
        "disruption": [{"shipment": "PO-1", "delay": "9 days"}],
    }


def bicycle_document(**sections):
    """The keys and values of the bicycle plant, with some sections replaced."""
    return tomllib.loads(example_path("bicycles").read_text(encoding="utf-8")) | sections


def bicycle_tables(folder, **tables):
    """The bicycle plant as CSV files, with the text of some replaced, or None to remove them."""
    folder = write_plant(folder / "plant", bicycle_document())
    for name, text in tables.items():
        (folder / f"{name}.csv").unlink(missing_ok=True)
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder
