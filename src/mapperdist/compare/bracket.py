"""Bracket: the bounds on one pair while they are being narrowed, each with its proof."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare.clock import Clock, meets_tolerance
from mapperdist.compare.reasons import AnyBar, Bar, LensBar, Reason, Step
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.geometry import Radius
from mapperdist.search.kinds import engine_for
from mapperdist.support.arrays import NONE
from mapperdist.support.deadline import OutOfTime
from mapperdist.topology.barcode import Barcode

# On brief work with this effort, the kernel returns within some tens of milliseconds. It is then
# not worth the thread that lets a deadline or Ctrl-C stop it.
_SMALL_EFFORT = 2_000_000


class Bracket:
    """No interleaving of the aligned graphs exists below `lower`, and `witness` is one at `upper`.

    Either may be `engine.infinite`. With `core`, only maps whose images meet the windows W(p, core)
    count, which is the loss problem at n = core. `within` is an engine that has the graphs packed
    already, with their `places` there.
    """

    def __init__(
        self,
        f: Any,
        g: Any,
        time: Clock | float | None,
        *,
        core: int | None = None,
        kind: type[Engine] | None = None,
        within: tuple[Engine, int, int] | None = None,
    ) -> None:
        self.clock = time if isinstance(time, Clock) else Clock(time)
        kind = type(within[0]) if within else kind or engine_for(f)
        self.deadline, self._is_whole_pair = self.clock.deadline, within is None
        self.f, self.g, self.core = f, g, core
        self.lower: Radius = type(kind.infinite)(core or 0)
        self.upper: Radius = kind.infinite
        self.witness: Interleaving | None = None
        self.reason: Reason = "zero"
        self.bar: AnyBar | None = None
        self.steps: list[Step] = []
        self.engine, *self.places = within or (kind(kind.pack([f, g])), 0, 1)

    @property
    def settled(self) -> bool:
        return self.lower >= self.upper

    @property
    def is_done(self) -> bool:
        """Whether the bounds are as close as was asked for."""
        return self.lower >= self.upper or meets_tolerance(
            self.lower, self.upper, self.clock.tolerance
        )

    def show(self) -> None:
        if self._is_whole_pair:
            self.clock.show(self.lower, self.upper)

    def found(self, witness: Interleaving) -> None:
        if witness.n < self.upper:
            self.upper, self.witness = witness.n, witness

    def refuted(self, n: Radius, reason: Reason = "search", bar: AnyBar | None = None) -> None:
        """Record that there is no n-interleaving."""
        if n >= self.lower:
            self.lower, self.reason, self.bar = self.engine.after(n), reason, bar

    def search(
        self, effort: int, start: Radius = 0, stop: Radius = None, *, barcode: bool = False
    ) -> None:
        """Run the compiled search on start <= n < stop, after the barcode bound if asked."""
        engine, (f, g) = self.engine, self.places
        start, stop = max(start, self.lower), self.upper if stop is None else min(stop, self.upper)
        tasks = engine.new_tasks(f, g)
        tasks["lower"], tasks["upper"], tasks["bound"] = start, stop, NONE if barcode else 0
        work = partial(engine.narrow, tasks, effort, core=self.core, witness=True)
        if effort <= _SMALL_EFFORT and engine.is_brief(f, g, start):
            work()
        else:
            self.deadline.run(work, engine.stop)

        lower, upper, bound, bar = (tasks[k].item() for k in ("lower", "upper", "bound", "bar"))
        if bound == engine.infinite:
            self.refuted(engine.before(bound), "components")
        elif bar != NONE:
            self.refuted(engine.before(bound), "barcode", self.bar_at(bar))
        if lower > start:
            self.refuted(engine.before(lower))
        if upper < stop:
            self.found(engine.interleaving(self.f, self.g, self.places, upper))

    def in_extra_time(self, work: Callable[["Bracket"], None]) -> None:
        """Do some more work, in the time that is left and a little more."""
        self.deadline, self.engine = self.clock.overtime, self.engine.restarted()
        with suppress(OutOfTime):
            work(self)

    def bar_at(self, index: int) -> AnyBar:
        graph, kind, *place = self.engine.bar(index)
        fields = "f" if graph == self.places[0] else "g", Barcode._fields[kind], *place
        return (Bar if len(fields) == len(Bar._fields) else LensBar)._make(fields)
