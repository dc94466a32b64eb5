"""The class of each item: from its name, or from a table."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath

from mapperdist.io.formats.registry import SUFFIXES
from mapperdist.io.formats.rows import Row, split_rows
from mapperdist.io.formats.text import decode, read_bytes
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError, blaming, counted
from mapperdist.support.notes import note

_NUMBER = re.compile(r"(?<=[^-_.\s\d])[-_.\s]*\d+$|(?<=\d)[-_.\s]+\d+$|(?<=\S)\s*\(\d+\)$")
_NAME_HEADINGS = {"name", "item", "file", "filename", "path", "id"}
_LABEL_HEADINGS = {"label", "labels", "class", "category", "target"}
_MISSING = {"", "NA", "N/A", "#N/A", "NaN", "nan", "NULL"}


def labels_in(names: Sequence[str]) -> list[str]:
    """Each item's subfolder, or else its name less the trailing number: apple-12 is an apple.

    A subfolder that holds every item tells none apart, and is passed over.
    """
    parts = [_plain(name).rpartition("/") for name in names]
    several = len({folder for folder, _, _ in parts}) > 1
    return [folder if folder and several else _NUMBER.sub("", stem) for folder, _, stem in parts]


def read_labels(path: StrPath, names: Sequence[str]) -> list[str]:
    """The label of each item, from a table with a column of names and a column of labels."""
    items = _Items(names)
    with blaming(path):
        rows = _rows(decode(read_bytes(path)), items)
        heading, name_column = _name_column(rows, items)
        body = [(line, cells, items.find(_cell(cells, name_column))) for line, cells in rows]
        known = [(line, cells) for line, cells, item in body if item is not None]
        label_column = _label_column(heading, known, name_column)
        labels: dict[int, str] = {}
        for line, cells, item in body:
            if item is None:
                continue
            label = unicodedata.normalize("NFC", _cell(cells, label_column))
            if label in _MISSING:
                raise InputError(f"line {line}: {names[item]!r:.60} has no label")
            if labels.setdefault(item, label) != label:
                raise InputError(
                    f"line {line}: {names[item]!r:.60} is {label!r:.40} here, "
                    f"and {labels[item]!r:.40} above"
                )
        if missing := [name for item, name in enumerate(names) if item not in labels]:
            others = f", nor for {counted(len(missing) - 1, 'other item')}" if missing[1:] else ""
            raise InputError(f"it has no row for {missing[0]!r:.60}{others}")
    spellings: dict[str, str] = {}
    for label in sorted(set(labels.values())):
        if (other := spellings.setdefault(label.casefold(), label)) != label:
            note("similar labels", f"{path}: {other!r:.40} and {label!r:.40} count as two classes")
    return [labels[item] for item in range(len(names))]


class _Items:
    """Finds an item by its name, which may gain an extension, and gain or lose folders."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: item for item, name in enumerate(names)}
        self._by_stem = defaultdict(list)
        for item, name in enumerate(names):
            *folders, stem = _plain(name.strip()).split("/")
            self._by_stem[stem].append((item, folders[::-1]))

    def find(self, cell: str) -> int | None:
        if cell in self._exact:
            return self._exact[cell]
        *folders, stem = _plain(cell.replace("\\", "/").removeprefix("./")).split("/")
        found = [
            item
            for item, above in self._by_stem.get(stem, ())
            if all(a == b for a, b in zip(above, reversed(folders), strict=False))
        ]
        return found[0] if len(found) == 1 else None

    def count_in(self, rows: list[Row]) -> Counter[int]:
        """For each column, the number of items that it names."""
        pairs = {(at, self.find(cell)) for _, cells in rows for at, cell in enumerate(cells)}
        return Counter(column for column, item in pairs if item is not None)


def _rows(text: str, items: _Items) -> list[Row]:
    """The table under the separator that lets one column name the most items."""
    best, most = None, 0
    for separator in ("\t", ";", ",", "|", " "):
        with suppress(InputError):
            rows = split_rows(text, separator)
            wide = [(line, cells) for line, cells in rows if len(cells) > 1]
            if (count := max(items.count_in(wide).values(), default=0)) > most:
                best, most = rows, count
    if best is None:
        split_rows(text)  # a stray quotation mark has a message of its own
        raise InputError(
            f"expected a row for each item with its name, such as {items.names[0]!r:.60}, "
            "and its label"
        )
    return best


def _name_column(rows: list[Row], items: _Items) -> tuple[list[str], int]:
    """The row that heads the table, if any, and the column of names."""
    counts = items.count_in(rows)
    columns = sorted(column for column in counts if counts[column] == max(counts.values()))
    above = []
    for _, cells in rows:
        if items.find(_cell(cells, columns[0])) is not None:
            break
        above.append([cell.casefold() for cell in cells])
    heading = next((row for row in above[::-1] if _LABEL_HEADINGS.intersection(row)), [])
    if len(heading) == len(rows[len(above)][1]) - 1:  # R leaves its row names without a heading
        heading = ["", *heading]
    columns = [column for column in columns if _cell(heading, column) in _NAME_HEADINGS] or columns
    if len({tuple(_cell(cells, c) for _, cells in rows[len(above) :]) for c in columns}) > 1:
        raise InputError('several columns could hold the names; head the right one "name"')
    return heading, columns[-1]


def _label_column(heading: list[str], rows: list[Row], name_column: int) -> int:
    width = len(heading) or Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(f"line {line}: more than {width} cells; put quotes round the label")
    others = [column for column in range(width) if column != name_column]
    headed = [column for column in others if _cell(heading, column) in _LABEL_HEADINGS]
    filled = [column for column in others if any(_cell(cells, column) for _, cells in rows)]
    if len(filled) == 2 and filled[0] == 0:
        first = [cells[0] for _, cells in rows]
        if len(set(first)) == len(first) and all(map(str.isdecimal, first)):  # row numbers
            del filled[0]
    if len(columns := headed or filled) > 1:
        raise InputError('several columns could hold the labels; head the right one "label"')
    return columns[0] if columns else width


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _plain(name: str) -> str:
    """Without a file's extension, and with accents in one form: macOS stores them apart."""
    suffix = PurePosixPath(name).suffix
    stem = name.removesuffix(suffix) if suffix.lower() in SUFFIXES else name
    return unicodedata.normalize("NFC", stem)
