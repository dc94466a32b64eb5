"""What stands above a table's data: comments, titles, the names of columns and their units."""

import re
from collections import Counter
from itertools import compress

from mapperdist.io.formats.numbers import is_missing, is_number
from mapperdist.io.formats.rows import Row
from mapperdist.io.formats.text import NoInput
from mapperdist.support.notes import note

PASS_HEADER = "header= in Python, --header or --no-header on the command"
WHOLE = re.compile(r"[-+]?[0-9]{1,18}")

_SAMPLE = 200
_MANGLED = re.compile(r"\W*\d+[.,]\d+\W*")
_UNIT = re.compile(r"[\[(].*[\])]")
_HEDGE = r"(?:[<>~≈≤≥]=?|about|approx\w*\.?|around|ca?\.|circa|under|over|below|above) ?[-+.]?\d"
_HEDGED = re.compile(rf"{_HEDGE}|[-+]?\d*[.,]\d+ ?\D*$", re.I)
_WORDED = re.compile(rf"{_HEDGE}|.*\d[.,]\d|[-+]?\d+(?![\d/^])|n\.? ?d\.?$|missing|error", re.I)


def without_comments(text: str) -> tuple[str, tuple[int, str] | None]:
    """The text with comment lines blanked, and the last comment of those that open the file."""
    # "#,x,y" is a header, "#N/A" a missing value, and "#ff0000,1,2" or "#7,1,2" a labelled row.
    comment = re.compile(r"^(?:#(?![,;\t]|N/A|\S+[!?][,;\s]|\w+[,;\t]\"?[-+.\d])|%|//)(.*)", re.M)
    last = None
    for number, line in enumerate(text.split("\n", _SAMPLE)[:_SAMPLE], start=1):
        if found := comment.match(line):
            last = number, found[1]
        elif line.strip():
            break
    return comment.sub("", text), last


def layout(rows: list[Row], header: bool | None) -> tuple[int, int]:
    """The number of columns, and of rows above the first point."""
    shapes = [tuple(bool(is_number(cell)) for cell in cells) for _, cells in rows[:_SAMPLE]]
    # Of equally common shapes the later wins, since titles come first.
    usual = Counter(shape for shape in reversed(shapes) if any(shape)).most_common(1)
    if not usual:
        raise NoInput(f"it holds no graph, and no numbers in its first {_SAMPLE} rows")
    shape = usual[0][0]
    first, width = shapes.index(shape), len(shape)

    top = max((i + 1 for i in range(first) if _is_heading(rows[i][1], shape)), default=0)
    for line, cells in rows[:top]:
        if sum(map(bool, map(is_number, cells))) >= sum(shape):
            note("title", f"line {line}: took it for part of the title, and not for a point")
    if header is not True or top > 1:
        _note_worded_value(rows[:top], shape)

    line, cells = rows[top]
    if header is not None:
        is_named = top > 0 and sum(map(bool, rows[top - 1][1])) >= max(2, sum(shape) - 1)
        is_named |= top > 0 and width == 1
        return width, top + (header and not is_named)
    below = rows[top + 1 : top + _SAMPLE]
    is_header = _is_counting_header(cells, line, below, top) or _names_its_rows(cells, below)
    return width, top + is_header


def _note_worded_value(above: list[Row], shape: tuple[bool, ...]) -> None:
    """Further down, a value in words is an error. At the top it would pass for a heading."""
    headings = [(line, cells) for line, cells in above if len(cells) == len(shape)]
    for number, (line, cells) in enumerate(headings):
        words = list(compress(cells, shape))
        # Under the name of a lone column, only the brackets of a unit tell it from a value.
        is_lone = number > 0 and len(words) == 1 and not _UNIT.fullmatch(words[0])
        if is_lone or any(map((_WORDED if number else _HEDGED).match, words)):
            note(
                "worded value",
                f"line {line}: took {', '.join(words)!r:.40} for a heading, and not for data; "
                "if it is data, write it as a plain number, or as NaN",
            )


def _names_its_rows(cells: list[str], below: list[Row]) -> bool:
    """A matrix with numbers for names has the same ones along its top and down its side."""
    side = [row[0] for _, row in below]
    return not cells[0] and len(side) > 2 and cells[1 : len(side) + 1] == side


def _is_heading(cells: list[str], shape: tuple[bool, ...]) -> bool:
    """Whether a row is a title or a header, and no damaged row of the given shape."""
    numeric = [bool(is_number(cell) or _MANGLED.fullmatch(cell)) for cell in cells]
    words = [
        not number and not is_missing(cell) for cell, number in zip(cells, numeric, strict=True)
    ]
    has_word_for_number = any(compress(words, shape))
    if len(cells) == len(shape):
        return has_word_for_number and not any(compress(numeric, shape))
    return words[0] and (has_word_for_number or len(cells) == 1)


def _is_counting_header(cells: list[str], line: int, below: list[Row], top: int) -> bool:
    """pandas names the columns of a plain array 0, 1, 2 and so on."""
    numbers = [cell for cell in cells if is_number(cell)]
    if (
        top
        or not below
        or not numbers
        or numbers != [str(number) for number in range(len(numbers))]
    ):
        return False
    if not cells[0]:
        return all(row[0].isdigit() or not is_number(row[0]) for _, row in below)
    is_header = not any(
        WHOLE.fullmatch(cell) and is_number(name)
        for _, row in below
        for name, cell in zip(cells, row, strict=False)
    )
    if is_header or len(numbers) > 1:
        note(
            "counting header",
            f"line {line}: took {', '.join(numbers):.30} to be "
            f"{'the names of the columns' if is_header else 'a point'}, and not "
            f"{'a point' if is_header else 'a header'}; you can settle it ({PASS_HEADER})",
        )
    return is_header
