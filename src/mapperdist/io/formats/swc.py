"""Neurons in SWC: a line for each sample, with its number, type, x, y, z, radius and parent."""

import re

import numpy as np

from mapperdist.builders.sources import Source, source_of
from mapperdist.builders.sources.domains import Neuron
from mapperdist.io.formats.meshes import note_open_end
from mapperdist.io.formats.numbers import is_missing
from mapperdist.io.formats.text import File, Hints
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

_SOMA = 1
_COLUMNS = "number, type, x, y, z, radius and parent"
_HEADER = re.compile(r"\D*\bx\W+y\W+z\b\D*parent\D*", re.I)  # as pandas and R write one


def recognises(file: File) -> bool:
    return file.suffix == ".swc"


def parse(file: File, hints: Hints) -> Source:
    return source_of(parse_swc(file.text), hints.get("descriptor"))


def parse_swc(text: str) -> Neuron:
    """Samples may come in any order, and in several trees. The root is that of the soma."""
    table = _table(text)
    numbers, parents = table[:, 0].astype(np.int64), table[:, 6].astype(np.int64)
    parent = _parent_rows(numbers, parents)
    top = parent
    for _ in range(len(top).bit_length()):
        top = top[top]
    is_root = (parents < 0) | (numbers[parent] != parents)
    if not is_root[top].all():
        sample = numbers[top[~is_root[top]][0]]
        raise InputError(f"sample {sample} is its own ancestor: the parents form a cycle")
    note_open_end(text.rpartition("\n")[2].partition("#")[0].removesuffix("-1"), numbers.max())
    return Neuron(
        points=table[:, 2:5],
        simplices=np.column_stack([np.arange(len(parent)), parent]).astype(np.int32),
        numbers=numbers,
        root=int(top[np.argmax(table[:, 1] == _SOMA)]),
    )


def _table(text: str) -> Floats:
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


def _numbers(rows: list[str]) -> Floats:
    table = np.loadtxt(rows, usecols=range(7), ndmin=2, converters={5: _radius})
    if not (np.abs(table[:, [0, 2, 3, 4, 6]]) < 2**53).all() or (table[:, [0, 6]] % 1).any():
        raise ValueError
    return table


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
