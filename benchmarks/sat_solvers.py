"""SAT solvers on the pairs of mpeg7_radial.json that the quick search gives up on."""

from functools import partial

import numpy as np
import pycryptosat
import pysat.solvers

import mapperdist as md
from benchmarks.common import data_folder, report, seconds
from mapperdist.search.levels.engine import LevelEngine
from mapperdist.search.solvers.problem import formulate
from mapperdist.search.solvers.sat import clauses
from mapperdist.support.deadline import Deadline
from mapperdist.topology.levels.pack import pack


def by_cryptominisat(literals: np.ndarray) -> bool:
    solver = pycryptosat.Solver()
    solver.add_clauses(literals)
    return solver.solve()[0]


def by_pysat(name: str, literals: np.ndarray) -> bool:
    flat, ends = literals.tolist(), np.flatnonzero(literals == 0).tolist()
    formula = [flat[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]
    with pysat.solvers.Solver(name=name, bootstrap_with=formula) as solver:
        return solver.solve()


def main() -> None:
    graphs = list(md.read_collection(data_folder(__doc__) / "mpeg7_radial.json").values())
    engine, tasks = (
        LevelEngine(pack(graphs)),
        LevelEngine.new_tasks(*np.triu_indices(len(graphs), 1)),
    )
    engine.narrow(tasks, engine.quick_effort)
    formulas = [
        np.concatenate([*clauses(formulate(graphs[f], graphs[g], n, Deadline(None)))])
        for f, g, n in tasks[tasks["lower"] < tasks["upper"]][["f", "g", "lower"]].tolist()
    ]
    solvers = {
        "CryptoMiniSat": by_cryptominisat,
        "CaDiCaL 1.9.5": partial(by_pysat, "cadical195"),
        "Glucose 4": partial(by_pysat, "glucose4"),
    }
    for name, solve in solvers.items():
        times = np.array([seconds(partial(solve, literals)) for literals in formulas]) * 1e3
        report(
            name, f"{len(times)} formulas: mean {times.mean():.0f} ms, worst {times.max():.0f} ms"
        )


if __name__ == "__main__":
    main()
