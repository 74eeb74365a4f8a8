"""The 38 real chains of Willems (2008): python willems.py WORKBOOK.xlsx [CHAIN ...]

With no stock each must deliver after its published longest path. Chain 38 is then ranked.
docs/stress.md has the citation and the assumptions.
"""

import sys
from datetime import datetime, timedelta

from measure import verdict
from openpyxl import load_workbook
from plant_stress import ranking

from relot.scenarios import scenario_from_dict

START = datetime(2027, 3, 1)


def rows(workbook, sheet):
    header, *body = workbook[sheet].iter_rows(values_only=True)
    return [dict(zip(header, row, strict=False)) for row in body if row and row[0]]


def published(workbook):
    """Each chain's longest path in days, from Table 5."""
    table = list(workbook["Summary Tables"].iter_rows(values_only=True))
    title = "Maximum Supply Chain Length"
    top = next(number for number, row in enumerate(table) if title in row)
    chain, length = table[top].index("Chain Name"), table[top].index(title)
    return {int(row[chain]): row[length] for row in table[top + 1 : top + 39]}


def scenario(workbook, chain, due_in=0):
    """Each stage is a supplier who is sent one unit of each input. A week's demand is ordered."""
    stages, uses = rows(workbook, f"{chain:02}_SD"), {}
    for arc in rows(workbook, f"{chain:02}_LL"):
        uses.setdefault(arc["destinationStage"], {})[arc["sourceStage"]] = 1
    inputs = {name for used in uses.values() for name in used}
    items, sources, orders = [], [], []
    for stage in stages:
        name, cost = stage["Stage Name"], stage["stageCost"] or 0
        items.append({"name": name, "holding_cost": 0.25 * cost, "backorder_cost": "1/day"})
        source = {"name": name, "item": name, "lead_time": f"{stage['stageTime'] or 0:.9f} days"}
        sources.append(source | {"uses": uses[name]} if name in uses else source)
        if stage["avgDemand"] or name not in inputs:
            # Chain 33's longest path ends at a stage with no demand.
            quantity = max(1, round(7 * (stage["avgDemand"] or 0)))
            orders.append({"item": name, "quantity": quantity, "due": START + timedelta(due_in)})
    document = {"format": 2, "name": f"Chain {chain}", "start": START.date()}
    return scenario_from_dict(document | {"item": items, "source": sources, "order": orders})


def main(path, *chains):
    workbook = load_workbook(path, read_only=True, data_only=True)
    lengths, gaps = published(workbook), []
    chains = [int(chain) for chain in chains] or list(lengths)
    for chain in chains:
        loaded = scenario(workbook, chain)
        days = 365 * max(order.delivered for order in loaded.simulate("wait").orders)
        gaps.append(abs(days - lengths[chain]))
        stages = len(loaded.plant.network.items)
        print(f"chain {chain:2}: {stages:5,} stages, {days:8.3f} days; published {lengths[chain]}")
    met = verdict("largest gap to a rounded figure, in days", max(gaps), at_most=0.005 + 1e-9)
    if 38 in chains:
        met &= ranking("chain 38, due at once", scenario(workbook, 38), 300)
        met &= ranking("chain 38, due in 30 days", scenario(workbook, 38, 30), 300)
    return met


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
