"""Cells as texts, and names as they are compared."""

import unicodedata

_LOOKALIKES = {0x2212: "-", 0x2013: "-", 0x2010: "-", 0x2011: "-", 0x2019: "'"}
_INVISIBLE = dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF, 0xAD))


def text_of(value: object) -> str:
    """A cell as a spreadsheet would show it."""
    if isinstance(value, str):
        return value.replace("\0", "").strip()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def tidy(text: str) -> str:
    """Full-width and typographic characters as their plain forms."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES | _INVISIBLE)


def folded(value: object) -> str:
    """A name or value without its letter case and stray spaces, for comparing."""
    return " ".join(tidy(text_of(value)).casefold().split())
