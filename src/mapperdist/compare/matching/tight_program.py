"""The tight matching as an integer program, to which splits are added as they are broken."""

from collections.abc import Sequence

import highspy
import numpy as np

from mapperdist.compare.matching.tight_search import Split, TightSearch
from mapperdist.compare.matching.transport import ALONE, LOW, Assigned
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.deadline import OutOfTime

MAX_PAIRS = 300_000  # with more, HiGHS takes gigabytes and does not heed a time limit
_SCALE = 1e4  # the cost of the best pairing so far, in the program's units
_GRACE = 0.2  # seconds for HiGHS to hand back what it has found


def solve_program(search: TightSearch, root: Assigned) -> bool:
    """Improve the search's pairing, and return whether it is proved to be the least."""
    pairs, costs = _candidates(search, root)
    if len(costs) > MAX_PAIRS:
        return False
    program, mates = _Program(search, pairs, costs), root.mates
    while True:
        program.forbid(mates)
        try:
            found = program.solve()
        except OutOfTime:
            return False
        status = program.highs.getModelStatus()
        is_solved = status == highspy.HighsModelStatus.kOptimal
        if found is None:
            return False
        search.mend(mates := found)
        if not is_solved or not search.is_cheaper(search.cost_of(mates)):
            return is_solved


def _candidates(search: TightSearch, root: Assigned) -> tuple[Ints, Floats]:
    """The pairs that a better pairing might hold, and those of the best; and what each adds."""
    (ours, theirs), slack = search.points, search.cost - search.cost_of(root.mates)
    saved = [
        np.where(tall, 0, p[:, ALONE]) for tall, p in zip(search.tall, search.points, strict=True)
    ]
    pairs, costs = [], []
    for a, allowed in enumerate(search.allowed):
        cost = ((theirs[:, LOW:] - ours[a, LOW:]) ** 2).sum(axis=1)
        is_useful = allowed & (cost + root.prices - root.duals[a] <= slack)
        is_useful &= cost <= ours[a, ALONE] + theirs[:, ALONE]
        if search.best[a] != NONE:
            is_useful[search.best[a]] = True
        (columns,) = is_useful.nonzero()
        pairs.append([np.full(len(columns), a), columns])
        costs.append((cost - saved[0][a] - saved[1])[columns])
    return np.concatenate(pairs, axis=1), np.concatenate(costs) / search.cost * _SCALE


class _Program:
    """A variable for each candidate pair, and then one for each split."""

    def __init__(self, search: TightSearch, pairs: Ints, costs: Floats) -> None:
        self.search, self.pairs = search, pairs
        self.splits: dict[tuple[int, bytes, bytes], Split] = {}
        self.highs = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0}
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        self.highs.HandleUserInterrupt = True
        self._add_variables(costs)
        for leaves, tall in zip(pairs, search.tall, strict=True):
            for leaf, variables in _grouped(leaves, np.arange(len(leaves))):
                self._add_row(float(tall[leaf]), 1, variables, np.ones(len(variables)))

    def forbid(self, mates: Ints) -> None:
        """Add the splits of each leaf's first clash."""
        clashes = self.search.clashes(mates)
        for a, b in clashes[np.unique(clashes[:, 1], return_index=True)[1]].tolist():
            split = side, below, inside = self.search.split(mates, a, b)
            if (key := (side, below.tobytes(), inside.tobytes())) in self.splits:
                continue
            self.splits[key], is_inside = split, self.highs.getNumCol()
            self._add_variables(np.zeros(1))
            leaves, partners = self.pairs[side], self.pairs[1 - side]
            for sign, upper, part in (-1, 0, inside), (1, 1, ~inside):
                for _, variables in _grouped(
                    leaves, np.flatnonzero(below[leaves] & part[partners])
                ):
                    weights = np.append(np.ones(len(variables)), sign)
                    self._add_row(-np.inf, upper, np.append(variables, is_inside), weights)

    def solve(self) -> Ints | None:
        """The least pairing that obeys the splits so far, or the best found in the time."""
        best, deadline = self.search.best, self.search.deadline
        deadline.check()
        is_held = best[self.pairs[0]] == self.pairs[1]
        held = self.pairs[:, is_held]
        start = highspy.HighsSolution()
        start.col_value = is_held.astype(float).tolist() + [
            float((below[held[side]] & inside[held[1 - side]]).any())
            for side, below, inside in self.splits.values()
        ]
        self.highs.setSolution(start)
        self.highs.setOptionValue("time_limit", deadline.remaining)
        deadline.extended(_GRACE).run(self.highs.run, self.highs.cancelSolve)
        if not (solution := self.highs.getSolution()).value_valid:
            return None
        rows, columns = self.pairs[:, np.array(solution.col_value)[: len(is_held)] > 0.5]
        mates = np.full(len(best), NONE)
        mates[rows] = columns
        return mates

    def _add_variables(self, costs: Floats) -> None:
        count = len(costs)
        numbers = np.arange(count, dtype=np.int32) + self.highs.getNumCol()
        self.highs.addVars(count, np.zeros(count), np.ones(count))
        self.highs.changeColsCost(count, numbers, costs)
        self.highs.changeColsIntegrality(count, numbers, np.ones(count, np.uint8))

    def _add_row(self, lower: float, upper: float, variables: Ints, weights: Floats) -> None:
        self.highs.addRow(lower, upper, len(variables), variables.astype(np.int32), weights)


def _grouped(leaves: Ints, variables: Ints) -> Sequence[tuple[int, Ints]]:
    """Some variables, by the leaf of each."""
    variables = variables[np.argsort(leaves[variables], kind="stable")]
    found, starts = np.unique(leaves[variables], return_index=True)
    return [*zip(found.tolist(), np.split(variables, starts[1:]), strict=False)]
