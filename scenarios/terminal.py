"""A view on a terminal. Every string goes in as plain text, never as Rich markup."""

import io

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from relot.scenarios.view import Table, View
from relot.scenarios.words import printable

TEXT_WIDTH = 100


def show(view: View, console: Console) -> None:
    """Print a view: the answer first, then warnings, tables and snippets."""
    width = min(console.width, TEXT_WIDTH)
    _paragraph(console, view.title, width, "bold")
    if view.answer:
        console.print()
    for sentence in view.answer:
        _paragraph(console, sentence, width)
    for warning in view.warnings:
        console.print()
        _paragraph(console, f"Warning: {warning}", width, "yellow")
    for table in view.tables:
        console.print()
        _paragraph(console, table.title, width, "bold")
        _grid(console, table)
        _paragraph(console, table.note, width, "dim")
    for title, text in view.snippets:
        console.print()
        _paragraph(console, title, width, "bold")
        console.print(Text(printable(text).rstrip("\n")), soft_wrap=True)


def as_text(view: View) -> str:
    """What `show` prints, without colour."""
    file = io.StringIO()
    show(view, Console(file=file, width=TEXT_WIDTH, color_system=None, force_jupyter=False))
    return file.getvalue().rstrip("\n")


def _paragraph(console: Console, text: str, width: int, style: str = "") -> None:
    for line in Text(printable(text), style).wrap(console, width) if text else ():
        line.rstrip()
        console.print(line, soft_wrap=True)


def _grid(console: Console, table: Table) -> None:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [[Text(printable(cell)) for cell in row] for row in table.rows]
    needed = -2
    for index, (column, numeric) in enumerate(zip(table.columns, table.numeric, strict=True)):
        # A figure is never folded or cut: the table runs past a narrow terminal instead.
        cells = [row[index] for row in rows]
        pieces = cells if numeric else [word for cell in cells for word in cell.split(" ")]
        least = min(32, max(len(piece) for piece in [*pieces, *column.split(), ""]))
        widest = max(len(cell) for cell in [*cells, ""])
        grid.add_column(
            Text(printable(column)),
            justify="right" if numeric else "left",
            overflow="fold",
            width=max(least, min(len(column), 9), widest) if numeric or widest < 14 else None,
            min_width=least,
        )
        needed += 2 + (grid.columns[-1].width or max(least, 14))
    for row in rows:
        grid.add_row(*row)
    options = console.options.update(width=max(console.width, needed))
    for line in console.render_lines(grid, options, pad=False):
        text = Text.assemble(*((part.text, part.style or "") for part in line))
        text.rstrip()
        console.print(text, soft_wrap=True)
