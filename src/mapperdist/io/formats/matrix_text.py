"""A distance matrix as a table: written as CSV, and read as people and their tools save it."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from urllib.parse import quote, unquote

import numpy as np

from mapperdist.compare.distance_matrix import (
    WASSERSTEIN,
    DistanceMatrix,
    bands,
    compact_type,
    inexact_entries,
)
from mapperdist.io.formats.numbers import is_number, to_floats
from mapperdist.io.formats.rows import Row, separator_of, split_rows
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

_MARK = "'"  # before a name that a spreadsheet would otherwise run or convert
_TO = " to "  # between the bounds of an inexact entry

_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?"
)
_SMALL_NUMBER = re.compile("0|[1-9][0-9]{0,10}")  # a spreadsheet leaves it as it is
_CONVERTED = re.compile(
    rf"\W.*|true|false|(?=.*\d)([\W\d]|{_MONTH}|(?<=[\d.])[etz]|[ap]m|(?<= )[ap])*|", re.I | re.S
)
# What a reader might trim, or take for the end of a cell or of a line.
_FRAGILE = re.compile(r"[;\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ud800-\udfff]|\s\Z")
_INFINITY = re.compile(r"\+?(inf|infinity|∞)", re.I)


def lines(matrix: DistanceMatrix) -> Iterator[str]:
    names, columns = ([*map(written, side)] for side in (matrix.names, matrix.column_names))
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    mark = "" if all(map(str.isascii, names + columns)) else "\ufeff"
    corner = WASSERSTEIN if matrix.measure == WASSERSTEIN else ""
    yield mark + ",".join([corner, *columns]) + "\n"
    for start, band in bands(matrix._upper):
        values, codes = np.unique(band, return_inverse=True)
        cells = np.array([str(float(value)) for value in values], object)[codes.reshape(band.shape)]
        here = slice(*matrix._inexact["row"].searchsorted([start, start + len(band)]))
        for row, column, lower in matrix._inexact[here].tolist():
            cells[row - start, column] = f"{lower}{_TO}{cells[row - start, column]}"
        for name, row_of_cells in zip(names[start:], cells.tolist(), strict=False):
            yield ",".join([name, *row_of_cells]) + "\n"


def written(name: Hashable) -> str:
    """A name as a CSV cell that stays text in a spreadsheet."""
    text = str(name)
    if not _SMALL_NUMBER.fullmatch(text) and (_CONVERTED.fullmatch(text) or _FRAGILE.search(text)):
        escaped = text.replace("%", "%25")
        text = _MARK + _FRAGILE.sub(lambda odd: quote(odd[0], errors="surrogatepass"), escaped)
    return '"{}"'.format(text.replace('"', '""')) if "," in text or '"' in text else text


def parse(text: str) -> DistanceMatrix:
    text = text.removeprefix("# ")  # numpy.savetxt puts it before a header
    first = text.removeprefix(WASSERSTEIN)[:1]
    separator = first if first in (",", ";") else separator_of(text)
    rows = _table(split_rows(text, separator))
    measure, head = "distance", rows[0][1]
    if head[0].lower() == WASSERSTEIN.lower():
        measure, head[0] = WASSERSTEIN, ""
    names, columns, body = _labels(rows)
    for line, cells in body:
        if len(cells) != len(columns):
            found, expected = counted(len(cells), "distance"), counted(len(columns), "column")
            raise InputError(f"line {line}: {found} for {expected}")
    lower, upper = _bounds(body, separator).reshape(2, len(names), len(columns))

    if names != columns and set(names) == set(columns):  # the rows were sorted in a spreadsheet
        place = {name: number for number, name in enumerate(columns)}
        order = [place[name] for name in names]
        lower, upper, columns = lower[:, order], upper[:, order], names
    _note_missing(names, columns, "row")
    _note_missing(columns, names, "column")
    inexact = inexact_entries(lower, upper)
    finite = upper[upper < math.inf]
    if not (finite % 1).any() and finite.max(initial=0) < 2**53:
        upper = upper.astype(compact_type(finite.max(initial=0), infinite=finite.size < upper.size))
    return DistanceMatrix(upper, names, columns, inexact, measure=measure)


def _table(rows: list[Row]) -> list[Row]:
    """The rows less the empty columns around them, and less any titles above and notes below."""
    for _, cells in rows:
        while not cells[-1]:
            cells.pop()
    numeric = [k for k, (_, cells) in enumerate(rows) if _is_data(cells)]
    if not numeric:
        raise InputError("found no matrix of distances")
    first, last, width = numeric[0], numeric[-1], len(rows[numeric[-1]][1])
    if first and sum(map(bool, rows[first - 1][1])) >= sum(map(bool, rows[last][1])) - 1:
        first -= 1
    while last + 1 < len(rows) and 2 * len(rows[last + 1][1]) > width:
        last += 1  # too wide for a note, so its fault is reported
    rows = rows[first : last + 1]
    margin = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in rows)
    return [(line, cells[margin:]) for line, cells in rows]


def _labels(rows: list[Row]) -> tuple[list[Hashable], list[Hashable], list[Row]]:
    """The names of the rows and of the columns, and the rows of distances."""
    (line, head), below = rows[0], rows[1:]
    width = len(below[0][1]) if below else len(head)
    if len(head) == len(below) == width - 1:  # R leaves out the corner
        head = ["", *head]
    has_row_names = (
        not head[0]
        or not all(_is_entry(cells[0]) for _, cells in below)
        or (not _is_entry(head[0]) and width == len(rows))
    )
    if not (count := width - has_row_names):
        raise InputError("found no matrix of distances")
    # Columns named by numbers show in a blank corner, or in one row too many for a square.
    has_header = not all(map(_is_entry, [head[0] and head[-1], *head[1:]])) or len(below) == count
    if has_header and (len(head) != width or not all(head[has_row_names:])):
        raise InputError(f"line {line}: expected a name for each of {count} columns")
    rows = below if has_header else rows
    if not rows or (len(rows) != count and not (has_header and has_row_names)):
        raise InputError(
            f"there are {len(rows)} rows and {count} columns; a matrix that is not square needs "
            "names in its first row and column"
        )
    for line, cells in rows:
        if not cells[0]:
            raise InputError(f"line {line}: the first cell is empty")

    names = _names([cells[0] for _, cells in rows]) if has_row_names else None
    columns = _names(head[has_row_names:]) if has_header else names or [*range(count)]
    return names or columns, columns, [(line, cells[has_row_names:]) for line, cells in rows]


def _names(cells: Sequence[str]) -> list[Hashable]:
    try:
        names = [unquote(c[1:], errors="surrogatepass") if c[:1] == _MARK else c for c in cells]
    except UnicodeError:
        raise InputError("a name has a damaged escape after its %") from None
    [(name, count)] = Counter(names).most_common(1)
    if count > 1:
        raise InputError(f"the name {name!r:.60} appears {count} times on one side of the matrix")
    return [*names]


def _note_missing(side: list[Hashable], other: list[Hashable], line: str) -> None:
    """A file cut short, or with a row of totals, looks like a matrix between two collections."""
    present = set(side)
    is_numbered = other == [str(number) for number in range(len(other))]
    if present < set(other) and not is_numbered:
        name = next(name for name in other if name not in present)
        note("not square", f"the matrix is not square: it has no {line} for {name!r:.60}")


def _bounds(body: list[Row], separator: str) -> Floats:
    """The lower and the upper bound of each cell. Each distinct cell is parsed once."""
    line_of: dict[str, int] = {}
    for line, cells in reversed(body):
        line_of.update(dict.fromkeys(cells, line))
    for cell, line in sorted(line_of.items(), key=lambda item: item[1]):
        if not _is_entry(cell):
            cause = f"{cell!r:.40} is not a distance" if cell else "a distance is missing"
            raise InputError(f"line {line}: {cause}")

    ends = {end: line for cell, line in line_of.items() for end in cell.split(_TO)}
    finite = {end: line for end, line in ends.items() if is_number(end)}
    numbers = to_floats([*finite], [*finite.values()], None, separator).tolist() if finite else []
    value = dict.fromkeys(ends, math.inf) | dict(zip(finite, numbers, strict=True))
    table = np.array([[value[cell.split(_TO)[end]] for cell in line_of] for end in (0, -1)])
    for (cell, line), lower, upper in zip(line_of.items(), *table, strict=True):
        if not 0 <= lower <= upper:
            raise InputError(f"line {line}: {cell!r:.40} is not a distance")
    code = {cell: number for number, cell in enumerate(line_of)}
    return table[:, [code[cell] for _, cells in body for cell in cells]]


def _is_data(cells: list[str]) -> bool:
    return _is_entry(cells[-1]) or (len(cells) > 2 and _is_entry(cells[1]))


def _is_entry(cell: str) -> bool:
    return all(is_number(end) or _INFINITY.fullmatch(end) for end in cell.split(_TO, 1))
