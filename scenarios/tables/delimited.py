"""CSV and TSV files as rows of text."""

import csv
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from relot.scenarios.tables.cells import Cut, Ints, Mask, coded
from relot.scenarios.tables.limits import MAX_ROWS
from relot.scenarios.tables.scan import scan
from relot.scenarios.tables.text import decode_with_encoding
from relot.sim.errors import InputError, LimitError

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_HEAD_BYTES = 2**21


class Delimited:
    """A text file as it reads with one separator. ``data`` is UTF-8; each line ends in LF."""

    name = None
    hidden = False

    def __init__(self, data: bytes, separator: str, encoding: str) -> None:
        self.data, self.separator, self.encoding = data, separator, encoding

    def describe(self) -> str:
        return f"text in {self.encoding}, separated by {SEPARATORS[self.separator]}"

    def length(self) -> int:
        """The number of lines."""
        return self.data.count(b"\n")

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

    def cut(self, skip: int, indexes: Sequence[int]) -> Cut:
        """Some columns of the rows after the first ``skip``."""
        if b"\0" not in self.data and (found := scan(self.data, self.separator, skip, indexes)):
            return found
        self._check_quotes()
        reader, ends, widths, cells = self._reader(self.data), [0], [], []
        try:
            for row in reader:
                ends.append(reader.line_num)
                widths.append(len(row))
                cells += [sys.intern(row[i]) if i < len(row) else "" for i in indexes]
        except csv.Error:
            raise InputError(f"a cell on line {reader.line_num:,} is too long to be read") from None
        columns = [coded(cells[at :: len(indexes)][skip:]) for at in range(len(indexes))]
        return np.array(ends)[skip:-1] + 1, np.array(widths)[skip:], columns

    def rows_on(self, lines: Ints) -> Iterator[list[Any]]:
        """The rows that start on these lines."""
        texts = self.data.split(b"\n") if len(lines) else []
        for line in lines.tolist():
            onwards = (texts[at].decode() + "\n" for at in range(line - 1, len(texts)))
            yield next(csv.reader(onwards, delimiter=self.separator, skipinitialspace=True))

    def mentioning(self, lines: Ints, words: Iterable[str]) -> Mask:
        """Which of the rows that start on these lines hold any of the words, in any letter case."""
        text = self.data.lower()
        places = [found.start() for word in words for found in re.finditer(word.encode(), text)]
        ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        return np.isin(lines, np.searchsorted(ends, places) + 1)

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
    data += b"" if data.endswith(b"\n") else b"\n"
    if (lines := data.count(b"\n")) > MAX_ROWS:
        raise LimitError(
            f"it has {lines:,} lines, and the limit is {MAX_ROWS:,}: export a shorter period"
        )
    if declared := re.match(r'"?sep=([,;\t|])"?[\r\n]', text[:10], re.IGNORECASE):
        return [Delimited(data, declared[1], encoding)]
    start = text[:_HEAD_BYTES]
    return [Delimited(data, mark, encoding) for mark in SEPARATORS if mark in start or mark == ";"]
