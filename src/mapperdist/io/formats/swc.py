"""Neurons in SWC: a line for each sample, with its number, type, x, y, z, radius and parent."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Source, source_of
from mapperdist.builders.sources.neurons import Tracing, rooted_at, soma_of, to_parents
from mapperdist.io.formats import tables
from mapperdist.io.formats.headers import note_open_end
from mapperdist.io.formats.numbers import is_missing
from mapperdist.io.formats.text import TABLE_SUFFIXES, File, Hints
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

_SUFFIXES = (".swc", ".eswc")
_SAMPLE = 200  # rows that tell whether a table is a neuron
_ROW = re.compile(r"^[ \t]*[^#\s].*", re.M)
_COLUMNS = "number, type, x, y, z, radius and parent"
_HEADER = re.compile(r"\D*\bx\W+y\W+z\b\D*parent\D*", re.I)  # as pandas and R write one


def recognises(file: File) -> bool:
    """By its name, such as cell.swc or cell.swc.txt; or as a table whose first rows form a tree."""
    if _is_named_so(file):
        return True
    if file.suffix not in ("", *TABLE_SUFFIXES):
        return False
    rows = [found[0].strip() for found in islice(_ROW.finditer(file.text), _SAMPLE)]
    try:
        numbers, parents, table = _samples("\n".join(rows))
    except InputError:
        return False
    if not np.isin(table[:, 1], range(256)).all() or len({*numbers}) < len(numbers):
        return False
    is_root, is_linked = parents == -1, np.isin(parents, numbers) & (parents != numbers)
    # Labels of clusters, with -1 for noise, are few, where nearly every sample is a parent.
    is_tree = (is_root | is_linked).all() and 2 * len({*parents[is_linked]}) >= max(len(parents), 4)
    return bool(_HEADER.fullmatch(rows[0]) or (is_root.any() and is_tree))


def _is_named_so(file: File) -> bool:
    path = Path(file.path.lower())
    return (Path(path.stem) if file.suffix in TABLE_SUFFIXES else path).suffix in _SUFFIXES


def parse(file: File, hints: Hints) -> Source:
    if hints.get("columns") is not None and not (_is_named_so(file) or hints.get("format")):
        state(format="table")  # to choose columns is to ask for points
        return tables.parse(file, hints)
    neuron = parse_swc(file.text)
    if (neurites := hints.get("neurites")) is not None:
        neuron = neuron.only(neurites)
    return source_of(neuron, hints.get("descriptor"))


def parse_swc(text: str) -> Tracing:
    """Samples may come in any order, and in several trees. The root is the soma, if any."""
    numbers, parents, table = _samples(text)
    parent = _parent_rows(numbers, parents)
    top = parent
    for _ in range(len(top).bit_length()):
        top = top[top]
    is_root = (parents < 0) | (numbers[parent] != parents)
    if not is_root[top].all():
        sample = numbers[top[~is_root[top]][0]]
        raise InputError(f"sample {sample} is its own ancestor: the parents form a cycle")
    note_open_end(text.rpartition("\n")[2].partition("#")[0].removesuffix("-1"), numbers.max())
    points, types = table[:, 2:5], table[:, 1]
    soma = soma_of(points, types, table[:, 5], numbers)
    root = int(top[0]) if soma is None else soma
    simplices = to_parents(rooted_at(root, parent))
    return Tracing(points=points, simplices=simplices, numbers=numbers, root=root, types=types)


def _samples(text: str) -> tuple[Ints, Ints, Floats]:
    """Each sample's number and its parent's, which a float may not hold, and all seven columns."""
    lines = [line.partition("#")[0].strip() for line in text.split("\n")]
    rows = {number: line for number, line in enumerate(lines, 1) if line}
    if rows and _HEADER.fullmatch(rows[first := min(rows)]):
        del rows[first]
    if not rows:
        raise InputError("the file has no samples")
    if all(" " not in re.sub(r",\s*", ",", row).expandtabs() for row in rows.values()):
        rows = {number: row.replace(",", " ") for number, row in rows.items()}
    try:
        return _numbers(list(rows.values()))
    except ValueError:
        for number, row in rows.items():
            try:
                _numbers([row])
            except ValueError:
                cut = "; the file may be cut short" if number == max(rows) else ""
                raise InputError(
                    f"line {number} is {lines[number - 1]!r:.60}, and must be a sample's "
                    f"{_COLUMNS}{cut}"
                ) from None
        raise


def _numbers(rows: list[str]) -> tuple[Ints, Ints, Floats]:
    if not all(map(str.strip, rows)):  # bare commas, which loadtxt would pass over
        raise ValueError
    table = np.loadtxt(rows, usecols=range(7), ndmin=2, converters={5: _radius})
    links = table[:, [0, 6]]
    if (
        not ((np.abs(table[:, 2:5]) < 2**53).all() and np.isfinite(links).all())
        or (links % 1).any()
    ):
        raise ValueError
    if np.abs(links).max() >= 2**53:
        links = np.loadtxt(rows, np.int64, usecols=(0, 6), ndmin=2)
    numbers, parents = links.astype(np.int64).T
    return numbers, parents, table


def _radius(cell: str) -> float:
    """It is not used, so it may be missing."""
    return np.nan if is_missing(cell) else float(cell)


def _parent_rows(numbers: Ints, parents: Ints) -> Ints:
    """The row of each sample's parent, or its own for a root: one whose parent is negative, or
    is 0 where no sample is."""
    known, rows, counts = np.unique(numbers, return_index=True, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"two samples have the number {known[counts.argmax()]}")
    found = rows[np.searchsorted(known, parents).clip(max=len(known) - 1)]
    has_parent = (numbers[found] == parents) & (parents >= 0)
    for row in np.flatnonzero(~has_parent & (parents > 0))[:1]:
        raise InputError(f"sample {numbers[row]} has the parent {parents[row]}, which is missing")
    return np.where(has_parent, found, np.arange(len(numbers)))
