import codecs
import gzip

import pytest

from relot.scenarios.tables.text import decode
from relot.sim.errors import InputError

WESTERN = 'name = "Côte d’Ivoire, São Paulo – Müller (€5, 20 °C)"\r\n'


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_western_text_comes_back_in_every_encoding(encoding):
    assert decode(WESTERN.encode(encoding), "f") == WESTERN


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Поставщик;Город\nСеверная компания;Москва\nЮжный завод;Новосибирск\n", "cp1251"),  # noqa: RUF001
        ("dostawca;miasto\nZakład Główny;Wrocław\nSpółka Północna;Białystok\n", "cp1250"),
        ("仕入先,備考\n東京の工場,出荷が遅れました\n大阪の倉庫,予定どおりです\n", "cp932"),
    ],
)
def test_other_code_pages_are_detected(text, encoding):
    assert decode(text.encode(encoding), "f") == text


def test_an_accent_far_into_the_file_is_found():
    text = "plain,line\n" * 500_000 + "Zürich,x\n"
    assert decode(text.encode("cp1252"), "f") == text


def test_a_windows_line_added_to_utf8_keeps_both_parts():
    data = "Zürich Köln Malmö\n".encode() + "Orléans\n".encode("cp1252")
    assert decode(data, "f") == "Zürich Köln Malmö\nOrléans\n"


def test_doubled_marks_and_end_of_file_bytes_are_dropped():
    assert decode(codecs.BOM_UTF8 * 2 + b"a,b\n\x1a", "f") == "a,b\n"
    assert decode(b"", "f") == ""


def test_a_named_encoding_is_obeyed():
    assert decode("Plzeň".encode("cp1250"), "f", encoding="cp1250") == "Plzeň"
    with pytest.raises(InputError, match="encoding = 'klingon'"):
        decode(b"a", "f", encoding="klingon")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(range(256)) * 4, "binary data"),
        (b"%PDF-1.7 ...", "PDF"),
        (gzip.compress(b"a,b", mtime=0), "gzip"),
        ("a,b".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_not_text_is_refused_by_name(data, cause):
    with pytest.raises(InputError, match=f"orders.csv.*{cause}"):
        decode(data, "orders.csv")
