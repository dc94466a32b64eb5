"""What a picture says of its inputs: their names, how they were read, and what was left out."""

from collections.abc import Sequence
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mapperdist.builders.readings import reading_of
from mapperdist.compare.result import Distance
from mapperdist.graphs.views import Item
from mapperdist.plot import style
from mapperdist.plot.names import printable, shortened, verbatim
from mapperdist.support.errors import InputError

Names = Sequence[str] | None

_LETTERS_AN_INCH = 15


def side_name(side: int, names: Names, most: int = 40) -> str:
    """Such as "F: ill.csv". Titles and explanations go by the letter."""
    if names is None:
        return "FG"[side]
    if isinstance(names, str) or not isinstance(names, Sequence) or len(names) != 2:
        raise InputError("names must be a pair: what to call each of the two graphs")
    return f"{'FG'[side]}: {shortened(names[side], most)}"


def name_panel(ax: Axes, side: int, names: Names) -> None:
    text = side_name(side, names, 28)
    style.title(ax, text, loc="left", **verbatim([text]))


def readings(given: style.Target | style.Targets, ax: Axes, graphs: Sequence[Item]) -> None:
    """Say at the foot of the figure how one graph or two were built, unless the axes were given
    and may be only a part of it."""
    if not (given is None or isinstance(given, Figure)):
        return
    labels = [*map(reading_of, graphs)]
    subjects = ["Both read" if len(graphs) > 1 else "Read"] if len({*labels}) == 1 else ["F", "G"]
    lines = [f"{who}: {printable(way)}" for who, way in zip(subjects, labels, strict=False) if way]
    if lines:
        width = int(_LETTERS_AN_INCH * ax.figure.bbox.width / ax.figure.dpi)
        text = "\n".join(fill(line, width, max_lines=4) for line in lines)
        look = {"ha": "left", "fontsize": style.SMALL - 1, "color": style.GREY} | verbatim(lines)
        ax.figure.supxlabel(text, x=0.015, **look)


def before_simplifying(result: Distance) -> str:
    """The bounds that hold for the graphs as they were, or nothing if they are unchanged."""
    if not (result.f.rounding or result.g.rounding):
        return ""
    low, high = (style.number(bound, digits=6) for bound in result.reeb_bounds)
    return "" if low == high else f" (before simplifying or rounding, from {low} to {high})"
