"""How graphs and results display in a notebook: a line of text above a small picture."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from mapperdist import plot
from mapperdist.graphs.shape import Shape
from mapperdist.plot import style
from mapperdist.plot.output import data_address
from mapperdist.plot.sketch import drawing_of

if TYPE_CHECKING:
    from mapperdist.compare.distance_matrix import DistanceMatrix
    from mapperdist.compare.result import Distance
    from mapperdist.learn.evaluation import Evaluation
    from mapperdist.paper.loss import Loss

_MOST_CELLS = 20_000  # displaying a value should never keep its user waiting
_MOST_MAPPED = 1_000


def graph_html(graph: Shape) -> str:
    return _card(graph, _image(plot.graph, graph) if 0 < _cells(graph) <= _MOST_CELLS else "")


def distance_html(result: Distance) -> str:
    cells, parts = _cells(result.f) + _cells(result.g), []
    if result.interleaving and result.reason != "zero":
        lower = style.number(result.lower, digits=6)
        parts.append(f"<div>Not below {lower}: {escape(result.explanation)}.</div>")
    if 0 < cells <= 2 * _MOST_CELLS:
        draw: Callable[..., Any] = plot.difference
        if drawing_of(result.f).PAIR_PICTURE == "interleaving" and result.interleaving:
            draw = plot.interleaving if cells + 8 * result.upper <= _MOST_MAPPED else plot.barcodes
        parts.append(_image(draw, result))
    return _card(result, *parts)


def matrix_html(matrix: DistanceMatrix) -> str:
    return _card(matrix, _image(plot.heat_map, matrix))


def evaluation_html(evaluation: Evaluation) -> str:
    notes = (f"<div>Note: {escape(note)}.</div>" for note in evaluation.notes)
    pictures = _image(plot.confusion, evaluation), _image(plot.accuracy, evaluation)
    return _card(evaluation, *notes, *pictures)


def loss_html(result: Loss) -> str:
    """The terms of the loss that are not 0, and where each is worst."""
    terms = result.assignment.terms.items() if result.assignment else ()
    rows = "".join(
        f"<tr><td>{name}</td><td>{term.loss}</td><td>{term.level}</td><td>{term.cell}</td></tr>"
        for name, term in terms
        if term.loss
    )
    head = "<tr><th>term</th><th>loss</th><th>level</th><th>cell</th></tr>"
    return _card(result, rows and f"<table>{head}{rows}</table>")


def _cells(graph: Shape) -> int:
    return graph.n_vertices + graph.n_edges


def _card(value: object, *parts: str) -> str:
    # The class keeps Jupyter from reading a name between two dollars as mathematics.
    heading = f"<div><code>{escape(repr(value)[1:-1])}</code></div>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{"".join(parts)}</div>'


def _image(draw: Callable[..., Any], subject: object) -> str:
    draw(subject, ax=(figure := Figure()))
    inches = figure.get_size_inches()
    width, dpi = round(72 * inches[0]), min(110, round(700 / inches.prod() ** 0.5))
    address = data_address(figure, "png", dpi)
    return f'<img src="{address}" width="{width}" alt="{draw.__name__}" style="max-width:100%">'
