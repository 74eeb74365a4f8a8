"""A bundled plant as a workbook or as CSV files, with a note on each column."""

import csv
import io
from pathlib import Path
from typing import Any

_Rows = list[list[Any]]


def _explained() -> list[list[str]]:
    with Path(__file__).with_name("columns.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def _cell(key: str, value: Any) -> Any:
    if key == "hours":
        return "; ".join(f"{days} {shifts}" for days, shifts in value.items())
    if isinstance(value, dict):
        pairs = (f"{k} = {v!r}" for k, v in value.items())
        return f"{{ {', '.join(pairs)} }}"
    return "; ".join(map(str, value)) if isinstance(value, list) else value


def _tables(document: dict[str, Any]) -> dict[str, _Rows]:
    """Each section with its header. Those with no rows are there to be filled in."""
    notes = _explained()
    sections: dict[str, Any] = {name: document.get(name, []) for name, *_ in notes[1:]}
    settings = {key: document[key] for key in ("format", "name", "description", "start")}
    settings |= {f"policy.{key}": value for key, value in document.get("policy", {}).items()}
    for section, table in document.get("defaults", {}).items():
        settings |= {f"defaults.{section}.{key}": value for key, value in table.items()}
    sections["settings"] = [{"key": key, "value": value} for key, value in settings.items()]
    sections["use"] = [
        {kind: way["name"], "item": item, "quantity": quantity}
        for kind in ("recipe", "source")
        for way in sections[kind]
        for item, quantity in way.get("uses", {}).items()
    ]
    sections |= {name: document[name] for name in ("stock", "demand", "risk") if name in document}
    tables: dict[str, _Rows] = {"notes": notes}
    for name, rows in sections.items():
        keys = [key for section, key, _ in notes if section == name and key]
        keys = list(dict.fromkeys([*keys, *(key for row in rows for key in row if key != "uses")]))
        tables[name] = [
            keys,
            *([_cell(k, row[k]) if k in row else None for k in keys] for row in rows),
        ]
    return tables


def csv_files(document: dict[str, Any], folder: Path) -> dict[Path, str]:
    """The text of each file."""
    files = {}
    for name, rows in _tables(document).items():
        csv.writer(text := io.StringIO()).writerows(rows)
        files[folder / f"{name}.csv"] = text.getvalue()
    return files


def workbook(document: dict[str, Any]) -> bytes:
    """A sheet for each section. A header shows its note when it is picked."""
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book, tables = Workbook(), _tables(document)
    book.properties.creator = "relot"
    book.remove(book.worksheets[0])
    notes = {(section, key): note for section, key, note in tables["notes"]}
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row in rows:
            sheet.append(row)
        for head, *cells in sheet.columns:
            head.font, head.fill = Font(bold=True), PatternFill("solid", fgColor="DCE6F1")
            column = sheet.column_dimensions[head.column_letter]
            column.width = 3 + max(9, *(len(str(cell.value)) for cell in (head, *cells)))
            if head.value in ("name", "id", "item", "recipe", "source", "shipment"):
                for part in (column, *cells):
                    part.number_format = "@"  # Text keeps its leading zeros.
            if note := notes.get((name, head.value)):
                sheet.add_data_validation(
                    DataValidation(sqref=head.coordinate, prompt=note, showInputMessage=True)
                )
    book.save(file := io.BytesIO())
    return file.getvalue()
