"""Redraw docs/images: the picture on the README, and those that the pages' own examples make.

python examples/draw_docs.py
"""

import re
from contextlib import chdir
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.interpolate import make_interp_spline

import mapperdist as md
from mapperdist import plot

DOCS = Path(__file__).resolve().parents[1] / "docs"
# A Python block, and the image that follows it, if one does.
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n!\[[^]]*\]\((.*?)\))?", re.MULTILINE | re.DOTALL)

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


def cloud_along(curves, random):
    parts = []
    for knots in map(np.array, curves):
        lengths = np.r_[0, np.linalg.norm(np.diff(knots, axis=0), axis=1).cumsum()]
        curve = make_interp_spline(lengths, knots, k=2)
        parts.append(curve(np.linspace(0, lengths[-1], int(45 * lengths[-1]))))
    points = np.concatenate(parts)
    return points + random.normal(0, 0.13, points.shape)


def front_picture():
    """Each cloud, then the map from its graph, with the points in their vertices' colours."""
    random = np.random.default_rng(0)
    clouds = [cloud_along(curves, random) for curves in (FIRST, SECOND)]
    graphs = md.Mapper(lens="y", intervals=20).graphs(clouds)
    result = md.distance(*graphs)

    figure = Figure((13, 4.8), layout="constrained")
    axes = figure.subplots(1, 4, width_ratios=[1, 2.2, 1, 2.2])
    maps = plot.interleaving(result, axes[1::2])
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


def save(figure, path):
    """Write a PNG with a palette, which is a third of the size."""
    figure.savefig(buffer := BytesIO(), dpi=130)
    image = Image.open(buffer).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    print(f"{path.relative_to(DOCS.parent)}: {path.stat().st_size // 1000} kB")


def main():
    plt.switch_backend("agg")
    save(front_picture(), DOCS / "images" / "interleaving.png")
    for page in "tutorial.md", "significance.md", "pictures.md":
        names = {}
        with TemporaryDirectory() as folder, chdir(folder):
            for code, image in BLOCK.findall((DOCS / page).read_text("utf-8")):
                exec(code, names)
                if image:
                    save(plt.gcf(), DOCS / image)
                plt.close("all")


if __name__ == "__main__":
    main()
