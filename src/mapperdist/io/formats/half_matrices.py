"""A distance matrix given by its lower or upper triangle, as Ripser, R and SciPy users save it."""

import numpy as np

from mapperdist.builders.sources import Points
from mapperdist.io.formats.numbers import is_missing, is_number, to_floats
from mapperdist.io.formats.rows import Row, separator_of, split_rows
from mapperdist.io.formats.text import File, Hints
from mapperdist.support.errors import InputError


def recognises(file: File) -> bool:
    lines = list(filter(str.strip, file.text.split("\n")))
    if len(file.text) < (len(lines) - 3) ** 2 or len(set(_lengths("\n".join(lines[-3:])))) < 2:
        return False  # at little cost to a large table
    lengths = _lengths(file.text)
    return len(lengths) > 2 and _is_triangle(lengths)


def parse(file: File, hints: Hints) -> Points:
    rows = _numbers(file.text)
    if not _is_triangle([len(cells) for _, cells in rows]):
        raise InputError("it is no triangle, whose rows grow or shrink by one number each")
    cells = [cell for _, some in rows for cell in some]
    lines = [line for line, some in rows for _ in some]
    values = to_floats(cells, lines, hints.get("decimal"), separator_of(file.text))
    is_lower = len(rows[0][1]) == 1
    half = np.zeros((len(rows), len(rows)))
    half[(np.tril_indices if is_lower else np.triu_indices)(len(rows))] = values
    if half.diagonal().any():  # the matrix's own diagonal was left out
        half = np.pad(half if is_lower else half.T, ((1, 0), (0, 1)))
    return Points(half + half.T, are_distances=True)


def _is_triangle(lengths: list[int]) -> bool:
    rising = list(range(1, len(lengths) + 1))
    return bool(lengths) and lengths in (rising, rising[::-1])


def _lengths(text: str) -> list[int]:
    return [len(cells) for _, cells in _numbers(text)]


def _numbers(text: str) -> list[Row]:
    """The rows that hold only numbers, less their names and blanks."""
    rows = []
    for line, (first, *rest) in split_rows(text):
        cells = [cell for cell in [first] * bool(is_number(first)) + rest if not is_missing(cell)]
        if cells and all(map(is_number, cells)):
            rows.append((line, cells))
    return rows
