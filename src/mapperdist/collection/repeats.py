"""Find the graphs of a pack that repeat earlier ones, so that their pairs are not solved again."""

from functools import partial
from typing import Any

import numpy as np

from mapperdist.collection.worker import Worker
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import Deadline
from mapperdist.support.jit import Array
from mapperdist.topology.bar_kinds import KINDS

# This runs on one thread, so it gives up early. A repeat that is missed costs only time.
_ROUNDS = 4
_EFFORT_SHARE = 10


def originals(worker: Worker) -> Ints:
    """For each graph, an earlier one that is proved to be at distance 0, or else itself."""
    original, left = np.arange(len(worker.is_packed)), np.flatnonzero(worker.is_packed)
    keys, engine = _keys(*worker.kind.barcodes(worker.pack)), worker.kind(worker.pack)

    def confirm(left: Ints) -> Ints:
        """Try each graph against the first with its key, and return those that differ."""
        _, firsts, group = np.unique(keys[left], return_index=True, return_inverse=True)
        tasks = engine.new_tasks(left[firsts][group], left)
        tasks["upper"] = engine.after(0)
        engine.narrow(tasks, engine.quick_effort // _EFFORT_SHARE)
        same = tasks["upper"] == 0
        original[left[same]] = tasks["f"][same]
        return left[~same]

    for _ in range(_ROUNDS):
        if len(left):
            left = Deadline(None).run(partial(confirm, left), engine.stop)
    return original


def _keys(graphs: Any, lenses: int) -> Array:
    """A hash of the barcodes of each graph of a pack."""
    mixed = np.zeros(len(graphs.bars), np.uint64)
    for field in "kind", "low", "high":
        mixed += graphs.bars[field].astype(float).view(np.uint64) + np.uint64(1)
        for factor in 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9:
            mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(factor)
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed)])
    return np.diff(running[graphs.bar_starts[:: KINDS * lenses]])
