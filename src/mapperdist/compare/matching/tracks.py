"""Tracks: features followed through a series."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from mapperdist.compare.matching.matching import By
from mapperdist.compare.matching.tabular import Columns, Tabular, axis_names
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import counted
from mapperdist.support.pickling import picklable


@picklable
@dataclass(frozen=True, eq=False)
class Tracks(Tabular):
    """Features followed through a series. `track` makes it.

    Tracks are numbered from 0 in order of birth, and those of one step tallest first. `len` gives
    how many there are.

    Attributes
    ----------
    table : dict of arrays
        A row for each track at each step of its life, in order of track and then of step. The
        columns are `track`; the `step`, from 0, with its `name`, and its `time` if times were
        given; the feature's `kind`, `id`, `value` and `height`; any coordinates `x`, `y`, `z`; and
        the steps of the track's `birth` and `death`.
    names : tuple
        The name of each step.
    by : {"shape", "place"}
        How each step was matched with the next.
    least : bool
        False if the search stopped short at some step, so that a cheaper matching may exist there.
    periods : tuple of float
        For each coordinate, the length after which it wraps round, or 0.

    Examples
    --------
    >>> tracks = md.track([md.merge_tree([0, 5, 9]), md.merge_tree([0, 5, 2])])
    >>> tracks
    <Tracks: 2 tracks through 2 steps, by place>
    >>> tracks.births, tracks.deaths
    (array([0, 1]), array([1, 1]))
    """

    table: Columns
    names: tuple[Hashable, ...]
    by: By
    least: bool
    periods: tuple[float, ...]

    @property
    def births(self) -> Ints:
        """For each track, the first step in which it is seen."""
        return self.table["birth"][self.table["step"] == self.table["birth"]]

    @property
    def deaths(self) -> Ints:
        """For each track, the last step in which it is seen."""
        return self.table["death"][self.table["step"] == self.table["birth"]]

    def _strokes(self) -> list[Ints]:
        """The rows of each track, in several runs if it wraps round the domain."""
        is_break = np.diff(self.table["track"]) != 0
        for name, period in zip(axis_names(len(self.periods)), self.periods, strict=True):
            is_break |= np.abs(np.diff(self.table[name])) > (period or np.inf) / 2
        rows = np.arange(len(self.table["track"]))
        return np.split(rows, np.flatnonzero(is_break) + 1) if len(rows) else []

    def __len__(self) -> int:
        return len(self.births)

    def __repr__(self) -> str:
        return f"<Tracks: {summary(self)}>"


def summary(tracks: Tracks) -> str:
    return (
        f"{counted(len(tracks), 'track')} through {counted(len(tracks.names), 'step')}, "
        f"by {tracks.by}{'' if tracks.least else ', perhaps not the least'}"
    )
