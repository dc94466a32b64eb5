"""One HTML page on a collection. It holds no script and loads nothing."""

import html
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from functools import partial, update_wrapper
from importlib.resources import files
from itertools import groupby

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from mapperdist import __version__
from mapperdist.builders.readings import ways
from mapperdist.compare.distance_matrix import DistanceMatrix, bands, summary
from mapperdist.graphs.views import AnyGraph, Item, Views
from mapperdist.learn.evaluation import Evaluation
from mapperdist.learn.labelled import by_class_and_name
from mapperdist.plot import scores, style
from mapperdist.plot.distances import heat_map
from mapperdist.plot.names import printable
from mapperdist.plot.output import data_address
from mapperdist.plot.series import is_series, is_symmetric, lags
from mapperdist.plot.sketch import drawable
from mapperdist.plot.thumbnails import SIDE, has_thumbnail, thumbnail
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.atomic import StrPath, check_writable, replacing
from mapperdist.support.errors import InputError, counted

_NEIGHBOURS = 5
_MOST_UNFOLDED = 120  # items
_MOST_SIDE_BY_SIDE = 18  # classes
_MOST_EMBEDDED = 2_000  # items without classes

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
{head}
{readings}
<h2>Figures</h2>
<div class="figures {scale}">{figures}</div>
<h2>Parameters</h2>
{parameters}
<h2>Nearest neighbours</h2>
<svg width="0" height="0" display="none"><defs>{paths}</defs></svg>
{neighbours}
<footer>Made by mapperdist {version}.</footer>
</html>
"""


def write_report(
    evaluation: Evaluation | DistanceMatrix,
    path: StrPath,
    *,
    graphs: Mapping[str, AnyGraph | Views] | None = None,
    parameters: Mapping[str, object] | None = None,
    series: bool | None = None,
) -> None:
    """Write one HTML page on a collection: its figures, and each item's nearest neighbours.

    The page holds no script and loads nothing, so it can be mailed. With classes it also has the
    scores beside chance, and each class's most typical item. A series has a plot of its period.

    Parameters
    ----------
    evaluation : Evaluation or DistanceMatrix
        The result of `learn.evaluate`, or for items without classes their distances.
    path : str or path-like
        The HTML file, which is replaced whole or left untouched.
    graphs : dict, optional
        The items' graphs by name. The page says how they were read, and draws each beside its name:
        a mapper graph or a complex of up to 500 vertices, or a Reeb graph's 14 tallest branches.
    parameters : dict, optional
        Settings to list, by name.
    series : bool, optional
        Whether the items of a DistanceMatrix are the steps of a series. By default they are taken
        for steps if their names are evenly numbered and their distances depend on that order.

    Raises
    ------
    InputError
        If the file cannot be written, or `graphs` lacks an item.

    Examples
    --------
    >>> graphs = {name: md.examples.line(0, len(name)) for name in ("ash", "beech", "sycamore")}
    >>> md.plot.write_report(md.pairwise_distances(graphs), "report.html", graphs=graphs)
    """
    style.check_type(evaluation, Evaluation, DistanceMatrix)
    check_writable(path)
    items = _items((*evaluation.names, *getattr(evaluation, "column_names", ())), graphs)
    paths, icons = _thumbnails(items)
    if isinstance(evaluation, Evaluation):
        parts = _with_classes(evaluation, icons)
    else:
        series = is_series(evaluation) if series is None else series
        parts = _without_classes(evaluation, icons, series)
    is_wasserstein = "wasserstein" in evaluation.measure.lower()
    page = _PAGE.format(
        css=files(__package__).joinpath("report.css").read_text("utf-8"),
        parameters=_parameters(parameters or {}),
        readings="\n".join(_readings(items.values(), is_wasserstein)),
        paths=paths,
        version=__version__,
        **parts,
    )
    with replacing(path) as draft:
        draft.write_text(page, "utf-8")


def _with_classes(evaluation: Evaluation, icons: Mapping[str, str]) -> dict[str, str]:
    classes = len(evaluation.classes)
    size = f"{counted(len(evaluation.names), 'item')} in {counted(classes, 'class', 'classes')}"
    chance, k = evaluation.chance, evaluation.best_k
    found = {
        "1-NN, leave-one-out": (evaluation.accuracy, chance["accuracy"]),
        "1-NN, 5-fold": (evaluation.five_fold[0], chance["five_fold"][0]),
        f"Leave-one-out at best k ({k})": (
            evaluation.leave_one_out[k - 1],
            chance["leave_one_out"][k - 1],
        ),
        "Nested choice of k": (evaluation.nested, chance["nested"]),
        "Bullseye score": (evaluation.bullseye, chance["bullseye"]),
    }
    by = "" if evaluation.measure == "distance" else f", by the {_text(evaluation.measure)}"
    head = [
        "<h1>Classification by nearest neighbours</h1>",
        f"<p>{size}{by}. Accuracies and scores are averaged over ties.</p>",
        _cards(found),
        *(f'<p class="note">Note: {_text(note)}.</p>' for note in evaluation.notes),
    ]
    figures: dict[Callable[..., object], str] = {
        heat_map: "The distance between each two items, grouped by class.",
        scores.mds: "The items, placed to match their distances. A larger mark stands for several.",
        scores.confusion: "The class of each item's nearest neighbour. A tie is shared out.",
        scores.accuracy: "The share of items that a vote of k neighbours gets right.",
    }
    return {
        "size": size,
        "head": "\n".join(head),
        "scale": "large" if classes > _MOST_SIDE_BY_SIDE else "small",
        "figures": _figures(evaluation, figures),
        "neighbours": "\n".join(_by_class(evaluation, icons)),
    }


def _without_classes(
    matrix: DistanceMatrix, icons: Mapping[str, str], series: bool
) -> dict[str, str]:
    size = counted(len(matrix.names), "item")
    figures: dict[Callable[..., object], str] = {heat_map: "The distance between each two items."}
    if series:
        if matrix.names != matrix.column_names:
            raise InputError("the rows and the columns are different items, and so are no series")
        figures[lags] = "If the order is that of time, dips show a period."
    if len(matrix.names) <= _MOST_EMBEDDED and is_symmetric(matrix):
        mds = update_wrapper(partial(scores.mds, series=series), scores.mds)
        figures[mds] = f"The items{' in order' * series}, placed to match their distances."
    return {
        "size": size,
        "head": f"<h1>Distances of {size}</h1>\n<p>The matrix is {summary(matrix)}.</p>",
        "scale": "led",
        "figures": _figures(matrix, figures),
        "neighbours": "\n".join(_in_order(matrix, icons)),
    }


def _text(value: object) -> str:
    """Anything from a user passes through here. `bdi` keeps right-to-left text to itself."""
    return f"<bdi>{html.escape(printable(value))}</bdi>"


def _cards(values: Mapping[str, tuple[float, float]]) -> str:
    cards = (
        f"<div><dt>{name}</dt><dd>{score:.2%}<small>by chance {chance:.2%}</small></dd></div>"
        for name, (score, chance) in values.items()
    )
    return f'<dl class="scores">{"".join(cards)}</dl>'


def _readings(items: Collection[Item], is_wasserstein: bool) -> Iterator[str]:
    yield from (f"<p>Read {_text(way)}.</p>" for way in ways(items))
    graphs = (g for item in items for g in (item.graphs if isinstance(item, Views) else [item]))
    if moved := max((graph.rounding for graph in graphs), default=0):
        bounds = (
            f" It moved no graph by more than {style.number(moved, 6)}, in the lens's units, and "
            f"so changed no interleaving distance by more than {style.number(2 * moved, 6)}."
        )
        yield (
            '<p class="note">Note: these are the distances after simplifying or rounding.'
            f"{'' if is_wasserstein else bounds}</p>"
        )


def _figures(subject: object, captions: Mapping[Callable[..., object], str]) -> str:
    figures = []
    for draw, caption in captions.items():
        draw(subject, ax=(figure := Figure()))
        image = f'<img alt="{draw.__name__.replace("_", " ")}" src="{data_address(figure, "svg")}">'
        figures.append(f"<figure>{image}<figcaption>{caption}</figcaption></figure>")
    return "\n".join(figures)


def _parameters(parameters: Mapping[str, object]) -> str:
    rows = "".join(
        f"<tr><th>{_text(name)}</th><td>{_text(' '.join(str(value).split()))}</td></tr>"
        for name, value in parameters.items()
    )
    return f'<div class="wide"><table>{rows}</table></div>' if rows else "<p>None were given.</p>"


def _items(names: Sequence[Hashable], graphs: Mapping[str, Item] | None) -> dict[str, Item]:
    if graphs is None:
        return {}
    if not isinstance(graphs, Mapping):
        raise InputError("graphs must be a dict from each item's name to its graph")
    named = {str(name): item for name, item in graphs.items()}
    for name in map(str, names):
        if not isinstance(named.get(name), Item):
            raise InputError(f"graphs has no graph for the item {name!r:.60}")
    return {name: named[name] for name in map(str, names)}


def _first(item: Item) -> AnyGraph:
    return item.graphs[0] if isinstance(item, Views) else item


def _thumbnails(items: Mapping[str, Item]) -> tuple[str, dict[str, str]]:
    """The paths, each defined once, and by name the icons that use them."""
    drawn = {name: drawable(_first(item)) for name, item in items.items()}
    heights = np.concatenate([[], *(graph.heights.ravel() for graph in drawn.values())])
    low, high = (heights.min(), heights.max()) if len(heights) else (0, 0)
    small = dict.fromkeys(filter(has_thumbnail, drawn.values()))
    ids = {graph: f"g{number}" for number, graph in enumerate(small)}
    paths = "".join(f'<path id="{id}" d="{thumbnail(g, low, high)}"/>' for g, id in ids.items())
    icon = f'<svg viewBox="0 0 {SIDE} {SIDE}"><use href="#{{}}"/></svg>'
    return paths, {name: icon.format(ids[graph]) for name, graph in drawn.items() if graph in ids}


def _by_class(evaluation: Evaluation, icons: Mapping[str, str]) -> Iterator[str]:
    yield (
        "<p>Each item, and then the nearest to it. A neighbour of another class is shaded, and "
        "names its class. The score is the share of those at the least distance that are of the "
        "item's class.</p>"
    )
    order = by_class_and_name(evaluation.labels, evaluation.names)
    labels = np.array(evaluation.labels)

    def row(item: int) -> str:
        distances, others = evaluation.distances[item], order[order != item]
        remarks = np.where(labels == labels[item], None, labels)  # type: ignore[call-overload]
        cells = _nearest(
            distances, evaluation.exact[item], others, evaluation.names, icons, remarks
        )
        tied = others[distances[others] == distances[others].min()]
        score = f"score {np.mean(labels[tied] == labels[item]):.0%}"
        cells += f"<td>{score}<small>{f'{len(tied):,} tied' if len(tied) > 1 else ''}</small></td>"
        return _row(item, evaluation.names, icons, cells)

    state = " open" if len(order) <= _MOST_UNFOLDED else ""
    for code, (label, group) in enumerate(groupby(order, evaluation.labels.__getitem__)):
        rows = list(map(row, group))
        right = evaluation.confusion[code, code] / len(rows)
        typical = f"the most typical is {_text(evaluation.typical[label])}"
        about = f"<span>{counted(len(rows), 'item')}, {right:.1%} right; {typical}</span>"
        yield f"<details{state}><summary><b>{_text(label)}</b> {about}</summary>"
        yield '<table class="near scored">'
        yield from rows
        yield "</table></details>"


def _in_order(matrix: DistanceMatrix, icons: Mapping[str, str]) -> Iterator[str]:
    """A band of rows at a time, since the matrix may be on disk."""
    yield '<p>Each item, and then the nearest to it.</p><div class="wide"><table class="near">'
    columns, inexact = np.arange(matrix.shape[1]), matrix._inexact
    is_within = matrix.names == matrix.column_names
    for start, band in bands(matrix._upper):
        for item, distances in enumerate(band.astype(float), start):
            bounds = inexact["column"][slice(*inexact["row"].searchsorted([item, item + 1]))]
            others = columns[columns != item] if is_within else columns
            exact = ~np.isin(columns, bounds)
            cells = _nearest(distances, exact, others, matrix.column_names, icons, linked=is_within)
            yield _row(item, matrix.names, icons, cells)
    yield "</table></div>"


def _row(item: int, names: Sequence[Hashable], icons: Mapping[str, str], cells: str) -> str:
    return f'<tr id="i{item}"><th>{_entry(names[item], icons, "", item)}</th>{cells}</tr>'


def _entry(name: Hashable, icons: Mapping[str, str], remark: str, link: int | None) -> str:
    text = f"<span>{_text(name)}<small>{remark}</small></span>"
    target = "" if link is None else f' href="#i{link}"'
    return f'<a class="item"{target}>{icons.get(str(name), "")}{text}</a>'


def _nearest(
    distances: Floats,
    exact: NDArray[np.bool_],
    others: Ints,
    names: Sequence[Hashable],
    icons: Mapping[str, str],
    classes: Sequence[str | None] | None = None,
    *,
    linked: bool = True,
) -> str:
    """The cells for the nearest of some others. `classes` are those unlike the item's own."""
    others = others[np.argsort(distances[others], kind="stable")]
    cells = []
    for one in others[:_NEIGHBOURS][np.isfinite(distances[others[:_NEIGHBOURS]])]:
        at, tag = f"at {'' if exact[one] else 'most '}{style.number(distances[one], 6)}", "<td>"
        if classes is not None and classes[one] is not None:
            at, tag = f"{at},<br>{_text(classes[one])}", '<td class="other">'
        cells.append(f"{tag}{_entry(names[one], icons, at, one if linked else None)}</td>")
    if len(cells) < _NEIGHBOURS:
        known = "" if exact[others[len(cells) :]].all() else " known to be"
        rest = f"no other{known} at a finite distance" if len(others) > len(cells) else ""
        cells.append(f'<td colspan="{_NEIGHBOURS - len(cells)}"><small>{rest}</small></td>')
    return "".join(cells)
