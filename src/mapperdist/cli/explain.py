"""Where two graphs differ, as plain lines and as JSON."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.certificate.pairing import Pairing
from mapperdist.compare.feature import Feature, extents
from mapperdist.compare.result import Distance
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.errors import counted

_LISTED = 8  # ids, points or components in a line


def as_lines(result: Distance, names: Sequence[str]) -> Iterator[str]:
    yield f"why: {result.explanation}"
    for word, feature in ("where", result.feature), ("partner", result.partner):
        for name, where in zip(names, feature[3:], strict=True) if feature else ():
            if feature and len(where.vertices):
                # Two components are partners only in that their ends are too far apart.
                is_end = feature.kind == "component" and result.partner
                what = "end of a component" if is_end else feature.kind
                yield f"{word}: in {name}, the {what} {_span(feature.low, feature.high)}"
                yield f"  vertices: {_some(where.ids)}"
                if where.points is not None and len(where.points):
                    yield f"  data points: {_some(where.rows or where.points.tolist())}"
    pairing = result._told_pairing
    if pairing and pairing != Pairing(((0, 0),)):
        ours, theirs = (list(map(_span, *extents(graph))) for graph in (result.f, result.g))
        if pairs := [f"one {ours[i]} with one {theirs[j]}" for i, j in pairing.paired]:
            yield f"paired: {counted(len(pairs), 'component')}, {_some(pairs)}"
        for name, spans, vanished in zip(names, (ours, theirs), pairing[1:], strict=True):
            if gone := [spans[k] for k in vanished]:
                yield f"vanished: {counted(len(gone), 'component')} of {name}, {_some(gone)}"


def as_json(result: Distance) -> dict[str, object]:
    pairing = result._told_pairing
    return {
        "feature": _feature(result.feature),
        "partner": _feature(result.partner),
        "pairing": pairing and pairing._asdict(),
        "components": {"f": _components(result.f), "g": _components(result.g)},
    }


def _feature(feature: Feature | None) -> dict[str, object] | None:
    if feature is None:
        return None
    f, g = (where._asdict() | {"rows": where.rows} for where in (feature.f, feature.g))
    return feature._asdict() | {"f": f, "g": g}


def _components(graph: AnyGraph) -> list[dict[str, object]]:
    """Each is named by the id of its first vertex, since all its ids might be millions."""
    firsts, sizes = np.unique(graph.components(), return_index=True, return_counts=True)[1:]
    return [
        {"id": graph.ids[first], "vertices": size, "low": low, "high": high}
        for first, size, low, high in zip(firsts.tolist(), sizes, *extents(graph), strict=True)
    ]


def _span(low: ArrayLike, high: ArrayLike) -> str:
    """With as many digits as the explanation has."""
    ends = [
        f"({', '.join(map(str, end))})" if end.ndim else f"{end:{'g' * (end.dtype.kind == 'f')}}"
        for end in map(np.asarray, (low, high))
    ]
    return f"at {ends[0]}" if np.array_equal(low, high) else "from {} to {}".format(*ends)


def _some(values: Sequence[object]) -> str:
    count = len(values)
    rest = f" and {count - _LISTED:,} more" if count > _LISTED else ""
    return ", ".join(map(str, values[:_LISTED])) + rest or "none of yours; it lies along an edge"
