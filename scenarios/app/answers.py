"""Results as the plain data that the page shows."""

import re
import threading
from base64 import b64encode
from collections.abc import Sequence
from typing import Any

from relot.scenarios.files.check import Check
from relot.scenarios.files.plant.findings import InputTable
from relot.scenarios.files.plant.schema import KEYS
from relot.scenarios.output.report import gantt_data
from relot.scenarios.output.view import Table, View
from relot.scenarios.output.words import days, money
from relot.sim import Result
from relot.sim.charts.lanes.timeline import lay_out
from relot.sim.charts.style import figure_bytes
from relot.sim.plant import Order, PlantResult

MOST_ROWS = 200
_SAMPLE_ROWS = 5
_OWN_TABLES = ("Why these changes", "Alternatives", "Late orders")
_FLAG = r"(?:[^.;]|\.(?! |$))*(?<!\S)--[a-z](?:[^.]|\.(?! |$))*"
_FLAG_HINT = re.compile(rf"; {_FLAG}|(?:^|(?<=\. )){_FLAG}\.? ?")
DRAWING = threading.Lock()
"""Matplotlib draws for one thread at a time."""


def for_page(*texts: str) -> list[str]:
    """Sentences without their advice on the command line's flags."""
    return [kept for text in texts if (kept := _FLAG_HINT.sub("", text) if "--" in text else text)]


def _table(table: Table) -> dict[str, Any]:
    more = len(table.rows) - MOST_ROWS
    note = f"And {more:,} more, which the workbook and the report hold. " * (more > 0)
    rows = table.rows[:MOST_ROWS]
    return vars(Table(table.title, table.columns, rows, note + "".join(for_page(table.note)))) | {
        "numeric": table.numeric
    }


def _words(view: View, tables: Sequence[Table]) -> dict[str, Any]:
    return {
        "sentences": for_page(*view.answer),
        "warnings": for_page(*view.warnings),
        "tables": list(map(_table, tables)),
    }


def study(view: View) -> dict[str, Any]:
    """Any result's sentences, tables and pictures."""
    with DRAWING:
        pictures = [(chart.title, figure_bytes(chart.draw(), "png")) for chart in view.charts]
    return _words(view, view.tables) | {
        "pictures": [
            {"title": title, "address": f"data:image/png;base64,{b64encode(image).decode()}"}
            for title, image in pictures
        ]
    }


def own_rows(result: Result | PlantResult) -> dict[str, list[dict[str, Any]]] | None:
    """A plant's first decision as the options of `manual`."""
    if not isinstance(result, PlantResult):
        return None
    rows: dict[str, list[dict[str, Any]]] = {"jobs": [], "shipments": [], "orders": []}
    for state, plan in result.replans[:1]:
        for section, changed in rows.items():
            before = {row.id: row for row in getattr(state.plan, section)}
            for row in getattr(plan, section):
                if before.pop(row.id, None) == row:
                    continue
                if isinstance(row, Order):
                    promised = row.due if row.promised is None else row.promised
                    changed.append({"id": row.id, "cancelled": row.cancelled, "promised": promised})
                else:
                    changed.append(dict(zip(row._fields[:4], row, strict=False)))
            changed += [{"id": dropped, "quantity": 0} for dropped in before]
    return rows


def plan(recovery: Any, focus: Sequence[str]) -> dict[str, Any]:
    """One run of a plant or of the chain, with its Gantt chart."""
    result, view, start = recovery.result, recovery.view(), recovery.scenario.start
    decisions = [decision.details for _, decision in result.replans]
    timelines = lay_out([("", result)], start, None, alone=True, zoomable=True, focus=focus)
    answer = {
        "policy": {"name": recovery.policy.name, **recovery.policy.options},
        "harm": money(result.costs.harm),
        "extra": money(result.costs.extra),
        "actions": [
            action | {"worth": None if action.get("worth") is None else money(action["worth"])}
            for details in decisions
            for action in details.get("actions", ())
        ],
        "alternatives": [
            other | {"harm": money(other["harm"])}
            for details in decisions[:1]
            for other in details.get("alternatives", ())
        ],
        "rows": own_rows(result),
        "gantt": gantt_data(timelines),
    }
    if not isinstance(result, PlantResult):
        late = sum(lot.wait > 0 or lot.cancelled > 0 for lot in result.lots)
        return answer | _words(view, view.tables) | {"late_count": late}
    facts = recovery.facts
    return (answer | _words(view, [t for t in view.tables if t.title not in _OWN_TABLES])) | {
        "late_count": len(facts.late_orders),
        "late": [
            {
                "id": order.id,
                "customer": order.customer,
                "text": facts.fate(order),
                "by": days(order.late_by) if order.late_by else "",
                "cause": order.cause,
            }
            for order in facts.late_orders[:MOST_ROWS]
        ],
        "late_before": len(facts.late_before),
        "change_count": len(facts.changes),
        "changes": [[step.text, step.today] for step in facts.changes[:MOST_ROWS]],
        "jobs": {job.id: job[1:4] for job in result.plan.jobs},
    }


def findings(found: Check) -> dict[str, Any]:
    """Each table with its first rows and those that have findings, and the findings elsewhere."""
    placed: dict[tuple[str, str], list[dict[str, Any]]] = {}
    tables, elsewhere = {(table.file, table.sheet): table for table in found.tables}, []
    for finding in found.findings:
        entry = vars(finding) | {"message": str(finding)}
        if finding.in_table and (place := (finding.file, finding.sheet)) in tables:
            placed.setdefault(place, []).append(entry)
        else:
            elsewhere.append(entry)
    return {
        "summary": found.summary,
        "faults": len(found.faults),
        "count": len(found.findings),
        "findings": elsewhere,
        "tables": [_sheet(table, placed.get(place, [])) for place, table in tables.items()],
    }


def _sheet(table: InputTable, found: list[dict[str, Any]]) -> dict[str, Any]:
    numbers = {*list(table.rows)[:_SAMPLE_ROWS], *(each["row"] for each in found)}
    needed, optional = KEYS.get(table.section, ((), ()))
    return vars(table) | {
        "shared": sorted(table.shared),
        "count": len(table.rows),
        "rows": [[number, cells] for number, cells in table.rows.items() if number in numbers],
        "keys": [*(key for keys in needed for key in keys), *optional],
        "findings": found,
    }
