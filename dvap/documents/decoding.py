"""Bytes, as real systems write them, to a JSON document."""

import codecs
import gzip
import io
import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

import jiter
import numpy as np

from dvap.documents.faults import pointer, refuse, shown
from dvap.documents.limits import excess, limit, setting
from dvap.errors import Fault, InvalidInstance

_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_WESTERN = {"ascii", "iso8859-1", "cp1252"}
# No Western word is all accents, but that is how Windows-1252 shows Cyrillic, Greek or Hebrew.
_OTHER_SCRIPT = re.compile(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{4,}(?![A-Za-z\xc0-\xff])")
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined"}


class NotJson(InvalidInstance):
    """The bytes are not JSON text."""


class TooLarge(InvalidInstance):
    """There are too many bytes, before or after gzip."""


class _Repeating(dict[str, Any]):
    """An object in which these keys were given more than once."""

    repeated: list[str]


def decode(body: bytes, charset: str | None = None) -> Any:
    """The document in `body`, which may be gzipped. `charset` is the one its sender declared.

    NaN and Infinity become floats, which every field refuses along with the other faults.
    """
    text = _text(_inflated(body), charset)
    if not text or text.isspace():
        raise _not_json("it is empty")
    utf8 = text.encode(errors="surrogatepass")
    _check_structure(utf8)
    try:
        return jiter.from_json(utf8, catch_duplicate_keys=True, cache_mode="keys")
    except ValueError:
        return _parse_closely(text)


def _parse_closely(text: str) -> Any:
    """The slower parser, which can say what is wrong and where."""
    repeats = False

    def gather(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal repeats
        record = dict(pairs)
        if len(record) < len(pairs):
            repeats, record = True, _Repeating(record)
            record.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        return record

    try:
        try:
            document = json.loads(text, object_pairs_hook=gather)
        except json.JSONDecodeError:
            raise
        except ValueError:  # an integer too long for Python: as a float, its field will name it
            document = json.loads(text, object_pairs_hook=gather, parse_int=float)
    except json.JSONDecodeError as error:
        near = shown(text[error.pos : error.pos + 20]) if error.pos < len(text) else "the end"
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        if text.startswith(("//", "/*", "#"), error.pos):
            cause = "a comment"
        elif text.startswith(("]", "}"), error.pos) and text[: error.pos].rstrip().endswith(","):
            cause = "a trailing comma before the bracket"
        raise _not_json(f"{cause} at line {error.lineno}, column {error.colno} ({near})") from None
    except RecursionError:
        raise InvalidInstance([Fault("#", "the nesting is too deep to read")]) from None
    if repeats:
        refuse(_repeated_keys(document, ()))
    return document


def _not_json(cause: str) -> NotJson:
    return NotJson([Fault("#", f"not JSON: {cause}")])


def _inflated(body: bytes) -> bytes:
    most, when = limit("body_bytes"), ""
    if body.startswith(b"\x1f\x8b") and len(body) <= most:
        try:
            body, when = gzip.GzipFile(fileobj=io.BytesIO(body)).read(most + 1), " once unzipped"
        except (OSError, EOFError, zlib.error):
            raise _not_json("the gzip data is damaged or cut short") from None
    if len(body) > most:
        detail = f"over the limit of {most:,} bytes{when} ({setting('body_bytes')})"
        raise TooLarge([Fault("#", detail)])
    return body


def _text(body: bytes, charset: str | None) -> str:
    """What the bytes say of themselves counts first: senders often declare a default unawares."""
    marked = json.detect_encoding(body)  # a byte-order mark, or the zeros of UTF-16 and UTF-32
    encoding = marked if marked != "utf-8" else _codec(charset) if charset else None
    try:
        if encoding and encoding not in _WESTERN:
            return body.decode(encoding).lstrip("\ufeff")
        try:
            return body.decode()
        except UnicodeDecodeError:
            # Some UTF-8 among other bytes is damage, which Windows-1252 would turn into nonsense.
            damaged = not body.decode(errors="ignore").isascii()
            if not encoding and (damaged or _OTHER_SCRIPT.search(body)):
                raise
            encoding = "cp1252"
            return body.decode(encoding)
    except UnicodeDecodeError as error:
        cause = f"byte {error.start + 1} is not valid {encoding or 'utf-8'}; save the text as UTF-8"
        raise _not_json(cause) from None


def _codec(charset: str) -> str:
    try:
        name = codecs.lookup(charset).name
        if name not in _NOT_CHARSETS:
            "".encode(name)  # refuses codecs such as base64
            return name
    except (LookupError, ValueError):
        pass
    raise _not_json(f"unknown charset {shown(charset)}")


def _check_structure(utf8: bytes) -> None:
    """Measure the brackets outside strings, before the parser spends memory on them."""
    plain = utf8.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in utf8 else utf8
    marks = np.frombuffer(plain.translate(None, _ALL_BUT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(quotes | np.logical_xor.accumulate(quotes))]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    detail = excess("containers", int(np.count_nonzero(opens)), "arrays and objects")
    if not detail:
        depth = np.cumsum(opens.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0)
        detail = excess("nesting", int(depth), "levels of nesting")
    if detail:
        raise InvalidInstance([Fault("#", detail)])


def _repeated_keys(value: Any, path: tuple[object, ...]) -> Iterator[Fault]:
    for key in getattr(value, "repeated", ()):
        yield Fault(pointer(*path, key), f"the key {shown(key)} is repeated; give it once")
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(inner, dict | list):
            yield from _repeated_keys(inner, (*path, key))
