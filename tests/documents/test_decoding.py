"""Bodies as real systems write them."""

import codecs
import gzip
import json

import pytest

from dvap import InvalidInstance
from dvap.documents import NotJson, TooLarge, decode
from tests.support.samples import INDEXED, faults

DOCUMENT = {"name": "São Paulo \u2013 €", "key": 2**70, "rate": 0.1, "odd": '[[\\"{'}
TEXT = json.dumps(DOCUMENT, ensure_ascii=False, indent=1)


@pytest.mark.parametrize(
    ("body", "charset"),
    [
        *((TEXT.encode(name), None) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *((TEXT.encode(name), None) for name in ("utf-16-le", "utf-16-be", "cp1252")),
        (codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), None),
        (TEXT.replace("\n", "\r\n").encode(), None),
        (TEXT.encode("utf-16"), "utf-8"),
        (TEXT.encode("cp1252"), "ISO-8859-1"),
        (TEXT.encode(), "ISO-8859-1"),
        (TEXT.encode("mac-roman"), "macintosh"),
        (gzip.compress(TEXT.encode("utf-16")), None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_encoding_gives_the_same_document(body, charset):
    assert decode(body, charset) == DOCUMENT


@pytest.mark.parametrize(
    ("body", "charset", "cause"),
    [
        (b" \n", None, "empty"),
        (b'{"a": 1,\n "b" 2}', None, "line 2, column 6"),
        (b'{"a": [1, ]}', None, "trailing comma"),
        (b"// exported\n{}", None, "a comment at line 1"),
        (b'{"a": [1', None, "the end"),
        (b'{"a": 1} {"a": 2}', None, "Extra data"),
        (b'"S\xe3o"', "utf-8", "byte 3 is not valid utf-8"),
        ('"São '.encode() + b'\xe3"', None, "not valid utf-8"),
        (b'"\x81"', None, "not valid cp1252"),
        (b"{}", "klingon", "unknown charset"),
        (b"{}", "base64", "unknown charset"),
        (b"{}", "unicode_escape", "unknown charset"),
        (gzip.compress(b"{}", mtime=0)[:-5], None, "gzip"),
    ],
)
def test_what_is_not_json_says_why(body, charset, cause):
    with pytest.raises(NotJson, match=cause):
        decode(body, charset)


def test_a_repeated_key_is_named_with_its_place():
    with pytest.raises(InvalidInstance) as caught:
        decode(b'{"loads": [{}, {"to": "A", "t\\u006f": "B"}], "a/b": 1, "a/b": 1}')
    assert type(caught.value) is InvalidInstance
    assert {fault.pointer for fault in caught.value.faults} == {"#/loads/1/to", "#/a~1b"}


@pytest.mark.parametrize("number", ["NaN", "Infinity", "-Infinity", "1e999", "9" * 5000], ids=len)
def test_a_number_that_is_none_is_refused_where_it_stands(number):
    body = json.dumps(INDEXED).replace('"empty_cost": 50', f'"empty_cost": {number}')
    assert list(faults(decode(body.encode()))) == ["#/groups/1/empty_cost"]


def test_size_counts_before_and_after_gzip(monkeypatch):
    monkeypatch.setenv("DVAP_MAX_BODY_BYTES", "1000")
    fits = b"[]".ljust(1000)
    assert decode(fits) == decode(gzip.compress(fits)) == []
    for body in (fits + b" ", gzip.compress(fits * 100)):
        with pytest.raises(TooLarge, match="DVAP_MAX_BODY_BYTES"):
            decode(body)


def test_nesting_is_limited_and_brackets_in_text_do_not_count():
    assert decode(b"[" * 32 + b'"\\\\", "\\"[[["' + b"]" * 32)
    for depth in (33, 100_000):
        with pytest.raises(InvalidInstance, match="DVAP_MAX_NESTING"):
            decode(b"[" * depth + b"]" * depth)


def test_a_flood_of_empty_lists_is_refused():
    with pytest.raises(InvalidInstance, match="DVAP_MAX_CONTAINERS"):
        decode(b"[" + b"[]," * 1_000_000 + b"0]")


def test_another_script_is_not_taken_for_windows_1252():
    body = '{"name": "Нижний Новгород"}'.encode("cp1251")
    assert decode(body, "windows-1251") == {"name": "Нижний Новгород"}
    with pytest.raises(NotJson, match="save the text as UTF-8"):
        decode(body)
    assert decode('["Jäääär", "à"]'.encode("cp1252")) == ["Jäääär", "à"]
