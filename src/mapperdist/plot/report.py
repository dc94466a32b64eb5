"""One HTML page on a classified collection. It holds no script and loads nothing."""

import html
from collections.abc import Iterator, Mapping
from importlib.resources import files
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mapperdist import __version__
from mapperdist.atomic import StrPath, check_writable, replacing
from mapperdist.errors import InputError, counted
from mapperdist.graph import MapperGraph
from mapperdist.learn.evaluation import Evaluation
from mapperdist.normalise import Ints
from mapperdist.plot import scores, style
from mapperdist.plot.distances import by_class_and_name, heat_map
from mapperdist.plot.names import printable
from mapperdist.plot.output import data_address
from mapperdist.plot.thumbnails import SIDE, thumbnail
from mapperdist.views import Views

_NEIGHBOURS = 5
_MOST_UNFOLDED = 120  # items
_MOST_SIDE_BY_SIDE = 18  # classes
_MOST_VERTICES = 500  # a thumbnail of more is a blot

_FIGURES: dict[Any, str] = {
    heat_map: "The distance between each two items, grouped by class.",
    scores.mds: "The items, placed to match their distances. A larger mark stands for several.",
    scores.confusion: "The class of each item's nearest neighbour. A tie is shared out.",
    scores.accuracy: "The share of items that a vote of k neighbours gets right.",
}

_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{size}: mapperdist</title>
<style>
{css}</style>
<h1>Classification by nearest neighbours</h1>
<p>{size}. Accuracies and scores are averaged over ties.</p>
<dl class="scores">{scores}</dl>
{notes}
<h2>Figures</h2>
<div class="figures {scale}">{figures}</div>
<h2>Parameters</h2>
{parameters}
<h2>Nearest neighbours</h2>
<p>Each item, and then the nearest to it. A neighbour of another class is shaded, and names its
class. The score is the share of those at the least distance that are of the item's class.</p>
<svg width="0" height="0" display="none"><defs>{paths}</defs></svg>
{neighbours}
<footer>Made by mapperdist {version}.</footer>
</html>
"""


def write_report(
    evaluation: Evaluation,
    path: StrPath,
    *,
    graphs: Mapping[str, MapperGraph | Views] | None = None,
    parameters: Mapping[str, object] | None = None,
) -> None:
    """Write a self-contained page with the scores, the figures and each item's neighbours.

    Args:
        evaluation: The result of `learn.evaluate`.
        path: The HTML file, which is replaced whole or left untouched.
        graphs: The items' graphs by name, to draw beside them. Of `Views`, the first is drawn.
        parameters: Settings to list, by name.
    """
    style.check_type(evaluation, Evaluation)
    check_writable(path)
    paths, icons = _thumbnails(evaluation, graphs)
    classes = len(evaluation.classes)
    page = _PAGE.format(
        size=f"{counted(len(evaluation.names), 'item')} in {counted(classes, 'class', 'classes')}",
        css=files(__package__).joinpath("report.css").read_text("utf-8"),
        scores="".join(_scores(evaluation)),
        notes="".join(f'<p class="note">Note: {_text(note)}.</p>' for note in evaluation.notes),
        scale="large" if classes > _MOST_SIDE_BY_SIDE else "small",
        figures="\n".join(_figures(evaluation)),
        parameters=_parameters(parameters or {}),
        paths=paths,
        neighbours="\n".join(_neighbours(evaluation, icons)),
        version=__version__,
    )
    with replacing(path) as draft:
        draft.write_text(page, "utf-8")


def _text(value: object) -> str:
    """Anything from a user passes through here. `bdi` keeps right-to-left text to itself."""
    return f"<bdi>{html.escape(printable(value))}</bdi>"


def _scores(evaluation: Evaluation) -> Iterator[str]:
    for name, score in {
        "1-NN, leave-one-out": evaluation.accuracy,
        "1-NN, 5-fold": evaluation.five_fold[0],
        f"Leave-one-out at best k ({evaluation.best_k})": evaluation.leave_one_out.max(),
        "Nested choice of k": evaluation.nested,
        "Bullseye score": evaluation.bullseye,
    }.items():
        yield f"<div><dt>{name}</dt><dd>{score:.2%}</dd></div>"


def _figures(evaluation: Evaluation) -> Iterator[str]:
    for draw, caption in _FIGURES.items():
        draw(evaluation, ax=(figure := Figure()))
        image = f'<img alt="{draw.__name__.replace("_", " ")}" src="{data_address(figure, "svg")}">'
        yield f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def _parameters(parameters: Mapping[str, object]) -> str:
    rows = "".join(
        f"<tr><th>{_text(name)}</th><td>{_text(' '.join(str(value).split()))}</td></tr>"
        for name, value in parameters.items()
    )
    return f"<table>{rows}</table>" if rows else "<p>None were given.</p>"


def _thumbnails(evaluation: Evaluation, graphs: Mapping[str, Any] | None) -> tuple[str, list[str]]:
    """The paths, each defined once, and for each item an icon that uses one."""
    if graphs is None:
        return "", [""] * len(evaluation.names)
    if not isinstance(graphs, Mapping):
        raise InputError("graphs must be a dict from each item's name to its graph")
    named, drawn = {str(name): item for name, item in graphs.items()}, []
    for name in evaluation.names:
        if not isinstance(item := named.get(name), MapperGraph | Views):
            raise InputError(f"graphs has no graph for the item {name!r:.60}")
        drawn.append(item.graphs[0] if isinstance(item, Views) else item)
    levels = np.concatenate([graph.levels for graph in drawn])
    low, high = (levels.min(), levels.max()) if len(levels) else (0, 0)
    small = dict.fromkeys(graph for graph in drawn if graph.n_vertices <= _MOST_VERTICES)
    ids = {graph: f"g{number}" for number, graph in enumerate(small)}
    paths = "".join(f'<path id="{id}" d="{thumbnail(g, low, high)}"/>' for g, id in ids.items())
    icon = f'<svg viewBox="0 0 {SIDE} {SIDE}"><use href="#{{}}"/></svg>'
    return paths, [icon.format(ids[graph]) if graph in ids else "" for graph in drawn]


def _neighbours(evaluation: Evaluation, icons: list[str]) -> Iterator[str]:
    order, labels = by_class_and_name(evaluation), np.array(evaluation.labels)
    state = " open" if len(order) <= _MOST_UNFOLDED else ""
    for code, (label, group) in enumerate(groupby(order, evaluation.labels.__getitem__)):
        rows = [_row(evaluation, item, order[order != item], labels, icons) for item in group]
        right = evaluation.confusion[code, code] / len(rows)
        about = f"<span>{counted(len(rows), 'item')}, {right:.1%} right</span>"
        yield f"<details{state}><summary><b>{_text(label)}</b> {about}</summary><table>"
        yield from rows
        yield "</table></details>"


def _row(evaluation: Evaluation, item: int, others: Ints, labels: Any, icons: list[str]) -> str:
    def entry(one: int, remark: str) -> str:
        text = f"<span>{_text(evaluation.names[one])}<small>{remark}</small></span>"
        return f'<a class="item" href="#i{one}">{icons[one]}{text}</a>'

    distances = evaluation.distances[item]
    others = others[np.argsort(distances[others], kind="stable")]
    shown = [one for one in others[:_NEIGHBOURS] if np.isfinite(distances[one])]
    cells = [f"<th>{entry(item, '')}</th>"]
    for one in shown:
        at = "at " if evaluation.exact[item, one] else "at most "
        at += style.number(distances[one], digits=6)
        if labels[one] == labels[item]:
            cells.append(f"<td>{entry(one, at)}</td>")
        else:
            cells.append(f'<td class="other">{entry(one, f"{at}, {_text(labels[one])}")}</td>')
    if len(shown) < _NEIGHBOURS:
        rest = "no other at a finite distance" if len(others) > len(shown) else ""
        cells.append(f'<td colspan="{_NEIGHBOURS - len(shown)}"><small>{rest}</small></td>')
    tied = others[distances[others] == distances[others[0]]]
    score = f"score {np.mean(labels[tied] == labels[item]):.0%}"
    cells.append(f"<td>{score}<small>{f'{len(tied):,} tied' if len(tied) > 1 else ''}</small></td>")
    return f'<tr id="i{item}">{"".join(cells)}</tr>'
