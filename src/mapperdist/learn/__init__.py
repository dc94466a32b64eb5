"""Classify collections, use the distance in scikit-learn, choose parameters, test groups."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mapperdist.learn.alphabet import letters
from mapperdist.learn.evaluation import Evaluation, evaluate
from mapperdist.learn.groups import GroupTest, group_test

__all__ = [
    "Candidate",
    "Evaluation",
    "GroupTest",
    "InterleavingDistance",
    "MapperTransformer",
    "PermutationTest",
    "WassersteinDistance",
    "evaluate",
    "group_test",
    "letters",
    "permutation_test",
    "rank_parameters",
]

if TYPE_CHECKING:
    from mapperdist.learn.estimators import (
        InterleavingDistance,
        MapperTransformer,
        WassersteinDistance,
    )
    from mapperdist.learn.selection import Candidate, rank_parameters
    from mapperdist.learn.significance import PermutationTest, permutation_test
else:
    # Imported on first use, since `mapperdist classify` has no need of scikit-learn.
    _HOMES = {
        "InterleavingDistance": "estimators",
        "MapperTransformer": "estimators",
        "WassersteinDistance": "estimators",
        "Candidate": "selection",
        "rank_parameters": "selection",
        "PermutationTest": "significance",
        "permutation_test": "significance",
    }

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
