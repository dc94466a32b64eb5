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
    """One question put to a solver. The answer is None if it gave none.

    To a "decision" the answer is whether there is an n-interleaving; to a "loss", the least loss.
    """

    n: float
    problem: Literal["decision", "loss"]
    answer: bool | float | None
