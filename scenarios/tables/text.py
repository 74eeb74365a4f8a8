"""Bytes to text, for files as editors, Windows and spreadsheets save them."""

import codecs
import re
from itertools import islice

from relot.sim.errors import InputError, bad_value

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = (
    (b"PK\x03\x04", "a workbook or zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Office document"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"\x1f\x8b", "a gzip archive"),
)
_CODE_PAGES = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp850", "mac_roman", "koi8_r", "cp932", "gb18030", "cp949", "cp950"),
)
_SAMPLE = 65_536
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c\x1d]")
_HIGH = re.compile(rb"[\x80-\xff]+")
# What other code pages look like when taken for Western European: unassigned bytes, whole words
# of accented letters, and signs or accented capitals in the middle of a word.
_NOT_WESTERN = re.compile(
    "[\ufffd\u0192\u02c6\u02dc\u2020\u2021\xa4\xa6\xa8\xac\xaf\xb8]"
    "|[\xc0-\xff]{4}"
    "|[A-Za-z\xc0-\xff][\u201a\u201e\u2030\u2039\u203a\u201d\xa1-\xa3\xa5\xa7\xa9\xb1-\xb3\xb6"
    "\xb9\xbc-\xbf][a-z\xe0-\xff]"
    "|[a-z][\u0160\u017d\u0152\u0178\xc0-\xd6\xd8-\xde][a-z]"
)
_SIGN_IN_WORD = re.compile(r"[a-z][\xa1-\xa9\xac\xaf-\xb3\xb6\xb8\xb9\xbc-\xbf][a-z]")


def decode(data: bytes, name: str, *, encoding: str | None = None) -> str:
    """Return the text of the file called ``name``, without its byte-order mark.

    Line ends are left as they are. Raises InputError if the data are not text.
    """
    return decode_with_encoding(data, name, encoding=encoding)[0]


def decode_with_encoding(data: bytes, name: str, *, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and the name of the encoding it was read in."""
    for signature, kind in _SIGNATURES:
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}, not a text file: save it as UTF-8 text")
    if encoding := encoding or _wide_encoding(data):
        text = _decode_as(data, name, encoding)
    else:
        _refuse_binary(data[:_SAMPLE].decode("latin-1"), name)
        text, encoding = _decode_narrow(data.removeprefix(codecs.BOM_UTF8))
    # Old Windows programs end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    _refuse_binary(text[:_SAMPLE], name)
    return text, encoding


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by the mark or by the zero that pads each ASCII character."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE].rstrip(b"\x00")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 10 > len(head) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{name} is not valid {encoding} at byte {error.start:,}: it may be cut short or in "
            "another encoding; save it again as UTF-8"
        ) from None
    except (LookupError, ValueError):
        raise bad_value("encoding", encoding, "name one such as utf-8, cp1252 or cp1251") from None


def _refuse_binary(head: str, name: str) -> None:
    head = head.rstrip("\x00")
    if len(_CONTROL.findall(head)) * 50 > len(head):
        raise InputError(f"{name} holds binary data, not text: save it as UTF-8 text")


def _decode_narrow(data: bytes) -> tuple[str, str]:
    try:
        return data.decode("utf-8"), "utf-8"
    except UnicodeDecodeError as error:
        first_fault = error.start
    sample = _telling_part(data, max(first_fault - _SAMPLE, 0))
    if _mostly_utf8(sample):
        return data.decode("utf-8", "relot-western"), "utf-8 mixed with cp1252"
    encoding = _code_page(sample)
    return data.decode(encoding, "relot-western"), encoding


def _telling_part(data: bytes, start: int) -> bytes:
    """The words around bytes above ASCII, which alone tell one code page from another."""
    spans: list[list[int]] = []
    for match in islice(_HIGH.finditer(data, start, start + 64 * _SAMPLE), 2_000):
        # Cut at spaces or line ends, which are never part of a character of several bytes.
        low = max(match.start() - 80, 0)
        begin = max(low - 1, *(data.rfind(gap, low, match.start()) for gap in b" \r\n")) + 1
        ends = (data.find(gap, match.end(), match.end() + 80) for gap in b" \r\n")
        end = min((at for at in ends if at >= 0), default=match.end() + 80)
        if spans and begin <= spans[-1][1]:
            spans[-1][1] = end
        else:
            spans.append([begin, end])
    return b"".join(data[begin:end] + b" " for begin, end in spans)[:_SAMPLE]


def _mostly_utf8(sample: bytes) -> bool:
    """A UTF-8 file to which a few lines were added in a Windows editor."""
    text = sample.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return sum(character > "\x7f" for character in text) - faults >= 2 * faults


def _code_page(sample: bytes) -> str:
    # Detectors often take short Western text for Baltic or Central European, so it goes first.
    oddities = len(_NOT_WESTERN.findall(sample.decode("cp1252", "replace")))
    if oddities * 20 <= sum(byte > 127 for byte in sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False)
    # The detector takes ³ for a letter, so the first match without such signs in words wins.
    clean = (match for match in matches if not _SIGN_IN_WORD.search(str(match)))
    best = next(clean, matches.best())
    return best.encoding if best else "cp1252"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Read a stray byte as Windows Western European."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("relot-western", _as_western)
