"""Split the text of a table into rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from mapperdist.io.formats.numbers import is_number
from mapperdist.support.errors import InputError

Row = tuple[int, list[str]]  # the line's number, and its cells

_BLANKS = " "  # as a separator: any run of spaces and tabs
_SAMPLE = 200
_NO_SPLIT = (-1, 0)
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n')


def split_rows(
    text: str, separator: str | None = None, *, keep_empty_cells: bool = False
) -> list[Row]:
    """The rows that are not blank, with each cell unquoted and trimmed. A row of nothing but
    separators is blank, unless its empty cells are to be kept."""
    separator = separator or separator_of(text)
    lines = text.split("\n")
    if _EXCEL_HINT.match(text):
        lines[0] = ""
    rows = _rows(lines, separator)
    return [(n, cells) for n, cells in rows if any(cells) or (keep_empty_cells and len(cells) > 1)]


def separator_of(text: str, decimal: str | None = None) -> str:
    """Of the separators that split most lines, the one that yields the most numbers."""
    if hint := _EXCEL_HINT.match(text):
        return hint[1]
    lines = list(
        islice((line[0] for line in re.finditer(r"[^\n]+", text) if line[0].strip()), _SAMPLE)
    )
    lines = lines[len(lines) // 2 :]  # below any title

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = [
                cells
                for _, cells in _rows(lines, separator, strict=False)
                if len(cells) > 1 and any(cells)
            ]
        except InputError:
            return _NO_SPLIT
        numbers = [cell for cells in rows for cell in cells if is_number(cell)]
        return (len(numbers), sum(map(len, numbers))) if 2 * len(rows) >= len(lines) else _NO_SPLIT

    may_be_comma = decimal != "," or '"' in text  # decimal commas may stand in quotes
    scores = {mark: score(mark) for mark in ("\t", ";", *[","] * may_be_comma, "|")}
    best = max(scores, key=scores.__getitem__)
    # Blanks also stand inside labels, so they separate only where nothing else plainly does.
    unquoted = re.sub(r'"[^"\n]*"', "", "\n".join(lines))
    may_be_decimal = best == "," and not re.search(r"(?<!\d),|,(?!\d)", unquoted)
    if scores[best] == _NO_SPLIT or may_be_decimal or (best == "\t" and _is_padded(lines)):
        return _BLANKS if score(_BLANKS) > scores[best] or _is_padded(lines) else best
    return best


def _is_padded(lines: list[str]) -> bool:
    """Columns lined up by eye have equally many words a row, but not equally many tabs."""
    words, tabs = ({len(line.strip().split(by)) for line in lines} for by in (None, "\t"))
    return len(words) == 1 and len(tabs) > 1


def _rows(lines: Iterable[str], separator: str, *, strict: bool = True) -> Iterator[Row]:
    if separator == _BLANKS:
        lines = (" ".join(line.split()) for line in lines)
    if separator == '"':
        raise InputError("line 1: a quotation mark cannot separate columns")
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if strict and reader.line_num > number and _swallows_rows(cells, separator):
                raise InputError(f"line {number}: a quotation mark is never closed")
            cells = [cell.strip() for cell in cells]
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"line {number}: a cell is too long, or its quote is never closed"
        ) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """A label may run over several lines, but whole rows inside it mean a stray quotation mark."""
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(is_number(word.strip()) for line in inner for word in line.split(separator))
