"""Cuts columns out of well-quoted CSV without making a Python object for each cell.

The ``csv`` module is ten times slower, and pandas' reader tells neither the line of a row nor how
many cells it had. A file with irregular quotation marks is left to the ``csv`` module.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relot.scenarios.history.cells import Ints, Mask

_BLOCK = 2**19
_LONGEST_BLOCK = 2**23
_NEWLINE, _QUOTE, _SPACE = b'\n" '
_SHORT = 48
_FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Scan:
    """For each row: its line, its bytes, its number of cells, and where the wanted cells lie."""

    data: bytes
    separator: str
    lines: Ints
    starts: Ints
    ends: Ints
    widths: Ints
    spans: dict[int, tuple[Ints, Ints]]

    @property
    def bare(self) -> Mask:
        """The rows with nothing but separators."""
        return np.asarray(self.ends - self.starts < self.widths)

    def rows(self, places: Ints) -> Iterator[list[str]]:
        """Some whole rows."""
        spans = zip(self.starts[places].tolist(), self.ends[places].tolist(), strict=True)
        texts = (self.data[start:end].decode() for start, end in spans)
        return csv.reader(texts, delimiter=self.separator, skipinitialspace=True)

    def mentioning(self, words: Iterable[str]) -> Mask:
        """The rows that hold any of these words, in any letter case."""
        lower, found = self.data.lower(), np.zeros(len(self.starts) + 1, bool)
        for word in words:
            places = [match.start() for match in re.finditer(word.encode(), lower)]
            found[np.searchsorted(self.starts, places, side="right")] = True
        return found[1:]

    def column(self, index: int) -> tuple[list[str], Ints]:
        """A column's values, of which the first is the empty one, and each row's value."""
        start, end = self._unwrapped(*self.spans[index])
        size = end - start
        long = np.flatnonzero(size > _SHORT)
        size[long] = 0
        # Any eight bytes of the file, as one number.
        eights = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))
        words = [
            eights[start + at] & _FIRST_BYTES[(size - at).clip(0, 8)]
            for at in range(0, int(size.max(initial=1)), 8)
        ]
        codes, examples = _grouped(words)
        distinct = np.stack([word[examples] for word in words], axis=1).astype("<u8", copy=False)
        texts = [b"", *distinct.view(f"S{8 * len(words)}").ravel().tolist()]
        codes = np.where(size > 0, codes + 1, 0)
        codes[long] = len(texts) + np.arange(len(long))
        texts += [self.data[a:b] for a, b in zip(start[long], end[long], strict=True)]
        return b"\0".join(texts).decode().replace('""', '"').split("\0"), codes

    def _unwrapped(self, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """Cells without their leading spaces and quotation marks."""
        text, start = np.frombuffer(self.data, np.uint8), start.copy()
        padded = np.flatnonzero(text[start] == _SPACE)
        while len(padded):
            start[padded] += 1
            padded = padded[text[start[padded]] == _SPACE]
        quoted = text[start] == _QUOTE
        return start + quoted, end - quoted


def scan(data: bytes, separator: str, skip: int, indexes: Iterable[int]) -> Scan | None:
    """Find the rows after the first ``skip``, or return None if the file is irregular."""
    if b"\0" in data:
        return None
    size = len(data) + (not data.endswith(b"\n"))
    data += b"\n" * (_SHORT + 16)
    text, wanted = np.frombuffer(data, np.uint8), list(dict.fromkeys(indexes))
    blocks, begin, line, length = [], 0, 1, _BLOCK
    while begin < size:
        stop = min(begin + length, size)
        if (marks := _marks(text, begin, stop, ord(separator))) is None:
            return None
        if not (breaks := text[marks] == _NEWLINE).any():
            if stop == size or length >= _LONGEST_BLOCK:
                return None
            length *= 2
            continue
        starts, ends, *others = _rows(marks, np.flatnonzero(breaks), begin, wanted)
        if (ends - starts).max() > csv.field_size_limit():
            return None
        newlines = np.flatnonzero(text[begin : ends[-1] + 1] == _NEWLINE) + begin
        single = len(newlines) == len(starts)
        lines = line + (np.arange(len(starts)) if single else np.searchsorted(newlines, starts))
        blocks.append([part.astype(np.int32) for part in (lines, starts, ends, *others)])
        begin, line = int(ends[-1]) + 1, line + len(newlines)
    lines, starts, ends, widths, *cells = (
        np.concatenate(parts)[skip:] for parts in zip(*blocks, strict=True)
    )
    spans = {index: (cells[2 * n], cells[2 * n + 1]) for n, index in enumerate(wanted)}
    return Scan(data, separator, lines.astype(np.int64), starts, ends, widths, spans)


def _marks(text: NDArray[Any], begin: int, stop: int, separator: int) -> Ints | None:
    """The separators and line ends outside quotation marks."""
    block = text[begin:stop]
    marks = np.flatnonzero((block == separator) | (block == _NEWLINE)) + begin
    quotes = np.flatnonzero(block == _QUOTE) + begin
    if not len(quotes):
        return marks
    edge = np.zeros(256, bool)
    edge[[separator, _NEWLINE, _QUOTE]] = True
    # The file ends in line ends, which also stand before its first byte.
    opens, closes = edge[text[quotes - 1]], edge[text[quotes + 1]]
    inches = ~opens & ~closes & (text[quotes - 1] != _SPACE)
    if (np.cumsum(~inches)[inches] % 2).any():
        return None
    quotes, opens, closes = quotes[~inches], opens[~inches], closes[~inches]
    if not (opens[0::2].all() and closes[1::2].all()):
        return None
    return np.asarray(marks[np.searchsorted(quotes, marks) % 2 == 0])


def _rows(marks: Ints, last: Ints, begin: int, wanted: list[int]) -> Iterator[Ints]:
    """Each row's start, end and width, then the start and end of each wanted cell."""
    first = np.concatenate([[0], last[:-1] + 1])
    starts, ends = np.concatenate([[begin], marks[last[:-1]] + 1]), marks[last]
    yield from (starts, ends, last - first + 1)
    for index in wanted:
        # A cell that a short row lacks is an empty one at its end.
        before = marks[np.minimum(first + index - 1, last)] + 1 if index else starts
        yield np.minimum(before, ends)
        yield marks[np.minimum(first + index, last)]


def _grouped(words: list[NDArray[Any]]) -> tuple[Ints, Ints]:
    """A code for each row, equal where all its words are, and a row for each code."""
    key = words[0]
    for word in words[1:]:
        key = (key ^ (key >> np.uint64(29))) * _MIXER + word
    codes, distinct = pd.factorize(key)
    rows = np.arange(len(key))
    examples = np.zeros(len(distinct), np.int64)
    examples[codes[::-1]] = rows[::-1]
    if all((word[examples][codes] == word).all() for word in words[:-1]):
        return codes, examples
    return rows, rows  # Two values share a key, so each row keeps its own.
