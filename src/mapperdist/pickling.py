"""Pickles that outlast the layout: a class is saved under a name, and not under its module.

A released name never leaves `HOMES`. To move or rename a class, change its entry.
"""

import sys
from pkgutil import resolve_name
from types import ModuleType
from typing import TypeVar

Class = TypeVar("Class", bound=type)

HOMES = {
    "ArrayIds": "mapperdist.labels:ArrayIds",
    "Assignment": "mapperdist.paper.assignment:Assignment",
    "Axis": "mapperdist.paper.matrices:Axis",
    "Bar": "mapperdist.compare.proof:Bar",
    "Barcode": "mapperdist.topology.barcode:Barcode",
    "BlockMatrix": "mapperdist.paper.matrices:BlockMatrix",
    "BrokenDiagram": "mapperdist.interleaving.checker:BrokenDiagram",
    "Candidate": "mapperdist.learn.selection:Candidate",
    "Distance": "mapperdist.compare.result:Distance",
    "DistanceMatrix": "mapperdist.matrix:DistanceMatrix",
    "Evaluation": "mapperdist.learn.evaluation:Evaluation",
    "Feature": "mapperdist.compare.feature:Feature",
    "InputError": "mapperdist.errors:InputError",
    "Interleaving": "mapperdist.interleaving.witness:Interleaving",
    "InterleavingDistance": "mapperdist.learn.estimators:InterleavingDistance",
    "LensBar": "mapperdist.compare.proof:LensBar",
    "Loss": "mapperdist.compare.loss:Loss",
    "LowerBound": "mapperdist.paper.program:LowerBound",
    "Mapper": "mapperdist.mapper.settings:Mapper",
    "MapperComplex": "mapperdist.complex:MapperComplex",
    "MapperGraph": "mapperdist.graph:MapperGraph",
    "MapperTransformer": "mapperdist.learn.estimators:MapperTransformer",
    "MapperWarning": "mapperdist.errors:MapperWarning",
    "Model": "mapperdist.solvers.ilp_model:Model",
    "Neighbour": "mapperdist.collection.neighbours:Neighbour",
    "Output": "mapperdist.mapper.pooled:Output",
    "Pairing": "mapperdist.interleaving.partial:Pairing",
    "PermutationTest": "mapperdist.learn.significance:PermutationTest",
    "Place": "mapperdist.compare.feature:Place",
    "Program": "mapperdist.paper.program:Program",
    "RealSmoothing": "mapperdist.topology.real_smoothing:RealSmoothing",
    "ReebGraph": "mapperdist.reeb:ReebGraph",
    "Rows": "mapperdist.solvers.ilp_model:Rows",
    "Smoothing": "mapperdist.topology.smoothing:Smoothing",
    "Step": "mapperdist.compare.proof:Step",
    "Term": "mapperdist.paper.diagrams:Term",
    "Views": "mapperdist.views:Views",
    "_Embedding": "mapperdist.mapper.pooled:_Embedding",
}

# The first two releases pickled classes by their modules. These are the ones that are gone.
_OLD_MODULES = """
    collection.matrix
"""

# Those pickles also hold working memory, which its owners now rebuild from their data.
_WORKING_MEMORY = "Atlas", "RealPack", "Thickening"


def picklable(cls: Class) -> Class:
    """Pickle a class under its name in `HOMES`. A user's subclass keeps its own."""
    (name,) = (key for key, home in HOMES.items() if home == f"{cls.__module__}:{cls.__name__}")
    inherited = cls.__reduce_ex__

    def by_name(self: object, protocol: int) -> tuple[object, ...]:
        make, arguments, *state = inherited(self, max(protocol, 2))  # type: ignore[call-arg]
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
