"""What all pictures share: axes, colours and lettering. Nothing here is set globally."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from mapperdist.plot.names import shortened, verbatim
from mapperdist.support.errors import InputError

Target = Axes | Figure | None
Panels = NDArray[Any]  # of Axes, for which NumPy has no type
Targets = Sequence[Axes] | Sequence[Sequence[Axes]] | Panels | Figure | None

INK, GREY, PALE = "#24292f", "#6e7781", "#d0d7de"
# Okabe and Ito's colours, and some of Paul Tol's, stay apart under colour blindness.
BLUE, RED, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PALETTE = (BLUE, ORANGE, GREEN, RED, "#cc79a7", "#56b4e9", "#332288", "#882255")
SIDES = {"F": BLUE, "G": ORANGE}
MARK, GLOW, GONE = "#d81b4a", "#f9c6d3", "#9aa4ae"  # what is to blame, behind it, and what vanishes
# Viridis, less the yellow end that is faint on white.
RAMP = ListedColormap(mpl.colormaps["viridis"](np.linspace(0, 0.9, 256))).with_extremes(bad=PALE)
BLUES = LinearSegmentedColormap.from_list("blues", ["white", "#7fb8d8", BLUE, "#00395c"])
SLATE = LinearSegmentedColormap.from_list("slate", ["#27496d", "#8fb3cf", "#f1f5f9"])
SMALL = 9  # points
MOST_VECTORS = 20_000  # more marks than this are drawn as pixels in SVG and PDF too

_MAKERS = {
    "Distance": "distance",
    "Evaluation": "learn.evaluate",
    "Matching": "match",
    "PermutationTest": "learn.permutation_test",
    "Tracks": "track",
}


def check_type(subject: object, *kinds: type) -> None:
    if not isinstance(subject, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        maker, shown = _MAKERS.get(kinds[0].__name__), " ".join(repr(subject).split())
        raise InputError(
            f"this picture needs an object of type {wanted}; got {shown:.40}"
            + (f"; pass what `{maker}` returns" if maker else "")
        )


def one_axes(ax: Target, size: tuple[float, float]) -> Axes:
    """The axes given, or new ones in a figure of this many inches."""
    return many_axes(ax if ax is None or isinstance(ax, Figure) else [ax], size, (1,))[0]


def many_axes(
    ax: Targets, size: tuple[float, float], shape: tuple[int, ...], **options: Any
) -> Panels:
    """The axes given, or new ones, as an array of this shape."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure()
    if isinstance(ax, Figure):
        ax.set_size_inches(size)
        ax.set_layout_engine("constrained", w_pad=0.12, h_pad=0.08)
        ax = ax.subplots(*(1, *shape)[-2:], squeeze=False, **options)
    axes, count = np.asarray(ax, dtype=object), np.prod(shape)
    if axes.size != count or not all(isinstance(one, Axes) for one in axes.flat):
        raise InputError(f"ax must be {count} Matplotlib axes, an empty Figure or None")
    return axes.reshape(shape)


def extent(ax: Axes) -> tuple[float, float]:
    """The width and height of the axes, in points."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def frame(ax: Axes, *sides: str) -> None:
    """Keep only the named sides of the frame, with their ticks, and tone them down."""
    for side, spine in ax.spines.items():
        spine.set(visible=side in sides, color=PALE)
    ax.tick_params(color=PALE, labelcolor=GREY, labelsize=SMALL)
    for side, axis in ("bottom", ax.xaxis), ("left", ax.yaxis):
        axis.label.set(color=GREY, fontsize=SMALL)
        if side not in sides:
            axis.set_ticks([])


def faint_grid(ax: Axes, **options: Any) -> None:
    ax.grid(color=PALE, linewidth=0.5, alpha=0.5, **options)


def ramp(low: float, high: float, colours: Colormap = RAMP) -> ScalarMappable:
    spare = float(low == high)  # a colour bar would widen an empty range, and then mislead
    return ScalarMappable(Normalize(low - spare, high + spare), colours)


def whole_ticks() -> MaxNLocator:
    return MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def matrix_axes(ax: Target, rows: Sequence[object], columns: Sequence[object]) -> Axes:
    """Axes for a matrix with these names on its sides, and a colour bar."""

    def room(names: Sequence[object]) -> tuple[float, float]:
        longest = max((len(shortened(name)) for name in names), default=0)
        return np.clip(3.3 + len(names) / 7, 4.6, 9), 0.3 + longest / 14

    (height, left), (width, below) = room(rows), room(columns)
    return one_axes(ax, (width + left + 1, height + below))


def name_ticks(axis: Axis, places: Any, names: Sequence[object]) -> None:
    """Name the rows or columns of a matrix, or as many of them as there is room for."""
    across = axis.axis_name == "x"  # type: ignore[attr-defined]
    ax = axis.axes
    length = min(extent(ax)) if ax.get_aspect() == 1 else extent(ax)[not across]
    size = np.clip(0.85 * length / len(names), 6, SMALL)
    shown = spaced_out(places, size * np.ptp(axis.get_view_interval()) / length)
    labels = [shortened(names[one]) for one in shown]
    upright = across and 0.75 * size * max(map(len, labels)) > length / len(shown)
    options = {"color": INK, "fontsize": size, "rotation": 90 * upright} | verbatim(labels)
    axis.set_ticks(np.take(places, shown), labels, **options)


def spaced_out(places: Any, gap: float) -> list[int]:
    """Which of some rising places to keep, so that they are at least `gap` apart."""
    kept = [0]
    for one, place in enumerate(places):
        if place - places[kept[-1]] >= gap:
            kept.append(one)
    return kept


def cell_text(ax: Axes, row: int, column: int, text: str, *, on_dark: bool) -> None:
    cell = min(extent(ax)) / max(np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim()))
    size, colour = min(SMALL, 1.25 * cell / max(2, len(text))), "white" if on_dark else INK
    ax.text(column, row, text, ha="center", va="center", color=colour, size=size, in_layout=False)


def number(value: float, digits: int = 2) -> str:
    if np.isinf(value):
        return "∞" if value > 0 else "-∞"
    is_plain = (value % 1 == 0 or value >= 10**digits) and abs(value) < 1e9
    return f"{value:.0f}" if is_plain else f"{value:.{digits}g}"


def title(ax: Axes, text: str, **options: Any) -> None:
    ax.set_title(text, fontsize=SMALL + 1.5, color=INK, **options)


def headline(given: Targets, axes: Panels, text: str) -> None:
    """A title for the whole figure, unless the axes were given and may be only a part of it."""
    if given is None or isinstance(given, Figure):
        axes.flat[0].figure.suptitle(text, x=0.015, ha="left", fontsize=SMALL + 2, color=INK)


def badge(ax: Axes, place: NDArray[Any], text: str) -> None:
    ring = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": INK, "lw": 0.6, "alpha": 0.92}
    look: dict[str, Any] = {"ha": "center", "va": "center", "color": INK, "size": SMALL - 2}
    ax.text(place[0], place[1], text, bbox=ring, zorder=5, in_layout=False, **look)


def tag(ax: Axes, place: NDArray[Any], text: str, *, below: bool = False) -> None:
    """A few letters just above or below a place, which can be read on any ground."""
    look: dict[str, Any] = {"ha": "center", "va": "top" if below else "bottom", "size": SMALL - 1}
    look |= {"color": INK, "path_effects": [withStroke(linewidth=2, foreground="white")]}
    look |= {"textcoords": "offset points", "in_layout": False, "zorder": 5, **verbatim([text])}
    ax.annotate(text, (place[0], place[1]), (0, -6 if below else 4), **look)


def notice(ax: Axes, text: str) -> None:
    """Say, in the middle of the axes, why there is nothing to see."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)


def colour_bar(ax: Axes, colours: ScalarMappable, label: str, **options: Any) -> Colorbar:
    options = {"shrink": 0.7, "aspect": 28, "pad": 0.03} | options
    bar = ax.figure.colorbar(colours, ax=ax, **options)
    bar.set_label(label, color=GREY, fontsize=SMALL)
    bar.ax.spines["outline"].set_visible(False)
    bar.ax.tick_params(color=PALE, labelcolor=GREY, labelsize=SMALL)
    return bar


def legend(ax: Axes, entries: Iterable[tuple[Artist, str]], **options: Any) -> None:
    """A legend whose labels are shown as they are, even one that starts with an underscore."""
    handles, labels = zip(*entries, strict=True)
    options.setdefault("fontsize", SMALL)
    texts = ax.legend(handles, [" "] * len(labels), frameon=False, **options).get_texts()
    for text, label in zip(texts, labels, strict=True):
        text.set(text=label, color=INK, **verbatim(labels))
