"""Dates and times of day as sheets write them."""

import re
from collections.abc import Collection, Iterable
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from dvap.sheets.words import Cell, as_text, folded

_MONTHS = (
    *("january janeiro enero", "february fevereiro febrero", "march marco marzo", "april abril"),
    *("may maio mayo", "june junho junio", "july julho julio", "august agosto"),
    *("september setembro septiembre", "october outubro octubre", "november novembro noviembre"),
    "december dezembro diciembre",
)
_WEEKDAY = r"(?:[^\W\d]{3,9}(?:-feira)?\.?,? )??"
_NAME, _YEAR = r"(?P<name>[^\W\d]{3,10})\.?", r"(?P<year>\d{4}|\d\d(?!:))"
_DAY, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?:[-/., ]+| de )"
_DATES = [
    re.compile(rf"{_WEEKDAY}{form}(?:(?:t|,? (?:at |às |- )?)(?P<clock>\d.*))?")
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.]{_YEAR}",
        rf"{_DAY}{_GAP}?{_NAME}{_GAP}?{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}{_YEAR}",
    )
]
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:h]?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,]\d+)?)?)?h?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<offset>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
)
_SPAN = re.compile(r"(.+?)(?: ?[\u2013] ?| - | to | às | a |-(?=\d\d?:\d\d$))(.+)")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
_SERIALS = range(32_874, 73_051)  # the years 1990 to 2099, in days from the spreadsheets' day 0
_DAY_ZERO = datetime(1899, 12, 30)
_YEARS = range(1970, 2200)
_LONGEST = 70
_WIDEST_OFFSET = timedelta(hours=14)


class TwoOrdersFit(Exception):
    """As in `03/04/2026`."""


class Clock(NamedTuple):
    """A time of day, or a span of them such as `08:00 - 12:00`."""

    first: timedelta
    last: timedelta | None = None
    zone: timezone | None = None


class Moment(NamedTuple):
    day: date
    clock: Clock | None

    @property
    def first(self) -> datetime:
        clock = self.clock or Clock(timedelta())
        return datetime.combine(self.day, time(), clock.zone) + clock.first

    @property
    def last(self) -> datetime | None:
        """The end of its span, or of its day where it has no time."""
        if self.clock is None:
            return datetime.combine(self.day, time(23, 59))
        if self.clock.last is None:
            return None
        span = self.clock.last - self.clock.first
        return self.first + (span if span >= timedelta() else span + timedelta(days=1))


def moment(cell: Cell, order: str | None) -> Moment:
    """`order` is `dmy` or `mdy`, where it is known."""
    text = as_text(cell)
    if _is_serial(text):
        days, seconds = divmod(round(float(text.replace(",", ".")) * 1440) * 60, 86_400)
        return Moment((_DAY_ZERO + timedelta(days)).date(), Clock(timedelta(seconds=seconds)))
    if not (parts := _parts(text)):
        raise ValueError("is not a date, such as 2026-03-25 14:30")
    month, day = _month_and_day(parts, order)
    year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
    try:
        found = date(year, month, day)
    except ValueError:
        in_order = f" in the order {order}" if order and "one" in parts else ""
        raise ValueError(f"is no day of the calendar{in_order}") from None
    if year not in _YEARS:
        raise ValueError(f"is in the year {year}")
    return Moment(found, _clock_or_span(parts["clock"]) if parts["clock"] else None)


def clock(cell: Cell) -> Clock:
    """From a column of its own, where it may also be a fraction of a day, or `830`."""
    text = as_text(cell).lower()
    if re.fullmatch(r"0[.,]\d+", text):
        return Clock(timedelta(minutes=round(float(text.replace(",", ".")) * 1440)))
    return _clock_or_span(text.zfill(4) if len(text) == 3 and text.isdecimal() else text)


def is_date(cell: Cell) -> bool:
    return _is_serial(as_text(cell)) or _parts(as_text(cell)) is not None


def is_clock(cell: Cell) -> bool:
    try:
        clock(cell)
    except ValueError:
        return False
    return not is_date(cell)


def orders_shown(cells: Iterable[Cell]) -> set[str]:
    """The orders that some of these cells cannot do without."""
    shown = set()
    for parts in (_parts(cell) for cell in cells if isinstance(cell, str) and cell[:1].isalnum()):
        if parts and "one" in parts:
            one, other = int(parts["one"]), int(parts["other"])
            if min(one, other) <= len(_MONTHS) < max(one, other) <= 31:
                shown.add("dmy" if one > other else "mdy")
    return shown


def half_converted(cells: Collection[Cell]) -> bool:
    """Whether these look like text that a spreadsheet has read in the wrong order of day and month.

    It then makes dates of those that fit its own order, and leaves the others as text.
    """
    dates = [parts for cell in cells if (parts := _parts(as_text(cell))) and "name" not in parts]
    days = [int(parts["day"]) for parts in dates if "day" in parts]
    texts = [max(int(parts["one"]), int(parts["other"])) for parts in dates if "one" in parts]
    return bool(days and texts) and max(days) <= len(_MONTHS) < min(texts)


def _is_serial(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text)) and int(text[:5]) in _SERIALS


@lru_cache(4096)
def _parts(text: str) -> dict[str, str] | None:
    if len(text) <= _LONGEST:
        for form in _DATES:
            if found := form.fullmatch(text.lower()):
                parts = found.groupdict()
                if "name" not in parts or _month(parts["name"]):
                    return parts
    return None


def _month(name: str) -> int:
    """0 for what is no month."""
    start = f" {folded(name)}"
    return next((k for k, names in enumerate(_MONTHS, 1) if start in f" {names}"), 0)


def _month_and_day(parts: dict[str, str], order: str | None) -> tuple[int, int]:
    if "one" not in parts:
        return _month(parts["name"]) if "name" in parts else int(parts["month"]), int(parts["day"])
    one, other = int(parts["one"]), int(parts["other"])
    if order is None and one != other:
        raise TwoOrdersFit
    return (other, one) if order == "dmy" else (one, other)


def _clock_or_span(text: str) -> Clock:
    span = _SPAN.fullmatch(text) if len(text) <= _LONGEST else None
    if span and not _has_offset(text):
        return Clock(_clock(span[1]).first, _clock(span[2]).first)
    return _clock(text)


def _has_offset(text: str) -> bool:
    """`08:00:00-03:00` and `08:00-03:00` have one; `08:00-12:00` is a span."""
    found = re.fullmatch(r"(\d\d):\d\d(:[\d.]+)? ?-(\d\d):\d\d", text)
    return bool(found and (found[2] or int(found[3]) <= min(int(found[1]), 10)))


def _clock(text: str) -> Clock:
    fault = ValueError("has no time of day such as 14:30 or 2:30 PM")
    if not (found := _CLOCK.fullmatch(text)):
        raise fault
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
    digits = re.sub(r"\D", "", found["offset"] or "").ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    if max(minute, second) > 59 or since_midnight > timedelta(days=1) or offset > _WIDEST_OFFSET:
        raise fault
    if not found["offset"]:
        return Clock(since_midnight)
    return Clock(since_midnight, None, timezone(-offset if found["offset"][0] == "-" else offset))
