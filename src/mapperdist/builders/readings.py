"""Readings: what a graph was built from and how, in a few words.

Formats and builders `state` each choice as they make it. The statements end up in the graph's
`reading`, such as "a neuron (SWC), as a Reeb graph of the distance from the soma; dendrites only".
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import wraps
from typing import ParamSpec, Self, TypeVar, cast

from mapperdist.graphs.views import AnyGraph, Item, Views

Arguments = ParamSpec("Arguments")
Built = TypeVar("Built", bound=Item)

_LABEL = re.compile(
    r"an? (?P<source>[^,(;]+?)(?: \((?P<format>[^()]+)\))?, as an? (?P<descriptor>[^;]+?)"
    r"(?: of (?P<values>.+?))?(?:; (?P<details>.+))?",
    re.S,
)


@dataclass
class Reading:
    """The parts of a label. One that is empty has not been stated."""

    source: str = ""
    format: str = ""
    descriptor: str = ""
    values: str = ""
    details: tuple[str, ...] = ()

    @classmethod
    def of(cls, label: str | None) -> Self:
        """A label in a user's own words is kept as a detail."""
        if not (found := _LABEL.fullmatch(label or "")):
            return cls(details=(label,) if label else ())
        *parts, details = found.groups("")
        source, format, descriptor, values = parts
        return cls(source, format, descriptor, values, tuple(filter(None, details.split("; "))))

    def update(self, later: "Reading") -> None:
        details = tuple(dict.fromkeys(self.details + later.details))
        vars(self).update({part: words for part, words in vars(later).items() if words})
        self.details = details

    def words(self, count: int = 1) -> str:
        source, descriptor = self.source or "graph", self.descriptor
        if count == 1:
            source, descriptor = _one(source), _one(descriptor)
        else:
            source, descriptor = f"{count:,} {_several(source)}", _several(descriptor)
        format, values = self.format and f" ({self.format})", self.values and f" of {self.values}"
        return "; ".join([f"{source}{format}, as {descriptor}{values}", *self.details])


_recorded: ContextVar[Reading | None] = ContextVar("recorded", default=None)


def state(*details: str, source: str = "", format: str = "", values: str = "") -> None:
    """Say how the input at hand is read. Details add up, and the rest replace what was said.

    `source` is a singular noun, such as "mesh"; `values` the array or lens, such as "the height";
    and a detail is anything dropped or changed. They hold no count or name that is one file's own,
    so that files which are read alike have equal labels.
    """
    if (reading := _recorded.get()) is not None:
        reading.update(Reading(source, format, "", values, tuple(filter(None, details))))


@contextmanager
def recording(start: Reading | None = None) -> Iterator[Reading]:
    """Collect what is stated inside, apart from any recording around it."""
    token = _recorded.set(reading := replace(start or Reading()))
    try:
        yield reading
    finally:
        _recorded.reset(token)


def with_reading(build: Callable[Arguments, Built]) -> Callable[Arguments, Built]:
    """Label the graph that a function returns with what was stated while it ran."""

    @wraps(build)
    def labelling(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Built:
        with recording() as reading:
            return labelled(build(*args, **kwargs), reading)

    return labelling


def labelled(item: Built, stated: Reading) -> Built:
    """The item with these statements added to its label."""
    if isinstance(item, Views):
        return cast(Built, replace(item, graphs=tuple(labelled(g, stated) for g in item.graphs)))
    graph = cast(AnyGraph, item)
    reading = Reading.of(graph.reading)
    reading.update(replace(stated, descriptor=graph._noun))
    return cast(Built, graph.replace(reading=reading.words()))


def reading_of(item: object) -> str | None:
    """The label of a graph, or of the first of some views; None if there is none."""
    return getattr(item.graphs[0] if isinstance(item, Views) else item, "reading", None)


def ways(items: Iterable[object], most: int = 20) -> list[str]:
    """A line for each distinct label, with the number of items that have it, commonest first."""
    counts = Counter(filter(None, map(reading_of, items)))
    lines = [_counted(label, count) for label, count in counts.most_common(most)]
    if len(counts) > most:
        lines[-1] = f"the rest in {len(counts) - most + 1:,} other ways"
    return lines


def _counted(label: str, count: int) -> str:
    if count == 1:
        return label
    return Reading.of(label).words(count) if _LABEL.fullmatch(label) else f"{count:,} of: {label}"


def _one(noun: str) -> str:
    return f"{'an' if noun.startswith(tuple('aeiou')) else 'a'} {noun}"


def _several(noun: str) -> str:
    head, of, rest = noun.partition(" of ")
    if head.endswith("matrix"):
        return f"{head[:-1]}ces{of}{rest}"
    return f"{head}{'es' if head.endswith(('s', 'sh', 'ch', 'x')) else 's'}{of}{rest}"
