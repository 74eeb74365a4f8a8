"""Cuts columns out of well-quoted CSV without making a Python object for each cell.

pandas' reader takes twice as long, and tells neither the line of a row nor how many cells it had.
A file with irregular quotation marks is left to the ``csv`` module.
"""

import csv
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relot.scenarios.tables.cells import Coded, Cut, Ints

_BLOCK = 2**19
_NEWLINE, _QUOTE, _SPACE = b'\n" '
_SHORT = 48
_FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def scan(data: bytes, separator: str, skip: int, indexes: Sequence[int]) -> Cut | None:
    """Cut the rows after the first ``skip``, or return None if the file is irregular."""
    size, data = len(data), data + b"\n" * (_SHORT + 16)
    text, blocks, begin, line = np.frombuffer(data, np.uint8), [], 0, 1
    while begin < size:
        marks = _marks(text, begin, min(begin + _BLOCK, size), ord(separator))
        if marks is None or not len(breaks := np.flatnonzero(text[marks] == _NEWLINE)):
            return None
        starts, ends, *others = _rows(marks, breaks, begin, indexes)
        if (ends - starts).max() > csv.field_size_limit():
            return None
        newlines = np.flatnonzero(text[begin : ends[-1] + 1] == _NEWLINE) + begin
        single = len(newlines) == len(starts)
        lines = line + (np.arange(len(starts)) if single else np.searchsorted(newlines, starts))
        blocks.append(np.array([lines, *others], np.int32))
        begin, line = int(ends[-1]) + 1, line + len(newlines)
    lines, widths, *spans = np.concatenate(blocks, axis=1)[:, skip:]
    columns = [_column(data, *span) for span in zip(spans[::2], spans[1::2], strict=True)]
    return lines.astype(np.int64), widths, columns


def _column(data: bytes, start: Ints, end: Ints) -> Coded:
    """The cells between these places, without their leading spaces and quotation marks."""
    text = np.frombuffer(data, np.uint8)
    padded = np.flatnonzero(text[start] == _SPACE)
    while len(padded):
        start[padded] += 1
        padded = padded[text[start[padded]] == _SPACE]
    quoted = text[start] == _QUOTE
    start, end = start + quoted, end - quoted
    long = np.flatnonzero(end - start > _SHORT)
    size = np.where(end - start > _SHORT, 0, end - start)
    eights = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))  # any eight bytes, as a number
    places = range(0, int(size.max(initial=1)), 8)
    words = [eights[start + at] & _FIRST_BYTES[(size - at).clip(0, 8)] for at in places]
    codes, examples = _grouped(words)
    distinct = np.stack([word[examples] for word in words], axis=1).astype("<u8", copy=False)
    texts = [b"", *distinct.view(f"S{8 * len(words)}").ravel().tolist()]
    codes = np.where(size > 0, codes + 1, 0)
    codes[long] = len(texts) + np.arange(len(long))
    texts += [data[a:b] for a, b in zip(start[long], end[long], strict=True)]
    return b"\0".join(texts).decode().replace('""', '"').split("\0"), codes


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


def _rows(marks: Ints, last: Ints, begin: int, wanted: Sequence[int]) -> Iterator[Ints]:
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
