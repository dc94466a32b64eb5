"""What a result keeps of the way to its lower bound."""

from typing import Literal, NamedTuple

from mapperdist.support.pickling import picklable

Reason = Literal["zero", "components", "barcode", "search"]


@picklable
class Bar(NamedTuple):
    """One bar of the barcode of `f` or of `g`; `kind` is a field of the barcode."""

    graph: Literal["f", "g"]
    kind: str
    low: float
    high: float


@picklable
class LensBar(NamedTuple):
    """A Bar of a complex: one of the graph of a lens, which is counted from 0."""

    graph: Literal["f", "g"]
    kind: str
    low: float
    high: float
    lens: int


AnyBar = Bar | LensBar


@picklable
class Step(NamedTuple):
    """One question put to a solver.

    Attributes
    ----------
    n : int or float
        The radius asked about.
    problem : {"decision", "loss"}
        Whether there is an n-interleaving, or what the least loss at n is.
    answer : bool, number or None
        None if the solver gave none.

    Examples
    --------
    >>> md.distance(md.examples.line(0, 2), md.examples.line(0, 2), "ilp").steps
    (Step(n=0, problem='decision', answer=True),)
    """

    n: float
    problem: Literal["decision", "loss"]
    answer: bool | float | None
