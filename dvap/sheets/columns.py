"""What a sheet holds, where its header is, and which column is which field."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice

from dvap.documents.faults import shown
from dvap.sheets import moments, vocabulary
from dvap.sheets.grids import Grid
from dvap.sheets.options import Options
from dvap.sheets.reading import Choice, Column, Sheet
from dvap.sheets.words import Cell, as_text, folded, words

_HEADER_WITHIN = 50  # rows that are not empty
_WIDEST = 1000  # columns; those beyond are not looked at
_PROBED, _SHOWN = 50, 3  # of a column's values
_PLACES = ("from", "to", "lane", "terminal")
_ANY_ID = 10**6  # the rank of a header that merely ends in "id"


@dataclass
class Layout:
    """A grid, read as a sheet of one kind with its header in one line."""

    grid: Grid
    kind: str
    line: int
    options: Options

    def __post_init__(self) -> None:
        self.header = self.grid.lines[self.line][1]
        self.headers = [as_text(cell) for cell in self.header[:_WIDEST]]
        self.body = self.grid.lines[self.line + 1 :]
        self.told = {
            field: self._find(header) if header else None
            for field, header in told_columns(self.kind, self.options).items()
            if not header or self._find(header) is not None
        }
        self.fitting = self._fitting()
        self.taken = self._taken()

    @property
    def missing(self) -> list[str]:
        needed = vocabulary.NEEDED[self.kind]
        return [either[0] for either in needed if not self.taken.keys() & set(either)]

    def cells(self, column: int) -> list[Cell]:
        return [row[column] for _, row in self.body if column < len(row) and row[column] != ""]

    def name(self, column: int) -> str:
        """What `--column` calls it."""
        header = self.headers[column]
        return header if header and self._find(header) == column else f"#{_letter(column)}"

    def account(self) -> Sheet:
        field_of = {column: field for field, column in self.taken.items()}
        columns = []
        for k, header in enumerate(self.headers):
            samples = [as_text(cell)[:80] for cell in self._probe(k)[:_SHOWN]]
            others = [f for f, fit in self.fitting.items() if k in fit and f != field_of.get(k)]
            if header or samples:
                columns.append(Column(_letter(k), header, field_of.get(k), others, samples))
        row, fields = self.grid.lines[self.line][0], vocabulary.fields(self.kind)
        return Sheet(self.grid.name, self.kind, row, len(self.body), fields, columns)

    def choices(self) -> list[Choice]:
        found = []
        for field, column in self.taken.items():
            others = [k for k in self.fitting.get(field, ()) if k not in self.taken.values()]
            others = [k for k in others if self.cells(k) not in ([], self.cells(column))]
            if others and field not in self.told:
                values = [f"{self.kind}.{field}={self.name(k)}" for k in (column, *others)]
                names = " or ".join(shown(self.name(k)) for k in others)
                detail = f"{field} is read from {shown(self.name(column))}, but {names} fits too"
                found.append(Choice("column", detail, values, values[0]))
        return found

    def _find(self, header: str) -> int | None:
        for same in (str, folded):
            for k, own in enumerate(self.headers):
                if same(own) and same(own) == same(header):
                    return k
        letters = (k for k in range(len(self.headers)) if f"#{_letter(k)}" == header.upper())
        return next(letters, None)

    def _probe(self, column: int) -> list[Cell]:
        cells = (row[column] for _, row in self.body if column < len(row))
        return list(islice((cell for cell in cells if cell != ""), _PROBED))

    def _fitting(self) -> dict[str, list[int]]:
        """The columns that fit each field by name and content, best first and empty ones last."""
        ranked = defaultdict(list)
        for k, header in enumerate(self.headers):
            meanings = vocabulary.meanings(self.kind, header)
            if not meanings and k == 0 and words(header)[-1:] == ["id"]:
                meanings = {"id": _ANY_ID} if "id" in vocabulary.fields(self.kind) else {}
            probe = self._probe(k) if meanings else []
            for name, rank in meanings.items():
                if field := _by_content(name, probe, alone=len(meanings) == 1):
                    ranked[field].append((not probe, rank, k))
        return {field: [k for *_, k in sorted(found)] for field, found in ranked.items()}

    def _taken(self) -> dict[str, int]:
        taken = {field: column for field, column in self.told.items() if column is not None}
        # A column that fits several fields goes to the first in this order, and is an id last.
        for field in sorted(vocabulary.fields(self.kind), key=lambda name: name == "id"):
            free = [k for k in self.fitting.get(field, ()) if k not in taken.values()]
            day = taken.get(field.removesuffix(vocabulary.CLOCK))
            if day is not None:
                free = [k for k in free if vocabulary.goes_with(self.headers[k], self.headers[day])]
            if free and field not in self.told and not self._needless(field, taken):
                taken[field] = free[0]
        return taken

    def _needless(self, field: str, taken: dict[str, int]) -> bool:
        if field.endswith(vocabulary.CLOCK):
            day = taken.get(field.removesuffix(vocabulary.CLOCK))
            return day is None and (field != "last_time_clock" or "time" not in taken)
        return field == "lane" and {"from", "to"} <= taken.keys()


def _by_content(field: str, probe: list[Cell], alone: bool) -> str | None:
    """`Pickup` may head towns, dates or times of day. `alone`: its header has one meaning."""
    if not probe:
        return field
    if vocabulary.is_time(field):
        if any(map(moments.is_date, probe)):
            return field
        if any(map(moments.is_clock, probe)):
            return field + vocabulary.CLOCK
        return field if alone else None
    if field == "arrival" and any(map(moments.is_date, probe)):
        return None
    if field in (*_PLACES, "id", "load") and not alone:
        texts = [as_text(cell) for cell in probe]
        dated = (moments.is_date(t) or (":" in t and moments.is_clock(t)) for t in texts)
        if any(dated) and (field in _PLACES or not all(text.isdecimal() for text in texts)):
            return None
    return field


def told_columns(kind: str, options: Options) -> dict[str, str]:
    """The `--column` flags that can apply to a sheet of this kind."""
    told = {}
    for name, header in options.column:
        own_kind, _, field = name.rpartition(".")
        # With no header to tell the sheets apart, a bare `FIELD=` is about the loads.
        kinds = (own_kind,) if own_kind else (kind,) if header else ("loads", "history", "legs")
        if kind in kinds and field in vocabulary.fields(kind):
            told[field] = header
    return told


def best_layout(grid: Grid, kind: str, options: Options) -> Layout:
    """With the line that has the most known headers, or else the first of the fullest."""
    told = {folded(header) for header in told_columns(kind, options).values()} - {""}

    def promise(line: int) -> tuple[int, int]:
        texts = {cell for cell in grid.lines[line][1][:_WIDEST] if isinstance(cell, str) and cell}
        known = sum(bool(vocabulary.meanings(kind, t)) or folded(t) in told for t in texts)
        return (known, 0) if known > 1 else (0, len(texts))

    line = max(range(min(len(grid.lines), _HEADER_WITHIN)), key=promise)
    return Layout(grid, kind, line, options)


def _letter(column: int) -> str:
    before, last = divmod(column, 26)
    return (_letter(before - 1) if before else "") + chr(ord("A") + last)
