"""A view on a terminal. Every string goes in as plain text, never as Rich markup."""

import io

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from relot.scenarios.output.content import Table, View
from relot.scenarios.output.listing import Listing
from relot.scenarios.output.words import printable

TEXT_WIDTH = 100


def show(view: View, console: Console) -> None:
    """Print a view: the answer first, then warnings, tables and snippets."""
    width = min(console.width, TEXT_WIDTH)
    _paragraph(console, view.title, width, "bold")
    entries = [sentence.startswith("  ") for sentence in view.answer]
    for at, sentence in enumerate(view.answer):
        # A list and its heading stand apart.
        if at == 0 or (not entries[at] and any(entries[at - 1 : at + 2])):
            console.print()
        _paragraph(console, sentence, width, bold=len(view.heading(sentence)))
    for warning in view.warnings:
        console.print()
        _paragraph(console, f"Warning: {warning}", width, "yellow")
    for whole in view.tables:
        table = whole.cut() if isinstance(whole, Listing) else whole
        if whole.rows and not table.rows:
            continue
        console.print()
        _paragraph(console, table.title, width, "bold")
        if isinstance(table, Listing) and table.entries:
            for entry in table.entries:
                _entry(console, entry, width)
        else:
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


def _paragraph(console: Console, text: str, width: int, style: str = "", bold: int = 0) -> None:
    """Wrap a text, with so many letters ``bold``. An indented one is a list's entry, and hangs."""
    indent = 2 * text.startswith("  ")
    whole = Text(printable(text[indent:]), style)
    whole.stylize("bold", 0, bold)
    lines = whole.wrap(console, max(1, width - 2 * indent))
    for number, line in enumerate(lines if text else ()):
        line.rstrip()
        line.pad_left(indent * (2 if number else 1))
        console.print(line, soft_wrap=True)


def _entry(console: Console, text: str, width: int) -> None:
    """An entry of a list. A flag on a line of its own stays whole, so that it can be pasted."""
    words, _, flag = text.partition("\n--")
    _paragraph(console, f"  {words}", width)
    if flag:
        console.print(Text(printable(f"    --{flag}"), "dim"), soft_wrap=True)


def _widths(table: Table, rows: list[list[str]], room: int) -> list[int]:
    """Each column's full width, less what it must give up to fit. A figure is never folded."""
    widths, least = [], []
    for index, (column, numeric) in enumerate(zip(table.columns, table.numeric, strict=True)):
        cells = [line for row in rows for line in row[index].split("\n")]
        widest = max(map(cell_len, [*cells, " "]))
        whole = numeric or widest < 14
        words = [*column.split(), *(cells if whole else " ".join(cells).split()), " "]
        widths.append(max(widest, cell_len(column)))
        least.append(min(widths[-1], 32, max(0 if whole else 14, *map(cell_len, words))))
    excess = sum(widths) + 2 * (len(widths) - 1) - room
    while excess > 0 and widths != least:
        index = max(range(len(widths)), key=lambda index: widths[index] - least[index])
        step = max(1, min(excess, widths[index] - least[index]) // 8)
        widths[index], excess = widths[index] - step, excess - step
    return widths


def _grid(console: Console, table: Table) -> None:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [[printable(cell) for cell in row] for row in table.rows]
    widths = _widths(table, rows, console.width)
    for column, numeric, width in zip(table.columns, table.numeric, widths, strict=True):
        header = Text(printable(column))
        grid.add_column(
            header, justify="right" if numeric else "left", overflow="fold", width=width
        )
    for row in rows:
        grid.add_row(*map(Text, row))
    options = console.options.update(width=sum(widths) + 2 * len(widths))
    for line in console.render_lines(grid, options, pad=False):
        text = Text.assemble(*((part.text, part.style or "") for part in line))
        text.rstrip()
        console.print(text, soft_wrap=True)
