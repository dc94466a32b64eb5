"""Find the graphs of a pack that repeat earlier ones, so that their pairs are not solved again."""

from functools import partial

import numpy as np

from mapperdist.deadline import Deadline
from mapperdist.engine.runner import Engine, new_tasks
from mapperdist.jit import Array
from mapperdist.normalise import Ints
from mapperdist.topology.pack import Pack
from mapperdist.topology.persistence import KINDS

# This runs on one thread, so it gives up early. A repeat that is missed costs only time.
_ROUNDS = 4
_EFFORT_SHARE = 10


def originals(graphs: Pack, eligible: Ints) -> Ints:
    """For each graph, an earlier one that is proved to be at distance 0, or else itself."""
    original = np.arange(len(graphs.cell_starts) - 1)
    keys, engine, left = _keys(graphs), Engine(graphs), eligible

    def confirm(left: Ints) -> Ints:
        """Try each graph against the first with its key, and return those that differ."""
        _, firsts, group = np.unique(keys[left], return_index=True, return_inverse=True)
        tasks = new_tasks(left[firsts][group], left)
        tasks["upper"] = 1
        engine.narrow(tasks, engine.quick_effort // _EFFORT_SHARE)
        same = tasks["upper"] == 0
        original[left[same]] = tasks["f"][same]
        return left[~same]

    for _ in range(_ROUNDS):
        if len(left):
            left = Deadline(None).run(partial(confirm, left), engine.stop)
    return original


def _keys(graphs: Pack) -> Array:
    """A hash of each graph's barcode and of how many cells it has at each position."""
    kind, low, high = (graphs.bars[field].astype(np.int64) for field in ("kind", "low", "high"))
    bars = _sums((kind + 1) << 48 | low << 24 | high, graphs.bar_starts[::KINDS])
    return bars + _sums(graphs.cells["position"], graphs.cell_starts)


def _sums(values: Array, starts: Ints) -> Array:
    mixed = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed)])
    return np.diff(running[starts])
