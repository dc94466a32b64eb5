"""Fields written as text with a line for each row: plain matrices, and ESRI's ASCII grids."""

import re
from contextlib import suppress
from itertools import pairwise
from statistics import mode

import numpy as np

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Scalars, check_for_grid
from mapperdist.io.formats import arrays
from mapperdist.io.formats.fill_values import is_value, nodata_in
from mapperdist.io.formats.headers import cut_short
from mapperdist.io.formats.headings import PASS_HEADER, WHOLE, without_comments
from mapperdist.io.formats.numbers import is_missing, is_number, with_gaps
from mapperdist.io.formats.rows import Row, separator_of, split_rows
from mapperdist.io.formats.text import File, Hints
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

_ESRI_LINE = re.compile(
    r"\s*(n(?:col|row)s|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value|byteorder)[ \t]+(\S+)",
    re.I,
)
_NUMBERED = re.compile(r"(?:v|x|var|col|column)?[ _.]?(\d+)", re.I)  # as R, pandas and MATLAB name
_PLAIN = re.compile(r"[-+.0-9eE]*+")
_MOST_COORDINATES = 3
_SAMPLE = 200


def recognises(file: File) -> bool:
    """A plain matrix looks like any table, which asks `grid_in` if a field is wanted."""
    return {"ncols", "nrows"} <= _esri_header(file.text)[0].keys()


def parse(file: File, hints: Hints) -> Scalars:
    check_for_grid(hints.get("descriptor"))
    if recognises(file):
        return _esri(file.text, hints)
    rows, separator = _rows(file.text, hints)
    return _grid(_body(rows, hints.get("header"), is_sure=True), separator, hints)


def grid_in(text: str, hints: Hints) -> Scalars | None:
    """The field in a table whose columns are too many for coordinates, and have no own names."""
    last = text.rstrip().rpartition("\n")[2]
    if is_number(last.strip()) and last.count(",") < _MOST_COORDINATES and " " not in last.strip():
        return None  # at little cost to a long signal
    rows, separator = _rows(text, hints)
    if _width(rows) <= _MOST_COORDINATES:
        return None
    body = _body(rows, hints.get("header"), is_sure=False)
    columns = zip(*(cells for _, cells in body[:_SAMPLE]), strict=False)
    has_labels = any(not any(map(_is_cell, column)) for column in columns)
    if has_labels or _width(body) <= _MOST_COORDINATES:
        return None
    if len(body) > 10 * (width := len(body[0][1])) and width <= 10:
        note(
            "tall grid",
            f"took its {len(body):,} rows of {width} numbers for a grid; for a signal, choose one "
            "column (columns= in Python, --columns on the command)",
        )
    return _grid(body, separator, hints)


def _rows(text: str, hints: Hints) -> tuple[list[Row], str]:
    text, _ = without_comments(text)
    separator = separator_of(text, hints.get("decimal"))
    rows = split_rows(text, separator, keep_empty_cells=True)
    while rows and not any(rows[-1][1]):
        rows.pop()
    used = max(
        (len(cells) - [*map(bool, cells[::-1]), True].index(True) for _, cells in rows), default=0
    )
    return [(line, cells[:used]) for line, cells in rows], separator


def _width(rows: list[Row]) -> int:
    """That of most rows, or of the last among equally many."""
    return mode([len(cells) for _, cells in reversed(rows)] or [0])


def _is_cell(cell: str) -> bool:
    return bool(is_number(cell) or is_missing(cell))


def _firsts(rows: list[Row]) -> list[str]:
    return [cells[0] for _, cells in rows]


def _body(rows: list[Row], header: bool | None, *, is_sure: bool) -> list[Row]:
    """The rows of values, without a title, a size or the numbers of rows and columns. There are
    none if the columns have names of their own, unless it is sure that this is a grid."""
    width = _width(rows)
    titles = 0
    for _, cells in rows:
        words = [cell for cell in cells if cell]
        is_size = sorted(words) == sorted(map(str, (width, len(rows) - titles - 1))) and width > 2
        if not is_size and (len(words) >= width - 1 > 1 or all(map(_is_cell, words or ["-x"]))):
            break
        titles += 1
    if len(rows := rows[titles:]) < 2:
        return rows
    (line, top), below = rows[0], rows[1:]
    names = top[1:] if len(top) == width and not top[0] else top
    numbers = [int(found[1][:9]) if (found := _NUMBERED.fullmatch(name)) else -1 for name in names]
    counts = numbers in ([*range(len(names))], [*range(1, len(names) + 1)])
    if not any(map(_is_cell, names)):
        if not (counts or is_sure):
            return []
    elif header is None:
        has_labels = len(names) == width - 1 and (counts or not top[0])
        has_labels = has_labels and _are_axes(names, _firsts(below))
        is_named = counts and not all(WHOLE.fullmatch(cell) for cell in below[0][1])
        if (has_labels or counts) and (top[0] or not counts):
            note(
                "grid header",
                f"line {line}: took it for {'the labels' if has_labels or is_named else 'a row'} "
                f"of the grid; you can settle that ({PASS_HEADER})",
            )
        if not (has_labels or is_named):
            return rows
    elif not header:
        return rows
    state("without the labels of its rows and columns" if len(names) < width else "")
    return [(number, cells[width - len(names) :]) for number, cells in below]


def _are_axes(*sides: list[str]) -> bool:
    """Whether each side only rises or only falls, as numbers and coordinates do."""
    try:
        steps = [np.diff([float(cell.replace(",", ".")) for cell in side]) for side in sides]
    except ValueError:
        return False
    return all((step > 0).all() or (step < 0).all() for step in steps)


def _grid(rows: list[Row], separator: str, hints: Hints) -> Scalars:
    if not rows:
        raise InputError("it holds no rows of numbers")
    width = len(rows[0][1])
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"line {line}: it has {counted(len(cells), 'value')}, and line {rows[0][0]} has "
                f"{width}"
            )
    values: Floats = _values(rows, separator, hints).reshape(-1, width)
    breaks = [k for k, (a, b) in enumerate(pairwise(rows), 1) if b[0] > a[0] + 1]
    if (
        breaks
        and breaks[0] > 1
        and [*breaks, len(rows)] == [*range(0, len(rows) + 1, breaks[0])][1:]
    ):
        note("slices", f"took its {len(breaks) + 1} blocks of rows for the slices of a volume")
        values = values.reshape(-1, breaks[0], width)
    state(format="text grid")
    return arrays.field_of(lambda: values[0] if len(values) == 1 else values)


def _values(rows: list[Row], separator: str, hints: Hints) -> Floats:
    """All the cells in order, with NaN for those that are missing."""
    words = [cell for _, some in rows for cell in some]
    if hints.get("decimal") is None and separator != ";" and _PLAIN.fullmatch("".join(words)):
        with suppress(ValueError):  # what follows says where, and is slower
            if np.isfinite(values := np.array(words, float)).all():
                return values
    lines = [line for line, some in rows for _ in some]
    return with_gaps(words, lines, hints.get("decimal"), separator)


def _esri_header(text: str) -> tuple[dict[str, str], int]:
    """Its entries, and where it ends."""
    header, end = {}, 0
    while found := _ESRI_LINE.match(text, end):
        header[found[1].lower()], end = found[2], found.end()
    return header, end


def _esri(text: str, hints: Hints) -> Scalars:
    """Its rows need not end where its lines do."""
    header, end = _esri_header(text)
    lines = enumerate(text[end:].split("\n"), text.count("\n", 0, end) + 1)
    values = _values([(number, line.split()) for number, line in lines], " ", hints)
    sides = header["nrows"], header["ncols"]
    shape = [int(side) if WHOLE.fullmatch(side) else 0 for side in sides]
    if min(shape) < 1 or len(values) != shape[0] * shape[1]:
        raise cut_short(
            f"it declares {sides[0]:.20} rows of {sides[1]:.20}, and has "
            f"{counted(len(values), 'value')}"
        )
    if is_number(nodata := header.get("nodata_value", "")):
        values[is_value(values, nodata_in(nodata))] = np.nan
    state("without the cells that hold no data" * bool(np.isnan(values).any()), format="ESRI grid")
    return arrays.field_of(lambda: values.reshape(shape))
