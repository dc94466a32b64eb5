"""Split the text of a table into rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from mapperdist.errors import InputError

Row = tuple[int, list[str]]  # the line's number, and its cells

_BLANKS = " "  # as a separator: any run of spaces and tabs
_SAMPLE = 200
_NUMBER = re.compile(r"[-+\u2212]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n')


def split_rows(text: str, separator: str | None = None) -> list[Row]:
    """The rows that are not blank, with each cell unquoted and trimmed."""
    separator = separator or separator_of(text)
    lines = text.split("\n")
    if _EXCEL_HINT.match(text):
        lines[0] = ""
    return list(_rows(lines, separator))


def separator_of(text: str, *, may_be_comma: bool = True) -> str:
    """The separator that yields the most numbers; failing that, the most rows of several cells."""
    if hint := _EXCEL_HINT.match(text):
        return hint[1]
    lines = [line for line in text[: 2**17].split("\n", 10 * _SAMPLE)[:-1] if line.strip()]
    lines = (lines + [text.rpartition("\n")[2]] * (len(lines) < _SAMPLE))[:_SAMPLE]
    candidates = ["\t", ";", *[","] * may_be_comma, "|", _BLANKS]
    if 2 * sum("\t" in line.strip() for line in lines) > len(lines) and not _is_padded(lines):
        candidates.remove(_BLANKS)  # so that a blank cell or a space in a label shifts nothing

    def score(separator: str) -> tuple[int, int, int]:
        try:
            rows = [cells for _, cells in islice(_rows(lines, separator, strict=False), _SAMPLE)]
        except InputError:
            return -1, 0, 0
        several = [cells for cells in rows if len(cells) > 1]
        numbers = [cell for cells in several for cell in cells if _NUMBER.fullmatch(cell)]
        return len(numbers), sum(map(len, numbers)), len(several)

    return max(candidates, key=score)


def _is_padded(lines: list[str]) -> bool:
    """Columns lined up by eye have equally many words a row, but not equally many tabs."""
    lines = lines[len(lines) // 4 :]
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
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"line {number}: a cell is too long, or its quote is never closed"
        ) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """A label may run over several lines, but whole rows inside it mean a stray quotation mark."""
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(_NUMBER.fullmatch(word.strip()) for line in inner for word in line.split(separator))
