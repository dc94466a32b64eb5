"""Classify collections, use the distance in scikit-learn, choose parameters, test groups."""

from typing import TYPE_CHECKING

from mapperdist.support.lazy import on_first_use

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
    from mapperdist.learn.alphabet import letters
    from mapperdist.learn.estimators import (
        InterleavingDistance,
        MapperTransformer,
        WassersteinDistance,
    )
    from mapperdist.learn.evaluation import Evaluation, evaluate
    from mapperdist.learn.groups import GroupTest, group_test
    from mapperdist.learn.selection import Candidate, rank_parameters
    from mapperdist.learn.significance import PermutationTest, permutation_test
else:
    _NAMES_IN = {
        "alphabet": "letters",
        "estimators": "InterleavingDistance MapperTransformer WassersteinDistance",
        "evaluation": "Evaluation evaluate",
        "groups": "GroupTest group_test",
        "selection": "Candidate rank_parameters",
        "significance": "PermutationTest permutation_test",
    }
    __getattr__ = on_first_use(__name__, _NAMES_IN)

    def __dir__() -> list[str]:
        return __all__
