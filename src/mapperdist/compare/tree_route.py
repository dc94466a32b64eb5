"""Close the bracket of two merge trees by pairing their leaves, so that both bounds keep moving."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from mapperdist.compare.bracket import Bracket
from mapperdist.search.core.state import FOUND, REFUTED
from mapperdist.search.merge_trees.trials import LeafSearch
from mapperdist.search.real.engine import ReebEngine
from mapperdist.support import tuning

Trial = Callable[[float], int]

_ROUGHLY = 1.04  # the cheap methods bisect until their radii are within this ratio
_CLOSE = 1.03  # bounds within this ratio are likely to meet at the upper one
_STRIDE = 1.12  # the ratio by which a round hopes to move a bound on large trees
_MOST_WORK = 1 << 56
_GROWTH = 2  # of the work for a trial, from one round to the next


def by_pairing_leaves(bracket: Bracket) -> None:
    engine, known = bracket.engine, bracket.upper
    assert isinstance(engine, ReebEngine)
    try:
        if not bracket.is_done:
            _narrow(bracket, engine.leaf_search(*bracket.places))
    finally:  # only the last pairing is worth making a witness of
        if bracket.upper < known:
            bracket.witness = engine.interleaving(
                bracket.f, bracket.g, bracket.places, bracket.upper
            )


def _narrow(bracket: Bracket, search: LeafSearch) -> None:
    """The cheap methods first. Then rounds of trials, each with more work than the last."""
    work = tuning.FIRST_LEAF_WORK

    def ask(trial: Trial, n: float) -> int:
        bracket.deadline.check()
        bracket.show()
        answer = bracket.deadline.run(partial(trial, n), bracket.engine.stop)
        if answer == REFUTED:
            bracket.refuted(n)
        bracket.upper = min(bracket.upper, max(search.radius, bracket.lower))
        return answer

    def descend(trial: Trial, floor: float, ratio: float) -> None:
        while not bracket.is_done and _is_wide(
            floor := max(floor, bracket.lower), bracket.upper, ratio
        ):
            if ask(trial, n := _middle(floor, bracket.upper)) != FOUND:
                floor = n

    def ascend(trial: Trial, ceiling: float) -> None:
        while not bracket.is_done and _is_wide(
            bracket.lower, ceiling := min(ceiling, bracket.upper), _ROUGHLY
        ):
            if ask(trial, n := _middle(bracket.lower, ceiling)) != REFUTED:
                ceiling = n

    ask(lambda _: search.pair_equal_ids(bracket.f.ids, bracket.g.ids), 0)
    descend(partial(search.bid, work=work // 4), 0, _ROUGHLY)
    if bracket.upper > _STRIDE**3 * bracket.lower:
        ascend(search.count, math.inf)
    while not bracket.is_done:
        decide = partial(search.decide, work=work)
        is_small = search.can_state(_middle(bracket.lower, bracket.upper), work)
        if not is_small:  # each method then has a frontier of its own, near its end of the bracket
            ascend(decide, _STRIDE**3 * bracket.lower or math.inf)
            floor = math.inf
            while not bracket.is_done and bracket.upper <= _CLOSE * floor:
                descend(partial(search.bid, work=work), floor := bracket.upper / _STRIDE, _CLOSE)
                floor = floor if floor > bracket.lower else 0
        if is_small or bracket.upper <= _STRIDE * bracket.lower:
            for n in _round(bracket):
                ask(decide, n)
        work = min(_GROWTH * work, _MOST_WORK)


def _round(bracket: Bracket) -> Iterator[float]:
    """Radii to try. The dearest trials are those near the distance, so once one goes unanswered
    the next are further from it, on whichever side has more to gain."""
    hard: list[float] = []
    has_risen = True
    while not bracket.is_done:
        lower, upper = bracket.lower, bracket.upper
        hard = [n for n in hard if lower <= n < upper]
        last = math.nextafter(upper, 0)
        if has_risen and upper <= _CLOSE * lower and last not in hard:
            n = last
        elif not hard:
            n = _middle(lower, upper)
        else:
            low, high = max(
                [(lower, min(hard)), (max(hard), upper)], key=lambda gap: gap[1] - gap[0]
            )
            if 3 * (high - low) <= upper - lower or (n := _middle(low, high)) in hard:
                return
        yield n
        has_risen = bracket.lower > lower
        hard.append(n)


def _is_wide(low: float, high: float, ratio: float) -> bool:
    return high > ratio * low and low < _middle(low, high)


def _middle(low: float, high: float) -> float:
    """Of the ratio, since the bounds may start orders of magnitude apart."""
    middle = math.sqrt(low) * math.sqrt(high) if low else high / 4
    return max(low, min(middle, math.nextafter(high, 0)))
