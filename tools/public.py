"""Everything public, by topic. The reference, the check of docstrings and the tests share it."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from pkgutil import resolve_name

import mapperdist as md
from mapperdist.support.pickling import HOMES

MODULES = (md, md.examples, md.learn, md.paper, md.plot)

# Classes that are only returned. No module exports them.
RETURNED = "Axis Barcode Feature Loss Neighbour Pairing Place RealSmoothing Smoothing Step Term"


def _all(module, more=""):
    prefix = module.__name__.removeprefix("mapperdist.")
    names = sorted(module.__all__, key=lambda name: name[0].isupper())
    return [f"{prefix}.{name}" for name in names] + more.split()


def _these(names):
    return names.split()


TOPICS = {
    "Build graphs": _these("merge_tree reeb_graph branches Mapper keep_components as_graph"),
    "Kinds of graph": _these(
        "MapperGraph ReebGraph MapperComplex Views to_networkx Barcode Smoothing RealSmoothing"
    ),
    "Compare a pair": _these(
        "distance find_interleaving barcode_bound wasserstein "
        "Distance Feature Place Interleaving Pairing Step"
    ),
    "Compare a collection": _these(
        "pairwise_distances pairwise_barcode_bounds pairwise_wasserstein nearest "
        "DistanceMatrix Neighbour"
    ),
    "Match and track": _these("match track Matching Tracks"),
    "Read and write": [name for name in md.__all__ if name.startswith(("read_", "write_"))],
    "Learn and test": _all(md.learn),
    "Draw": _all(md.plot),
    "The paper's objects": ["min_loss", *_all(md.paper, "Loss Term Axis")],
    "Example graphs": _all(md.examples),
    "Errors and warnings": _these("InputError MapperWarning"),
}


def is_returned(name: str) -> bool:
    return name in RETURNED.split()


def find(name: str) -> object:
    """The object that a name of `TOPICS` stands for."""
    if is_returned(name):
        return resolve_name(HOMES[name])
    return resolve_name(f"mapperdist:{name}")


def members(cls: type) -> dict[str, object]:
    """A class's public methods and properties, less those that it inherits from other libraries."""
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("mapperdist"):
            for name, member in vars(base).items():
                if not name.startswith("_") and _is_ours(function_of(member)):
                    found[name] = member
    return dict(sorted(found.items()))


def is_property(member: object) -> bool:
    return isinstance(member, property | cached_property)


def function_of(member: object) -> object:
    """The function behind a method or a property."""
    if isinstance(member, property):
        return member.fget
    if isinstance(member, cached_property):
        return member.func
    return getattr(member, "__func__", member)


def everything() -> Iterator[tuple[str, object]]:
    """Each public function, class, method and property, once, with its name."""
    seen = set()
    for names in TOPICS.values():
        for name in names:
            yield name, (found := find(name))
            if inspect.isclass(found):
                for own, member in members(found).items():
                    if member not in seen:
                        seen.add(member)
                        yield f"{name}.{own}", member


def _is_ours(function: object) -> bool:
    return inspect.isfunction(function) and function.__module__.startswith("mapperdist")
