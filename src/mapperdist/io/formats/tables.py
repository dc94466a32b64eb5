"""Point clouds in text tables. Whatever is left out is noted, and whatever is unclear refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Points, Scalars
from mapperdist.builders.sources.named import with_names
from mapperdist.io.formats import text_grids
from mapperdist.io.formats.headings import PASS_HEADER, WHOLE, layout, without_comments
from mapperdist.io.formats.numbers import (
    PASS_DECIMAL,
    is_gap,
    is_missing,
    is_number,
    to_floats,
    with_gaps,
)
from mapperdist.io.formats.rows import Row, separator_of, split_rows
from mapperdist.io.formats.text import File, Hints, NoInput, wants_field
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

_PASS_COLUMNS = "choose the coordinates (columns= in Python, --columns on the command)"

_UNNAMED = re.compile(r"unnamed: \d+|\.\.\.\d+")
_INDEX = re.compile(r"#|(?:\w+[ _.])?(?:id|index)|idx|no\.?|nr\.?|row(?:[ _.]?names?|id)?")
_LABEL = re.compile(r"labels?|class|cluster|target|group|category")
_EDGE_ENDS = re.compile(r"source|from|src"), re.compile(r"target|to|dst")
_AXIS = re.compile(r"[xyz]")
_POSITION = re.compile(r"[xyz]|(points|cellcenters)[:_]\d|lon(gitude)?|lat(itude)?")
_FRACTION = re.compile(r"[0-9]+(?:[eE][-+]?[0-9]+)?")
_NEARLY_NUMBERS = re.compile(r"[$€£]?[-+]?\d*[.,]\d+(?:\s*[^\d\s.]{1,4}|(?:\s+[-+.,\deE]+)+)?")


@dataclass(frozen=True)
class _Column:
    number: int
    names: tuple[str, ...]  # from the header and any row of units; none without a header
    cells: tuple[str, ...]

    def __str__(self) -> str:
        name = next(filter(None, self.names), None)
        return f"column {self.number}" + (f" ({name!r:.30})" if name else "")

    def is_called(self, pattern: re.Pattern[str]) -> bool:
        return any(name and pattern.fullmatch(name.lower()) for name in self.names)

    def is_whole(self) -> bool:
        return all(map(WHOLE.fullmatch, self.cells))

    def counts_rows(self) -> bool:
        return len(self.cells) > 2 and _count_rows(self.cells)


def parse(file: File, hints: Hints) -> Points | Scalars:
    is_chosen = hints.get("columns") is not None or hints.get("field") is not None
    may_be_grid = wants_field(hints) and not is_chosen and hints.get("format") is None
    return (may_be_grid and text_grids.grid_in(file.text, hints)) or points_in(file.text, hints)


def points_in(text: str, hints: Hints) -> Points:
    """The coordinates in a table, with a row for each point."""
    return _points(*_table(text, hints), hints)


def grouped_points(text: str, hints: Hints, key: int | str) -> tuple[Points, list[tuple[int, str]]]:
    """The points without one column, and each one's line and cell in that column."""
    table, lines, separator = _table(text, hints)
    [groups] = _picked(table, [key])
    if (columns := hints.get("columns")) is not None and groups in _picked(table, columns):
        raise InputError(f"{groups} holds the groups, so it is no coordinate")
    # Blank, it is padding, and the others keep their numbers.
    table[groups.number] = replace(groups, names=(), cells=("",) * len(lines))
    return _points(table, lines, separator, hints), list(zip(lines, groups.cells, strict=True))


def _table(text: str, hints: Hints) -> tuple[list[_Column], list[int], str]:
    """The columns, the line of each row, and the separator."""
    decimal = hints.get("decimal")
    text, comments = without_comments(text)
    separator = separator_of(text, decimal)
    rows = split_rows(text, separator)
    if not any(is_number(cell) for _, cells in rows for cell in cells):
        raise NoInput("it holds no graph, and no numbers that could be points")

    if wants_field(hints) and all(len(cells) == 1 for _, cells in rows):
        gaps = (number for number, line in enumerate(text.split("\n"), 1) if line.strip() == '""')
        rows = sorted([*rows, *((number, [""]) for number in gaps)])  # as pandas writes NaN

    width, top = layout(rows, hints.get("header"))
    above, body = [cells for _, cells in rows[:top]], rows[top:]
    if not body:
        raise InputError("there are no points below the header")
    if comments and not above and body[0][0] == comments[0] + 1:  # as numpy.savetxt writes one
        above = [cells for _, cells in split_rows(comments[1], separator) if len(cells) == width]
    lines = [line for line, _ in body]
    table = _columns(body, above, width)
    if separator == "," and decimal is None:
        _check_split_decimals(table, above, lines)
    return table, lines, separator


def _points(table: list[_Column], lines: list[int], separator: str, hints: Hints) -> Points:
    columns, decimal = hints.get("columns"), hints.get("decimal")
    if columns is None and wants_field(hints) and (field := hints.get("field")) is not None:
        columns = [field]
    chosen = _coordinates(table, lines) if columns is None else _picked(table, columns)
    if wants_field(hints) and len(chosen) == 1:
        if sum(c.is_called(_POSITION) for c in table if c.number != chosen[0].number) > 1:
            note(
                "signal",
                f"took {chosen[0]} as a signal, in the order of the rows, and not as a field at "
                "the table's coordinates; for that, save the data as a grid or a mesh",
            )
        state(values=str(chosen[0]) if len(table) > 1 or any(chosen[0].names) else "")
        return Points(_series(chosen[0], lines, decimal, separator)[:, None])
    if wants_field(hints):
        raise InputError(
            "it holds points without faces, which have only a mapper graph; for a signal, choose "
            f"one of {', '.join(map(str, chosen)):.200} (columns= in Python, --columns on the "
            'command), or if the numbers are a grid, say so (format="grid" in Python, '
            "--format grid on the command)"
        )
    if columns is not None:
        state(f"only {' and '.join(map(str, chosen)):.200}")
    for column in chosen:
        _check_numbers(column, lines)
    cells = [cell for column in chosen for cell in column.cells]
    values = to_floats(cells, lines * len(chosen), decimal, separator)
    names = [next(filter(None, column.names), "") for column in chosen]
    points = np.ascontiguousarray(values.reshape(len(chosen), -1).T)
    return Points(with_names(points, names if all(names) else ()))


def _series(column: _Column, lines: list[int], decimal: str | None, separator: str) -> Floats:
    """A field may have gaps, where it is NaN."""
    try:
        return with_gaps(column.cells, lines, decimal, separator)
    except InputError:  # in a table there may be a better remedy
        rows = [row for row, cell in enumerate(column.cells) if not is_gap(cell)]
        cells = tuple(column.cells[row] for row in rows)
        _check_numbers(replace(column, cells=cells), [lines[row] for row in rows])
        raise


def _columns(body: list[Row], above: list[list[str]], width: int) -> list[_Column]:
    for line, cells in body:
        if len(cells) != width:
            if any(cells[width:]):
                raise InputError(
                    f"line {line}: it has {len(cells)} values, and others have {width}"
                )
            cells[:] = cells[:width] + [""] * (width - len(cells))
    columns = list(zip(*(cells for _, cells in body), strict=True))
    used = max(number for number, cells in enumerate(columns, start=1) if any(cells))

    # A title may be padded to the table's width, but it does not name the columns.
    headers = [(row + [""] * width)[:width] for row in above if _reaches(row, used, width)]
    if above and len(above[-1]) == width - 1 and _are_row_names(columns):
        headers = [["", *above[-1]]]  # R's write.table leaves out the name of its row names
    names = list(zip(*headers, strict=True)) or [()] * width
    return [_Column(number, names[number], cells) for number, cells in enumerate(columns)]


def _reaches(row: list[str], used: int, width: int) -> bool:
    return any(row[min(1, used - 1) :]) and len(row) >= used and not any(row[width:])


def _are_row_names(columns: list[tuple[str, ...]]) -> bool:
    first, *others = columns
    if _count_rows(first):
        return True
    are_keys = len(set(first)) == len(first) and all(map(str.isdigit, first))
    return are_keys and len(others) > 1 and not any(all(map(WHOLE.fullmatch, c)) for c in others)


def _count_rows(cells: tuple[str, ...]) -> bool:
    starts = cells[0] in ("0", "1")
    return starts and all(cell == str(row) for row, cell in enumerate(cells, int(cells[0])))


def _check_split_decimals(table: list[_Column], above: list[list[str]], lines: list[int]) -> None:
    """Without quotes, the one number 0,25 looks like the two numbers 0 and 25."""
    if len(table) % 2 or (above and len(above[-1]) == len(table) > 2):
        return
    wholes, fractions = ([c for column in table[i::2] for c in column.cells] for i in (0, 1))
    is_lone = len(table) == 2 and not above
    if is_lone:  # a whole number has no comma
        fractions = list(filter(None, fractions))
    if not all(map(WHOLE.fullmatch, wholes)) or not all(map(_FRACTION.fullmatch, fractions)):
        return
    is_odd = "-0" in wholes or any(re.match(r"0\d|\d\d+[eE]", cell) for cell in fractions)
    is_named_so = bool(above) and 2 * len(above[-1]) == len(table)
    if is_named_so or (is_odd and not (above and all(map(str.isalpha, above[-1])))):
        raise InputError(
            f"line {lines[0]}: its commas may separate columns or may be decimal commas; "
            f"{PASS_DECIMAL}"
        )
    # Fractions are written to a fixed number of digits, or without their trailing zeros.
    is_even = len(set(map(len, fractions))) == 1
    if is_lone and fractions and (is_even or not any(cell.endswith("0") for cell in fractions)):
        if len(fractions) < len(wholes):
            raise InputError(
                f"line {lines[table[1].cells.index('')]}: the coordinate in {table[1]} is missing, "
                f"unless the commas are decimal commas; if they are, {PASS_DECIMAL}"
            )
        note(
            "decimal comma",
            f"line {lines[0]}: took {wholes[0]},{fractions[0]:.20} to be two whole numbers, and "
            f"not one with a decimal comma; to settle it, {PASS_DECIMAL}",
        )


def _coordinates(table: list[_Column], lines: list[int]) -> list[_Column]:
    """The columns that are left once row names and labels are set aside."""
    if len(table) > 1 and all(map(_Column.is_called, table[:2], _EDGE_ENDS)):
        raise InputError(
            "this is a list of edges, which records no levels; save the graph as GraphML with a "
            f"level attribute, or if the rows are points, {_PASS_COLUMNS}"
        )
    kept, ignored = [], []
    for column in table:
        role = _role(column, lines)
        if role == "coordinate":
            kept.append(column)
        elif role != "padding":
            ignored.append(f"{column} as {role}")
    if not kept:
        raise InputError(f"no column looks like a coordinate; {_PASS_COLUMNS}")

    first, others = kept[0], kept[1:]
    if 0 < len(others) <= 2 and _are_edge_ends(first, others[0]):
        note(
            "edge list",
            "it looks like a list of edges, but was read as points; a graph needs levels, so save "
            f"it as GraphML with a level attribute, or if the rows are points, {_PASS_COLUMNS}",
        )
    if others and first.counts_rows() and not any(column.is_whole() for column in others):
        if first.names[:1] == ("X",) and len(others) > 1:  # R's name for row names read back
            kept, ignored = others, [*ignored, f"{first} as row numbers"]
        elif not first.names:
            raise InputError(
                f"line {lines[0]}: {first} counts the rows, and may be an index or a coordinate; "
                f"{_PASS_COLUMNS}"
            )
        elif len(others) > 1:
            note(
                "row numbers",
                f"{first} counts the rows, but was read as a coordinate; else {_PASS_COLUMNS}",
            )
    if ignored:
        state(f"ignoring {' and '.join(ignored)}")
        note(f"ignored {ignored}", f"ignored {' and '.join(ignored)}")
    return _in_axis_order(kept)


def _are_edge_ends(one: _Column, other: _Column) -> bool:
    """Whether two columns of whole numbers make a simple graph, numbered as graphs are."""
    if one.is_called(_AXIS) or len(one.cells) < 3 or not (one.is_whole() and other.is_whole()):
        return False
    tails, heads = ([int(cell) for cell in column.cells] for column in (one, other))
    edges, ends = set(zip(tails, heads, strict=True)), {*tails, *heads}
    if len(edges) < len(tails) or min(ends) < 0 or any(u == v for u, v in edges):
        return False
    has_no_gap = min(ends) <= 1 and max(ends) - min(ends) == len(ends) - 1
    return has_no_gap or (len(ends) <= len(edges) + 1 and not set(tails).isdisjoint(heads))


def _role(column: _Column, lines: list[int]) -> str:
    if not any(column.cells):
        if column.is_called(_AXIS):
            return "coordinate"
        return "empty" if any(column.names) else "padding"
    is_unnamed = column.names[-1:] == ("",) and not column.is_called(_AXIS)
    if is_unnamed and (_are_keys(column) or not (column.number or any(column.names))):
        return "row names"
    if column.is_called(_UNNAMED) or (column.is_called(_INDEX) and _are_keys(column)):
        return "row names"
    if column.is_called(_LABEL):
        return "labels"
    if any(map(is_number, column.cells)) or all(map(is_missing, column.cells)):
        return "coordinate"
    if _NEARLY_NUMBERS.fullmatch(column.cells[0]):
        raise InputError(
            f"line {lines[0]}: {column.cells[0]!r:.40} in {column} is neither a plain number nor "
            f"a label; mend it, or {_PASS_COLUMNS}"
        )
    return "labels"


def _are_keys(column: _Column) -> bool:
    return column.is_whole() or not all(map(is_number, column.cells))


def _in_axis_order(columns: list[_Column]) -> list[_Column]:
    """The lenses x, y and z go by position, so columns of those names must be in that order."""
    names = [min(map(str.lower, c.names), key=_not_an_axis, default="") for c in columns]
    if len(names) > 1 and any(name in names[:i] + names[i + 1 :] for i, name in enumerate("xyz")):
        if sorted(names) == list("xyz"[: len(names)]):
            note(
                "axis order",
                f"put the columns {', '.join(names)} in the order {', '.join(sorted(names))}",
            )
            return [columns[names.index(name)] for name in sorted(names)]
        note(
            "axes",
            "the lenses x, y and z take the first three coordinates, which here are "
            f"{', '.join(names[:3]):.60}; to change that, {_PASS_COLUMNS}",
        )
    return columns


def _not_an_axis(name: str) -> bool:
    return not _AXIS.fullmatch(name)


def _picked(table: list[_Column], wanted: Sequence[int | str]) -> list[_Column]:
    if isinstance(wanted, str) or not np.iterable(wanted) or not len(wanted):
        raise InputError("columns must be a list of names, or of numbers from 0")
    picked = []
    for key in wanted:
        found = [column for column in table if key in (column.number, *column.names)]
        if len(found) != 1:
            raise InputError(
                f"{'several columns are' if found else 'no column is'} {key!r:.40}; "
                f"the table has {', '.join(map(str, table)):.300}"
            )
        picked += found
    return picked


def _check_numbers(column: _Column, lines: list[int]) -> None:
    if all(map(is_number, column.cells)):
        return
    row, cell = next((row, cell) for row, cell in enumerate(column.cells) if not is_number(cell))
    if is_missing(cell):
        found = f" (it is {cell!r:.20})" if cell else ""
        raise InputError(f"line {lines[row]}: the coordinate in {column} is missing{found}")
    cure = (
        f"if the line is a header, say so ({PASS_HEADER}); " if not row and not column.names else ""
    )
    raise InputError(
        f"line {lines[row]}: {cell!r:.40} in {column} is not a number; "
        f"{cure}if the column holds labels, {_PASS_COLUMNS}"
    )
