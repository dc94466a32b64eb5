"""Matcher: what an Engine is to the distance, this is to the partial distance."""

from collections.abc import Iterator

import numpy as np

from mapperdist.search.components.augmenting import (
    BOUNDED,
    LINK,
    PROGRESS,
    RUN,
    SEARCHED,
    SLOT,
    Board,
    advance,
)
from mapperdist.search.components.parts import Parts
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.jit import Array


class Matcher:
    """Narrows bounds on the partial distances of some graphs. Each thread needs its own."""

    def __init__(self, parts: Parts) -> None:
        self.parts, self.engine = parts, parts.kind(parts.pack)
        self.quick_effort = self.engine.quick_effort
        self._progress = np.zeros(1, PROGRESS)
        self.board: Board  # of the last tasks

    def narrow(self, tasks: Array, effort: int) -> None:
        """As `Engine.narrow`, with the effort for each pair of components that is searched."""
        counts = np.diff(self.parts.starts)
        ours, theirs = counts[tasks["f"]], counts[tasks["g"]]
        is_simple = (ours == 1) & (theirs == 1)
        if is_simple.all():
            self._narrow_connected(tasks, effort)
            return
        simple, others = np.flatnonzero(is_simple), np.flatnonzero(~is_simple)
        self._narrow_connected(batch := tasks.take(simple), effort)
        tasks.put(simple, batch)
        pieces = 1 + int((ours + theirs)[others].sum()) // tuning.SLOTS_AT_ONCE
        for chosen in np.array_split(others, min(pieces, len(others))):
            for asked in self.questions(batch := tasks.take(chosen), search=effort > 0):
                self._answer(asked, effort)
            tasks.put(chosen, batch)

    def questions(self, tasks: Array, *, search: bool = True) -> Iterator[Ints]:
        """Narrow the tasks by barcode bounds, and yield the numbers of the board's questions that
        need a search. The caller narrows those as far as it can; none is yielded twice."""
        progress = self._progress[0]
        progress.questions, progress.last_stage = 0, SEARCHED if search else BOUNDED
        self.board = self._new_board(tasks)
        return self._rounds()

    def stop(self) -> None:
        """From any thread: make this and all later calls return at once, with true bounds."""
        self._progress[0].stop = True
        self.engine.stop()

    def _rounds(self) -> Iterator[Ints]:
        progress = self._progress[0]
        while not progress.stop:
            self._make_room()
            advance(self.board)
            if not progress.asked:
                return
            asked = self.board.asked[: progress.asked]
            is_searched = self.board.links["stage"][asked] == SEARCHED
            self._answer(asked[~is_searched], 0)
            if is_searched.any():
                yield asked[is_searched]

    def _narrow_connected(self, tasks: Array, effort: int) -> None:
        """Two connected graphs are interleaved, or else both vanish."""
        firsts = self.parts.starts[tasks["f"]], self.parts.starts[tasks["g"]]
        form, vanish = self.parts.parts["form"], self.parts.parts["vanish"]
        questions = tasks.copy()
        questions["f"], questions["g"] = form[firsts[0]], form[firsts[1]]
        questions["upper"] = np.minimum(tasks["upper"], np.maximum(*(vanish[k] for k in firsts)))
        self.engine.narrow(questions, effort)
        tasks["lower"] = np.minimum(questions["lower"], questions["upper"])
        tasks["upper"], tasks["bound"] = questions["upper"], questions["bound"]

    def _answer(self, asked: Ints, effort: int) -> None:
        self.engine.narrow(batch := self.board.questions.take(asked), effort)
        self.board.questions.put(asked, batch)

    def _new_board(self, tasks: Array) -> Board:
        graphs = np.column_stack([tasks["f"], tasks["g"]]).ravel()
        counts = self.parts.starts[graphs + 1] - self.parts.starts[graphs]
        stops = np.cumsum(counts)
        runs = np.zeros(len(tasks), RUN)
        runs["first"], runs["middle"], runs["stop"] = (stops - counts)[::2], stops[::2], stops[1::2]

        firsts = np.repeat(stops - counts, counts)
        rows = np.repeat(self.parts.starts[graphs], counts) + np.arange(len(firsts)) - firsts
        parts = self.parts.parts.take(rows)
        slots = np.full(len(rows), NONE, SLOT)
        slots["form"], slots["vanish"] = parts["form"], parts["vanish"]
        slots["twin"] = firsts + parts["twin"]
        questions, links = np.empty(len(rows), tasks.dtype), np.empty(len(rows), LINK)
        asked = np.empty(len(rows), np.int64)
        sketches = self.parts.sketches, self.parts.slack
        return Board(self._progress, *sketches, tasks, runs, slots, questions, links, asked)

    def _make_room(self) -> None:
        """A round adds at most one question for each two slots."""
        board = self.board
        if self._progress[0].questions + len(board.slots) // 2 > len(board.questions):
            questions, links = (np.tile(array, 2) for array in (board.questions, board.links))
            self.board = board._replace(questions=questions, links=links)
