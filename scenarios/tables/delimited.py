"""CSV and TSV files as rows of text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from relot.scenarios.files.text import decode_with_encoding
from relot.scenarios.tables.cells import Ints
from relot.scenarios.tables.limits import MAX_ROWS
from relot.sim.errors import InputError, LimitError

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
ROW_END = "\x01"
_HEAD_BYTES = 2**21
# Small batches stay in the processor's cache and give the garbage collector little to walk.
_BATCH = 512


class Delimited:
    """A text file as it reads with one separator. ``data`` is UTF-8 with LF line ends."""

    name = None
    hidden = False

    def __init__(self, data: bytes, separator: str, encoding: str) -> None:
        self.data, self.separator, self.encoding = data, separator, encoding

    def describe(self) -> str:
        return f"text in {self.encoding}, separated by {SEPARATORS[self.separator]}"

    def head(self, rows: int) -> list[tuple[int, list[Any]]]:
        """The first rows, each with the line it starts on."""
        reader = self._reader(self.data[:_HEAD_BYTES])
        found, line = [], 1
        try:
            for row in islice(reader, rows):
                found.append((line, row))
                line = reader.line_num + 1
        except csv.Error:
            pass  # With the right separator, reading the whole file reports it.
        return found

    def frame(self, line: int, indexes: Sequence[int]) -> pd.DataFrame | None:
        """Some columns from a line on, by pandas, or None unless each row is one line.

        This is several times faster than ``batches``. pandas does not say how many cells a row
        had, so each row is given one more, which holds ``ROW_END``.
        """
        body = self.data.split(b"\n", line - 1)[-1].removesuffix(b"\n") + b"\n"
        if b"\0" in body or ROW_END.encode() in body:
            return None
        heading = self.separator.join(map(str, range(max(indexes) + 1))) + "\n"
        marked = heading.encode() + body.replace(b"\n", f"{self.separator}{ROW_END}\n".encode())
        try:
            frame = pd.read_csv(
                io.BytesIO(marked),
                sep=self.separator,
                usecols=list(indexes),
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError:
            return None
        return frame if len(frame) == body.count(b"\n") else None

    def rows_on(self, lines: Ints) -> Iterable[list[str]]:
        """The cells of rows that are one line each."""
        texts = self.data.split(b"\n") if len(lines) else []
        chosen = (texts[line - 1].decode() for line in lines.tolist())
        return csv.reader(chosen, delimiter=self.separator, skipinitialspace=True)

    def batches(self, skip: int) -> Iterator[tuple[Ints, list[list[Any]]]]:
        """All rows after the first ``skip``, a batch at a time, with their lines."""
        reader = self._reader(self.data)
        quotes_checked, before = False, 0
        try:
            for _ in islice(reader, skip):
                before = reader.line_num
            while rows := list(islice(reader, _BATCH)):
                lines = np.arange(before + 1, before + 1 + len(rows))
                if reader.line_num - before > len(rows):
                    breaks = ["".join(row).count("\n") for row in rows[:-1]]
                    lines[1:] += np.cumsum(breaks, dtype=np.int64)
                    if not quotes_checked:
                        self._check_quotes()
                        quotes_checked = True
                before = reader.line_num
                yield lines, rows
        except csv.Error:
            self._check_quotes()
            raise InputError(f"a cell on line {reader.line_num:,} is too long to be read") from None

    def _check_quotes(self) -> None:
        """A cell may span lines, but a quotation mark left open would swallow the rows below."""
        reader = self._reader(self.data, strict=True)
        while True:
            start = reader.line_num + 1
            try:
                if next(reader, None) is None:
                    return
            except csv.Error:
                if reader.line_num > start:
                    raise InputError(
                        f'a quotation mark (") opens a cell on line {start:,} and is not closed '
                        "at the end of a cell: close it or remove it"
                    ) from None

    def _reader(self, data: bytes, *, strict: bool = False) -> Any:
        lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", errors="replace", newline=None)
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)


def read_delimited(data: bytes, encoding: str | None) -> list[Delimited]:
    """The file under each separator that it might use."""
    text, encoding = decode_with_encoding(data, "it", encoding=encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table|head|meta)", text[:200], re.IGNORECASE):
        raise InputError(
            "it is a web page or XML, whatever its name says: open it in a spreadsheet program "
            "and save it as xlsx or CSV"
        )
    if re.match(r'\s*(\[\s*)?\{\s*"', text[:200]):
        raise InputError("it is JSON: export the table as CSV or xlsx")
    # Doubled carriage returns come from programs that translate line ends twice.
    data = text.encode("utf-8", "replace")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (lines := data.count(b"\n")) > MAX_ROWS:
        raise LimitError(
            f"it has {lines:,} lines, and the limit is {MAX_ROWS:,}: export a shorter period"
        )
    if declared := re.match(r'"?sep=([,;\t|])"?[\r\n]', text[:10], re.IGNORECASE):
        return [Delimited(data, declared[1], encoding)]
    start = text[:_HEAD_BYTES]
    return [Delimited(data, mark, encoding) for mark in SEPARATORS if mark in start or mark == ";"]
