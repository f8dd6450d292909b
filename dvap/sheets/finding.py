"""From files to tables: which sheets hold what."""

from collections.abc import Iterable, Iterator, Sequence

from dvap.documents.faults import shown, unknown
from dvap.sheets import moments, vocabulary
from dvap.sheets.columns import Layout, best_layout, told_columns
from dvap.sheets.grids import File, Grid, read_books
from dvap.sheets.options import Options
from dvap.sheets.reading import Flaw, Reading, Sheet
from dvap.sheets.tables import Table
from dvap.sheets.words import folded, words

_TELLING_COLUMNS = 4  # of loads, by which a sheet is known although it lacks a needed one


def find_tables(
    files: Iterable[File], kinds: Sequence[str], options: Options, reading: Reading
) -> list[Table]:
    """The sheets of these `kinds`. There must be one of the first kind."""
    books = read_books(files, options.encoding, reading)
    grids = [grid for book in books for grid in book]
    layouts = _layouts(grids, kinds, options)
    tables: list[Table] = []
    for book in books:
        own = [Table(layout, reading) for grid in book if (layout := layouts[grid])]
        for table in own:
            table.siblings = own
        tables += own
    for grid in grids:
        _account(grid, layouts[grid], reading)
    reading.faults += (Flaw(None, None, None, it) for it in _idle_flags(grids, tables, options))
    if not any(table.kind == kinds[0] for table in tables):
        raise reading.refusal(f"there is no sheet of {kinds[0]}; --sheet NAME={kinds[0]} names one")
    reading.stop_at_faults()
    return tables


def _layouts(
    grids: list[Grid], kinds: Sequence[str], options: Options
) -> dict[Grid, Layout | None]:
    layouts = {grid: _layout(grid, kinds, options) for grid in grids}
    layouts |= dict.fromkeys(_beside_legs(grids, kinds, options))
    if not any(layout and layout.kind == kinds[0] for layout in layouts.values()):
        # The likeliest sheet is shown with the columns that it lacks.
        free = [g for g in grids if g.lines and not layouts[g] and not _told_kind(g, options)]
        if likeliest := max(free, key=lambda grid: len(grid.lines), default=None):
            layouts[likeliest] = best_layout(likeliest, kinds[0], options)
    return layouts


def _layout(grid: Grid, kinds: Sequence[str], options: Options) -> Layout | None:
    told = _told_kind(grid, options)
    if not grid.lines or (told and told not in kinds) or (grid.hidden and not told):
        return None
    if told:
        return best_layout(grid, told, options)
    named = _named(grid, kinds)
    layouts = [best_layout(grid, k, options) for k in kinds if k != "history" or k in named]
    main = layouts[0]
    whole = [it for it in layouts if not it.missing]
    if titled := [it for it in whole if it.kind in named]:
        return max(titled, key=lambda it: (it.kind == "history", it is main))
    if not main.missing:
        return main
    if fitting := [it for it in whole if len(it.taken) >= len(main.taken)]:
        return max(fitting, key=lambda it: len(it.taken))
    # One that lacks a column is refused, since leaving it out could pass unnoticed.
    meant = [it for it in layouts if it.kind in named and len(it.taken) > 1 and it.body]
    nearly = len(main.missing) == 1 and len(main.taken) >= _TELLING_COLUMNS
    return meant[0] if meant else main if nearly else None


def _beside_legs(book: list[Grid], kinds: Sequence[str], options: Options) -> list[Grid]:
    """A plan's workbook has a sheet called Legs, and others that tell of the same moves again."""
    others = [grid for grid in book if folded(grid.title) != "legs"]
    if "legs" not in kinds or len(others) == len(book):
        return []
    return [grid for grid in others if not _told_kind(grid, options)]


def _named(grid: Grid, kinds: Sequence[str]) -> list[str]:
    """The kinds that its title speaks of."""
    title = set(words(grid.title))
    return [kind for kind in kinds if title.intersection(vocabulary.TITLES.get(kind, ()))]


def _told_kind(grid: Grid, options: Options) -> str | None:
    return next((kind for name, kind in reversed(options.sheet) if _is_called(grid, name)), None)


def _is_called(grid: Grid, name: str) -> bool:
    file = grid.name.removesuffix(f":{grid.title}")
    return folded(name) in (folded(grid.name), folded(grid.title), folded(file))


def _account(grid: Grid, layout: Layout | None, reading: Reading) -> None:
    if layout is None:
        reading.sheets.append(Sheet(grid.name, None, None, len(grid.lines)))
        return
    sheet = layout.account()
    reading.sheets.append(sheet)
    reading.choices += layout.choices()
    for field, column in layout.taken.items():
        if vocabulary.is_time(field) and moments.half_converted(layout.cells(column)):
            detail = "some dates are text and some are not; check that no day and month are swapped"
            reading.warnings.append(str(Flaw(grid.name, None, layout.name(column), detail)))
    for field in layout.missing:
        detail = f"no column of these {layout.kind} is known to be {field!r}"
        remedy = f"name it with --column {field}=HEADER, or leave the sheet out with --sheet"
        reading.faults.append(Flaw(grid.name, sheet.header_row, None, f"{detail}; {remedy}"))


def _idle_flags(grids: list[Grid], tables: list[Table], options: Options) -> Iterator[str]:
    """A flag that names nothing is a mistake, and must not pass unnoticed."""
    for name, _ in options.sheet:
        if not any(_is_called(grid, name) for grid in grids):
            yield "--sheet: " + unknown("sheet", name, [grid.title for grid in grids])
    for name, header in options.column if tables else ():
        alone, field = Options(column=[(name, header)]), name.rpartition(".")[2]
        own = [table.layout for table in tables if told_columns(table.kind, alone)]
        if not own:
            fields = {field for table in tables for field in vocabulary.fields(table.kind)}
            yield "--column: " + unknown("field", name, sorted(fields))
        elif not any(field in layout.told for layout in own):
            headers = [header[:60] for layout in own for header in layout.headers]
            yield f"--column {shown(name)}: " + unknown("column", header, headers)
