"""Model: an integer program as arrays, which are quick to build, to send and to check."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.support.arrays import Ints
from mapperdist.support.pickling import picklable

LOSS = 0  # the variable that is minimised; it is held at 0 in a decision problem


@picklable
class Constraints(NamedTuple):
    """Constraints on sums, whose terms run from `starts[i]` up to `starts[i + 1]`."""

    starts: Ints
    variables: Ints
    coefficients: Ints
    limits: Ints
    equal: bool  # to the limit, or else at most it


@picklable
class Model:
    """Minimise the loss, up to `cap`. Every variable is a whole number, at least 0."""

    def __init__(self, cap: int) -> None:
        self.cap, self.n_variables = cap, 1
        self._families: list[tuple[str, tuple[Ints, ...], int]] = []
        self._rows: list[Constraints] = []

    @property
    def n_constraints(self) -> int:
        return 1 + sum(len(rows.limits) for rows in self._rows)

    def add_variables(self, name: str, *indices: Ints, upper: int = 1) -> Ints:
        """New variables, each called by the name and its own indices."""
        self._families.append((name, indices, upper))
        self.n_variables += len(indices[0])
        return np.arange(self.n_variables - len(indices[0]), self.n_variables)

    def add_rows(
        self, limits: Ints, *terms: tuple[Ints, ArrayLike, ArrayLike], equal: bool = False
    ) -> None:
        """A constraint for each limit. Terms come as their rows, variables and coefficients."""
        parts = (np.broadcast_arrays(*term) for term in terms)
        rows, variables, coefficients = map(np.concatenate, zip(*parts, strict=True))
        keys, same = np.unique(rows * self.n_variables + variables, return_inverse=True)
        coefficients = np.bincount(same, coefficients).astype(np.int64)
        rows, variables = np.divmod(keys[coefficients != 0], self.n_variables)

        # Not every solver reads a sum of no terms. One that fails leaves the loss no value.
        counts = np.bincount(rows, minlength=len(limits))
        if ((counts == 0) & (limits != 0 if equal else limits < 0)).any():
            self.cap = -1
        starts = np.append(0, np.cumsum(counts[counts > 0]))
        self._rows.append(
            Constraints(
                starts, variables, coefficients[coefficients != 0], limits[counts > 0], equal
            )
        )

    def holds(self, values: Ints) -> bool:
        """Whether these values meet every bound and constraint, in exact arithmetic."""
        uppers = [np.full(len(indices[0]), upper) for _, indices, upper in self._families]
        if (values < 0).any() or (values > np.concatenate([[self.cap], *uppers])).any():
            return False
        for starts, variables, coefficients, limits, equal in self._rows:
            sums = np.diff(np.append(0, np.cumsum(coefficients * values[variables]))[starts])
            if (sums != limits if equal else sums > limits).any():
                return False
        return True

    def to_pulp(self) -> tuple[Any, list[Any]]:
        """The model as a PuLP problem, and its variables in order."""
        import pulp

        problem = pulp.LpProblem("interleaving", pulp.LpMinimize)
        x = [problem.add_variable(name, 0, upper, "Integer") for name, upper in self._variables()]
        summed = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # 4.x, 3.3
        problem += summed([(x[LOSS], 1)])
        problem += x[LOSS] <= self.cap
        for starts, variables, coefficients, limits, equal in self._rows:
            terms = [
                (x[k], c) for k, c in zip(variables.tolist(), coefficients.tolist(), strict=True)
            ]
            for (first, stop), limit in zip(
                pairwise(starts.tolist()), limits.tolist(), strict=True
            ):
                total = summed(terms[first:stop])
                problem += total == limit if equal else total <= limit
        return problem, x

    def _variables(self) -> Iterator[tuple[str, int]]:
        yield "loss", max(self.cap, 1)
        for name, indices, upper in self._families:
            for index in np.column_stack(indices).tolist():
                yield "_".join([name, *map(str, index)]), upper
