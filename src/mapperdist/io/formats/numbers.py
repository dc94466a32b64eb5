"""Numbers as tables spell them: decimal points or commas, and marks between thousands."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

PASS_DECIMAL = "give the decimal mark (decimal= in Python, --decimal on the command)"

_SPACERS = " '\u00a0\u2009\u202f\u2019"


def _pattern(mark: str, other: str) -> str:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_SPACERS}][0-9]{{3}})+"
    digits = rf"(?:[0-9]+|{grouped})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return rf"[-+\u2212]?(?:{digits})(?:[eE][-+\u2212]?[0-9]+)?"


_SPELLINGS = {".": re.compile(_pattern(".", ",")), ",": re.compile(_pattern(",", "."))}
_TO_PYTHON = {
    ".": str.maketrans("\u2212", "-", "," + _SPACERS),
    ",": str.maketrans("\u2212,", "-.", "." + _SPACERS),
}
_EITHER = re.compile("|".join(spelling.pattern for spelling in _SPELLINGS.values()))
_MISSING = re.compile(r"|[-.?]|[-+]?(?:nan|inf|infinity)|n/?a|<na>|null|none|#\S+[!?a]", re.I)

is_number = _EITHER.fullmatch
is_missing = _MISSING.fullmatch


def to_floats(
    cells: Sequence[str], lines: Sequence[int], decimal: str | None, separator: str
) -> Floats:
    """The values of some numbers, all read with one decimal mark. `lines` tells where each is."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ','; got {decimal!r:.20}")
    joined = "\n".join(cells)
    mark = decimal or _decimal_mark(cells, lines, joined, separator)
    if (misfit := _first_misfit(cells, joined, mark)) is not None:
        raise InputError(
            f"line {lines[misfit]}: {cells[misfit]!r:.40} is not a number with the decimal mark "
            f"{mark!r}, which {'was given' if decimal else 'other numbers in the file have'}"
        )
    values = np.array(joined.translate(_TO_PYTHON[mark]).split("\n"), dtype=float)
    if not np.isfinite(values).all():
        large = np.isfinite(values).argmin()
        raise InputError(f"line {lines[large]}: {cells[large]!r:.40} is too large a number")
    return values


def is_gap(cell: str) -> bool:
    """Whether a cell marks a hole in a field. Infinity does not."""
    return bool(is_missing(cell)) and "inf" not in cell.lower()


def with_gaps(
    cells: Sequence[str], lines: Sequence[int], decimal: str | None, separator: str
) -> Floats:
    """`to_floats` for the values of a field, with NaN in its gaps."""
    is_there = [*map(bool, map(is_number, cells))]
    for cell, line, is_plain in zip(cells, lines, is_there, strict=True):
        if not (is_plain or is_gap(cell)):
            raise InputError(f"line {line}: {cell!r:.40} is not a finite number")
    values = np.full(len(cells), np.nan)
    if any(is_there):
        there = [*compress(cells, is_there)], [*compress(lines, is_there)]
        values[is_there] = to_floats(*there, decimal, separator)
    return values


def _first_misfit(cells: Sequence[str], joined: str, mark: str) -> int | None:
    if {".": ",", ",": "."}[mark] not in joined and joined.count(mark) <= len(cells):
        twice = re.search(rf"[{mark}][^\n{mark}]*[{mark}]", joined)
        return joined.count("\n", 0, twice.start()) if twice else None
    fits = _SPELLINGS[mark].fullmatch
    return next((i for i, cell in enumerate(cells) if not fits(cell)), None)


def _decimal_mark(cells: Sequence[str], lines: Sequence[int], joined: str, separator: str) -> str:
    # Semicolons separate where the comma is the decimal mark, and so make it the likely one.
    likely, other = (",", ".") if separator == ";" else (".", ",")
    if other not in joined and _first_misfit(cells, joined, likely) is None:
        return likely
    point, comma = (_first_misfit(cells, joined, mark) for mark in ".,")
    if point is None and comma is None:
        doubtful = joined.count("\n", 0, joined.index(other))
        raise InputError(
            f"line {lines[doubtful]}: in {cells[doubtful]!r:.40} the {other!r} may be a decimal "
            f"mark or may group thousands; {PASS_DECIMAL}"
        )
    return "." if point is None or (comma is not None and point > comma) else ","
