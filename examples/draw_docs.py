"""Redraw docs/images: the README's pictures, the ideas, and what the pages' examples draw.

python examples/draw_docs.py [NAME ...]

A name is that of a page, such as tutorial or README. By default all are drawn.
"""

import re
import sys
from contextlib import chdir
from doctest import script_from_examples
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import numpy as np
import pyvista
from matplotlib.figure import Figure
from PIL import Image
from scipy.interpolate import PchipInterpolator, make_interp_spline
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

import mapperdist as md
from mapperdist import plot

DOCS = Path(__file__).resolve().parents[1] / "docs"
# A Python block, and the image that follows it, if one does.
BLOCK = re.compile(r"^```py(?:thon|con)\n(.*?)^```\n(?:\n!\[[^]]*\]\((.*?)\))?", re.M | re.S)

INK, WATER = "#24292f", "#cfe6f5"

# Two plants, as curves through some points.
FIRST = [
    [(0, 0), (0.2, 2), (0, 3.4)],
    [(0, 3.4), (-2.2, 5.6), (-2.2, 9.6), (0, 12)],
    [(0, 3.4), (2.2, 5.6), (2.2, 9.6), (0, 12)],
    [(0, 12), (0.1, 16), (-0.2, 20)],
    [(0, 13.2), (-2.6, 14.8), (-3.4, 18.8)],
    [(0, 13.2), (2.6, 15), (3.4, 19.6)],
]
SECOND = [
    [(-1.8, 0), (-1.2, 1.4), (0, 2.4), (0, 4.2)],
    [(1.8, 0), (1.2, 1.4), (0, 2.4)],
    [(0, 4.2), (-1.8, 6), (-1.8, 9.6), (0, 11.4)],
    [(0, 4.2), (1.8, 6), (1.8, 9.6), (0, 11.4)],
    [(1.9, 7), (3.4, 7.6), (4, 9.2)],
    [(0, 11.4), (0.3, 15), (0.4, 19)],
    [(0, 12.6), (-2.2, 14.6), (-3.4, 20)],
    [(0.2, 14), (2.6, 15.4), (3.6, 18.8)],
]
CACTUS = [
    [(0, 0), (0.1, 9), (0, 18)],
    [(0, 3), (4.2, 4.6), (4.4, 8.4), (0, 10)],
    [(0, 6), (-4.4, 7.4), (-5.2, 14)],
    [(0, 12.4), (3.8, 13.4), (4.8, 16.6)],
]
PEAKS = [(35, 40, 1), (50, 85, 0.8), (100, 105, 0.9), (135, 65, 0.6), (105, 28, 0.7)]  # and heights


def cloud_along(curves, random, noise=0.13):
    parts = []
    for knots in map(np.array, curves):
        lengths = np.r_[0, np.linalg.norm(np.diff(knots, axis=0), axis=1).cumsum()]
        curve = make_interp_spline(lengths, knots, k=2)
        parts.append(curve(np.linspace(0, lengths[-1], int(45 * lengths[-1]))))
    points = np.concatenate(parts)
    return points + random.normal(0, noise, points.shape)


def front_picture():
    """Each cloud, then the map from its graph, with the points in their vertices' colours."""
    random = np.random.default_rng(0)
    clouds = [cloud_along(curves, random) for curves in (FIRST, SECOND)]
    graphs = md.Mapper(lens="y", intervals=20).graphs(clouds)
    result = md.distance(*graphs)

    figure = Figure((13, 4.8), layout="constrained")
    axes = figure.subplots(1, 4, width_ratios=[1, 2.2, 1, 2.2])
    maps = plot.interleaving(result.interleaving, axes[1::2])
    for cloud, graph, ax, panel in zip(clouds, graphs, axes[::2], maps, strict=True):
        vertices = panel.collections[1]
        colours, across = np.zeros((len(cloud), 4)), np.zeros(len(cloud))
        for vertex, members in enumerate(graph.members):
            colours[members] = vertices.get_facecolors()[vertex]
            across[members] = vertices.get_offsets()[vertex, 0]
        facing = np.sign(np.corrcoef(across, cloud[:, 0])[0, 1])
        levels = (cloud[:, 1] - graph.origin) / graph.step
        ax.scatter(facing * cloud[:, 0], levels, 5, colours, linewidths=0)
        ax.set(xlim=(-5, 5), ylim=panel.get_ylim())
        ax.set_axis_off()
        panel.set(frame_on=False, yticks=[], ylabel="")
        panel.title.set_fontsize(14)
    return figure


def solid_along(curves):
    """The surface at a fixed distance from some curves, with its creases smoothed."""
    grid = pyvista.ImageData(dimensions=(81, 111, 21), spacing=[0.2] * 3, origin=(-8, -2, -2))
    spine = np.pad(cloud_along(curves, np.random.default_rng(0), noise=0), [(0, 0), (0, 1)])
    away = KDTree(spine).query(grid.points)[0].reshape(grid.dimensions, order="F")
    surface = grid.contour([1.1], gaussian_filter(away, 2).ravel("F"), compute_scalars=False)
    return np.array(surface.points), surface.regular_faces


def inputs_picture():
    """Four kinds of data, each beside its graph."""
    random = np.random.default_rng(0)
    cloud = cloud_along(SECOND, random) * (1.5, 1)
    rows, columns = np.indices((170, 140))
    field = sum(h * np.exp(-((rows - r) ** 2 + (columns - c) ** 2) / 520) for r, c, h in PEAKS)
    mesh = solid_along(CACTUS)
    sheet = random.uniform(-1, 1, (16000, 2)) * (1, 1.25)
    holes = [np.hypot(*(sheet - at).T) > r for at, r in [((0.15, 0.45), 0.42), ((-0.2, -0.6), 0.3)]]
    sheet = sheet[(np.hypot(*(sheet / (1, 1.25)).T) < 1) & np.all(holes, axis=0)]
    joint = md.Mapper(lens=["x", "y"], combine="joint", intervals=(14, 17), overlap=0.2)
    cases = {
        "Points or an image: mapper graph": (md.Mapper(lens="y", intervals=16).graph(cloud), cloud),
        "A field: merge tree": (md.merge_tree(field, superlevel=True), field),
        "A mesh or a neuron: Reeb graph": (md.reeb_graph(mesh[0][:, 1], mesh[1]), mesh),
        "Two or three lenses: mapper complex": (joint.graph(sheet), sheet),
    }
    figure = Figure((12, 6.2), layout="constrained")
    parts = figure.subfigures(2, 2, wspace=0.12, hspace=0.04)
    for part, (title, case) in zip(parts.flat, cases.items(), strict=True):
        for ax in plot.graph_with_data(*case, part.subplots(1, 2)):
            ax.set_axis_off()
            for scale in ax.child_axes:
                scale.remove()
        remove_colour_bars(part)
        part.suptitle(title, fontsize=13, color=INK)
    return figure


def remove_colour_bars(figure):
    for ax in figure.axes:
        if ax.get_label() == "<colorbar>":
            ax.remove()


def signal_through(turns):
    """A curve that turns at each of some values."""
    return PchipInterpolator(range(len(turns)), turns)(np.arange(60 * len(turns) - 59) / 60)


def idea(graph, data, titles):
    figure = Figure((8, 3.8), layout="constrained")
    axes = plot.graph_with_data(graph, data, figure.subplots(1, 2, width_ratios=[1.4, 1]))
    remove_colour_bars(figure)
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, color=INK)
    axes[0].set_xticks([])
    return figure, *axes


def tree_idea():
    signal = signal_through([10, 3, 6.5, 0, 8.5, 2, 5.5, 4.5, 10])
    titles = "Three pools at height 6", "Three branches at height 6"
    figure, land, tree = idea(md.merge_tree(signal), signal, titles)
    land.fill_between(range(len(signal)), signal, 6, signal < 6, color=WATER, zorder=0)
    tree.axhline(6, color=WATER, linewidth=3, zorder=0)
    land.set(ylim=tree.get_ylim(), ylabel="height")
    tree.set_ylabel("")
    return figure


def reeb_idea():
    mesh = solid_along(CACTUS)
    titles = "A surface, coloured by height", "Its Reeb graph"
    figure, solid, graph = idea(md.reeb_graph(mesh[0][:, 1], mesh[1]), mesh, titles)
    solid.set_aspect("equal", adjustable="box", anchor="C")
    solid.set(ylim=graph.get_ylim(), ylabel="height")
    graph.set_ylabel("")
    return figure


def mapper_idea():
    cloud = cloud_along(CACTUS, np.random.default_rng(0), noise=0.2)
    found = md.Mapper(lens="y", intervals=12).graph(cloud)
    figure, points, graph = idea(found, cloud, ("Points, in 12 slices", "Their mapper graph"))
    for middle in found.origin + found.step * np.arange(0, 12, 2):
        points.axhspan(middle - found.step / 2, middle + found.step / 2, color="#e6edf3", zorder=0)
    points.set_aspect("equal", adjustable="box", anchor="C")
    points.set(ylim=found.origin + found.step * np.array(graph.get_ylim()), ylabel="height")
    graph.child_axes[0].remove()
    return figure


def smoothing_idea():
    graph = md.ReebGraph([0, 2, 6, 8, 13, 10], [(0, 1), (1, 2), (1, 2), (2, 3), (3, 4), (3, 5)])
    figure = Figure((8, 3.4), layout="constrained")
    axes = figure.subplots(1, 3, sharey=True)
    for n, ax in enumerate(axes):
        plot.graph(graph.smoothing(n).graph, ax).set_ylabel("")
        ax.set_title(f"smoothed by {n}" if n else "A graph", color=INK)
    axes[0].set_ylabel("height")
    return figure


def choice_idea():
    before = signal_through([11, 3, 7, 0, 10, 2, 11])
    ripples = 0.75 * np.sin(np.arange(len(before)) / 1.6)
    changes = {
        "One large change": signal_through([11, 3, 7, -3, 10, 2, 11]),
        "Many small changes": before + ripples,
        "Valleys swap places": signal_through([11, 0, 10, 2, 7, 3, 11]),
    }
    figure = Figure((9.5, 3.8), layout="constrained")
    axes = figure.subplots(1, 3, sharey=True)
    for ax, (title, after) in zip(axes, changes.items(), strict=True):
        pair = md.merge_tree(before), md.merge_tree(after)
        measures = {
            "interleaving distance": md.distance(*pair).value,
            "barcode bound": md.barcode_bound(*pair),
            "Wasserstein distance": md.wasserstein(*pair),
        }
        ax.plot(before, color="#c4ccd4", linewidth=4, label="before")
        ax.plot(after, color="#0072b2", linewidth=1.3, label="after")
        lines = "\n".join(f"{name} {value:.1f}" for name, value in measures.items())
        ax.set_xlabel(lines, loc="right", fontsize=11, color=INK, linespacing=1.5)
        ax.set(xticks=[], title=title)
        ax.spines[["top", "right", "bottom"]].set_visible(False)
    axes[2].legend(frameon=False, loc="lower right")
    return figure


def save(figure, path, *, palette=True):
    """Write a PNG. With a palette it is a third of the size, and a gradient shows bands."""
    figure.savefig(buffer := BytesIO(), dpi=130 if palette else 110)
    image = Image.open(buffer).convert("RGB")
    (image.quantize(256, Image.Quantize.MAXCOVERAGE) if palette else image).save(
        path, optimize=True
    )
    print(f"{path.relative_to(DOCS.parent)}: {path.stat().st_size // 1000} kB")


def draw_readme():
    save(front_picture(), DOCS / "images" / "interleaving.png")
    save(inputs_picture(), DOCS / "images" / "inputs.png", palette=False)


def draw_ideas():
    for draw in tree_idea, reeb_idea, mapper_idea, smoothing_idea, choice_idea:
        path = DOCS / "images" / f"ideas-{draw.__name__.removesuffix('_idea')}.png"
        save(draw(), path, palette=draw not in (reeb_idea, mapper_idea))


def draw_examples(page):
    """Run a page's blocks, if an image follows any of them."""
    blocks, names = BLOCK.findall(page.read_text("utf-8")), {}
    with TemporaryDirectory() as folder, chdir(folder):
        while any(image for _, image in blocks):
            code, image = blocks.pop(0)
            exec(script_from_examples(code) if code.startswith(">>>") else code, names)
            if image:
                save(plt.gcf(), DOCS / image)
            plt.close("all")


def main():
    plt.switch_backend("agg")
    work = {page.stem: partial(draw_examples, page) for page in sorted(DOCS.glob("*.md"))}
    work |= {"README": draw_readme, "ideas": draw_ideas}
    for name in sys.argv[1:] or work:
        work[name]()


if __name__ == "__main__":
    main()
