"""From a TOML or JSON file to a plain dictionary, and edits of one by dotted key."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from relot.scenarios.tables.text import decode_with_encoding
from relot.scenarios.tables.units import may_be_thousands, parse_number
from relot.sim.errors import InputError, LimitError, bad_value, shown

Document = dict[str, Any]

MAX_BYTES = 5_000_000
MAX_PLANT_BYTES = 50_000_000
_PLANT = re.compile(rb'format"? *[=:] *2')
MAX_DEPTH = 20
MAX_KEYS = 100_000
_LISTS = ("disruption", "closure", "risk")
# What word processors and web pages put in place of quotes and spaces.
_PLAIN = str.maketrans("“”„\u2018’\xa0\u202f\u3000", '"""\'\'   ', "\u200b\ufeff\x1a")
_TEXT_OR_COMMENT = re.compile(
    r'"{3}(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'{3}(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_KEY = re.compile(r"([\w-]++(?:[ \t]*+\.[ \t]*+[\w-]++)*+)[ \t]*+([=\]]?)")


def read_document(path: Path) -> tuple[Document, str]:
    """A scenario file's keys and values, and its encoding. Errors leave the caller to name it."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
            limit = MAX_PLANT_BYTES if _PLANT.search(data, 0, 10_000) else MAX_BYTES
            data += file.read(limit - MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); give a .toml or .json file") from None
    if len(data) > limit:
        raise LimitError(f"is past the limit of {limit // 10**6} MB; give a scenario file")
    text, encoding = decode_with_encoding(data, "the file")
    if not text.strip():
        raise InputError("is empty; `relot init` writes a scenario to edit")
    text = re.sub(r"\r+\n|\r", "\n", text)
    if fenced := re.fullmatch(r"(?s)```\w*(\n.*)\n```", text.strip()):  # Pasted from a page.
        text = fenced[1]
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    first_error = None
    for attempt in (text, text.translate(_PLAIN)):
        try:
            document = (
                json.loads(attempt, object_pairs_hook=_once) if is_json else load_toml(attempt)
            )
        except InputError:
            raise
        except RecursionError:
            raise InputError("is nested too deeply; start from `relot init`") from None
        except ValueError as error:
            first_error = first_error or error
        else:
            return normalised(document), encoding
    raise InputError(_syntax_message(str(first_error), text, "JSON" if is_json else "TOML"))


def load_toml(text: str) -> Document:
    """Read TOML, after refusing keys on which the parser would spend gigabytes."""
    names, dots = set(), 0
    for match in _KEY.finditer(_TEXT_OR_COMMENT.sub("_", text)):
        key, depth = match[1], match[1].count(".")
        if depth >= MAX_DEPTH:
            raise _too_deep(key)
        if match[2]:
            names.add(key)
            dots += depth
        if len(names) + dots > MAX_KEYS:
            raise LimitError(f"is past the limit of {MAX_KEYS:,} keys; give a scenario file")
    return tomllib.loads(text)


def _too_deep(key: str) -> InputError:
    return InputError(
        f"{shown(key)} is nested too deeply, past the limit of {MAX_DEPTH} levels; "
        "start from `relot init`"
    )


def _once(pairs: Iterable[tuple[str, Any]]) -> Document:
    table: Document = {}
    for key, value in pairs:
        if key in table:
            raise bad_value(key, value, "this key stands twice in one table; remove one")
        table[key] = value
    return table


def _syntax_message(error: str, text: str, language: str) -> str:
    place = re.search(r"line (\d+)", error)
    lines = text.rstrip("\n").split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()[:80]
    if "twice" in error and not re.search("|".join(_LISTS), line):
        cure = "give each table once: move these keys under the first one"
    elif re.search("twice|overwrite", error):
        cure = "give each key once, and write [[disruption]] for a table that repeats"
    elif language == "TOML" and re.search(r"=\s*\d+,\d", line):
        cure = "write a number without commas, such as 100000 or 0.5"
    elif "\\" in line:
        cure = "write / in a path, or double each backslash"
    elif language == "TOML" and "=" in line:
        cure = 'put text and values with a unit in quotes, such as delay = "15 days"'
    else:
        cure = "correct that line, or start from `relot init`"
    reason = re.sub(r" \(at .*\)|: line \d+.*", "", error)
    return f"line {number}, {line!r}, is not valid {language} ({reason}); {cure}"


def key_name(key: object) -> str:
    """A key whatever its letter case, with hyphens and spaces read as underscores."""
    return re.sub(r"[-\s]+", "_", str(key).strip().lower())


def normalised(document: object) -> Document:
    """A deep copy with keys in their usual spelling, and a lone [disruption] made a list."""
    if not isinstance(document, Mapping):
        raise bad_value("the scenario", document, "give a table of keys and values")
    tidy: Document = _copied(document, ())
    for name in _LISTS:
        if isinstance(tidy.get(name), dict):
            tidy[name] = [tidy[name]]
    return tidy


def _copied(value: Any, path: tuple[str, ...]) -> Any:
    if len(path) > MAX_DEPTH:
        raise _too_deep(path[0])
    if hasattr(value, "tolist") and not hasattr(value, "columns"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_copied(item, (*path, "")) for item in value]
    if not isinstance(value, Mapping):
        return value
    # Deeper down, these tables hold the user's own names: columns, items, or a policy's data.
    own = len(path) > 1 and (path[0] in ("history", "policy") or path[-1] in ("uses", "hours"))
    keyed = ((key if own else key_name(key), item) for key, item in value.items())
    return _once((key, _copied(item, (*path, key))) for key, item in keyed if item is not None)


def edited(document: Document, changes: Mapping[str, object]) -> Document:
    """A copy with values set by dotted key. Lists count from 1, and None removes a key."""
    document = normalised(document)
    for key, value in changes.items():
        parts, node = key.split("."), document
        if len(parts) > MAX_DEPTH:
            raise _too_deep(key)
        first = parts[0] = key_name(parts[0])
        if first in _LISTS and len(parts) > 1:
            entries = document.setdefault(first, [])
            if not parts[1].isdigit():
                if len(entries) > 1:
                    cure = f"say which of the {len(entries)}, as in {first}.1.{parts[1]}"
                    raise bad_value(key, value, cure)
                parts.insert(1, "1")
        for depth, part in enumerate(parts, 1):
            slot = _slot(node, part, key, value)
            if depth == len(parts):
                node[slot] = value
            elif isinstance(node, dict):
                node = node.setdefault(slot, {})
            else:
                node = node[slot]
    for name in _LISTS:
        if isinstance(document.get(name), list):
            document[name] = [entry for entry in document[name] if entry is not None]
    return normalised(document)


def _slot(node: object, part: str, key: str, value: object) -> Any:
    if isinstance(node, dict):
        return part if part in node or f".uses.{part}" in key else key_name(part)
    if not isinstance(node, list):
        raise bad_value(key, value, f"the value before {part!r} has no keys; set it as a whole")
    if not (part.isdecimal() and len(part) < 9 and 1 <= int(part) <= len(node) + 1):
        raise bad_value(key, value, f"give a number from 1 to {len(node) + 1} in place of {part!r}")
    if int(part) > len(node):
        node.append({})
    return int(part) - 1


def parse_value(field: str, text: str) -> Any:
    """A value typed after --set or --vary, as a scenario file would hold it.

    Quotes may be left off. A number with two readings, such as 4.600, is refused.
    """
    text = text.strip()
    if may_be_thousands(text.lstrip("+-")):
        parse_number(field, text)
    try:
        return load_toml(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"\.\d+|\d+\.", text) else text
