"""Pickles that outlast the layout: a class is saved under a name, and not under its module.

A released name never leaves `HOMES`. To move or rename a class, change its entry.
"""

import sys
from collections.abc import Callable
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

HOMES = {
    "ArrayIds": "mapperdist.graphs.labels:ArrayIds",
    "Assignment": "mapperdist.paper.assignment:Assignment",
    "Axis": "mapperdist.paper.matrices:Axis",
    "Bar": "mapperdist.compare.reasons:Bar",
    "Barcode": "mapperdist.topology.barcode:Barcode",
    "BlockMatrix": "mapperdist.paper.matrices:BlockMatrix",
    "BrokenDiagram": "mapperdist.certificate.checkers.claims:BrokenDiagram",
    "Candidate": "mapperdist.learn.selection:Candidate",
    "Distance": "mapperdist.compare.result:Distance",
    "DistanceMatrix": "mapperdist.compare.distance_matrix:DistanceMatrix",
    "Evaluation": "mapperdist.learn.evaluation:Evaluation",
    "Feature": "mapperdist.compare.feature:Feature",
    "GroupTest": "mapperdist.learn.groups:GroupTest",
    "InputError": "mapperdist.support.errors:InputError",
    "Interleaving": "mapperdist.certificate.interleaving:Interleaving",
    "InterleavingDistance": "mapperdist.learn.estimators:InterleavingDistance",
    "LensBar": "mapperdist.compare.reasons:LensBar",
    "Loss": "mapperdist.paper.loss:Loss",
    "LowerBound": "mapperdist.paper.program:LowerBound",
    "Mapper": "mapperdist.builders.mapper.settings:Mapper",
    "MapperComplex": "mapperdist.graphs.mapper_complex:MapperComplex",
    "MapperGraph": "mapperdist.graphs.mapper_graph:MapperGraph",
    "MapperTransformer": "mapperdist.learn.estimators:MapperTransformer",
    "MapperWarning": "mapperdist.support.errors:MapperWarning",
    "Matching": "mapperdist.compare.matching.matching:Matching",
    "Model": "mapperdist.search.solvers.ilp_model:Model",
    "Neighbour": "mapperdist.collection.neighbours:Neighbour",
    "Output": "mapperdist.builders.mapper.pooled:Output",
    "Pairing": "mapperdist.certificate.pairing:Pairing",
    "PermutationTest": "mapperdist.learn.significance:PermutationTest",
    "Place": "mapperdist.compare.feature:Place",
    "Program": "mapperdist.paper.program:Program",
    "RealSmoothing": "mapperdist.topology.real.smoothing:RealSmoothing",
    "ReebGraph": "mapperdist.graphs.reeb_graph:ReebGraph",
    "Rows": "mapperdist.search.solvers.ilp_model:Constraints",
    "Smoothing": "mapperdist.topology.levels.smoothing:Smoothing",
    "Step": "mapperdist.compare.reasons:Step",
    "Term": "mapperdist.paper.diagrams:Term",
    "Tracks": "mapperdist.compare.matching.tracks:Tracks",
    "Views": "mapperdist.graphs.views:Views",
    "WassersteinDistance": "mapperdist.learn.estimators:WassersteinDistance",
    "_Embedding": "mapperdist.builders.mapper.pooled:_Embedding",
}

# The first two releases pickled classes by their modules. These are the ones that are gone.
_OLD_MODULES = """
    collection.matrix compare.loss compare.proof complex errors graph interleaving
    interleaving.checker
    interleaving.partial interleaving.thickening interleaving.witness labels mapper mapper.pooled
    mapper.settings matrix reeb solvers solvers.ilp_model topology.atlas topology.real_pack
    topology.real_smoothing topology.smoothing views
"""

# Those pickles also hold working memory, which its owners now rebuild from their data.
_WORKING_MEMORY = "Atlas", "RealPack", "Thickening"


def picklable(cls: Class) -> Class:
    """Pickle a class under its name in `HOMES`. A user's subclass keeps its own."""
    (name,) = (key for key, home in HOMES.items() if home == f"{cls.__module__}:{cls.__name__}")
    inherited: Callable[..., Any] = cls.__reduce_ex__

    def by_name(self: object, protocol: int) -> tuple[object, ...]:
        make, arguments, *state = inherited(self, max(protocol, 2))
        if type(self) is not cls:
            return make, arguments, *state
        return _restore, (name, *arguments[make is not cls :]), *state

    cls.__reduce_ex__ = by_name  # type: ignore[assignment, method-assign]
    return cls


def _restore(name: str, *arguments: object) -> object:
    cls = resolve_name(HOMES[name])
    return cls.__new__(cls, *arguments)


_restore.__module__ = "mapperdist"  # the one path that a pickle holds


class _WorkingMemory(tuple[object, ...]):
    def __new__(cls, *fields: object) -> "_WorkingMemory":
        return super().__new__(cls, fields)


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> type:
        if name in _WORKING_MEMORY:
            return _WorkingMemory
        if name not in HOMES:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return resolve_name(HOMES[name])


for _name in (f"mapperdist.{module}" for module in _OLD_MODULES.split()):
    sys.modules[_name] = _OldModule(_name)
