"""Save small outputs of tools that do not install beside current NumPy and NetworkX.

Run `python make.py tda-mapper` or `python make.py giotto-tda` where that tool is installed.
"""

import json
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
from sklearn.cluster import DBSCAN

angles = np.random.default_rng(0).permutation(40) * np.pi / 20
ring = np.column_stack([np.cos(angles), np.sin(angles)])
stick = np.column_stack([np.zeros(8), np.linspace(4.2, 5, 8)])
CLOUDS = {"ring": (ring, 5), "gap": (np.vstack([ring, stick, [[9, 0.1]]]), 9)}
CLUSTERER = DBSCAN(eps=0.25, min_samples=2)

dumbbell = np.vstack([ring / 9, ring / 9 + (0, 2), np.linspace([0, 0], [0, 2], 10)])
VARIANTS = {
    "tda-mapper": {
        "proximity": (ring[np.argsort(angles)], 8, 0.65, {"algorithm": "proximity"}),
        "default overlap": (ring, 5, None, {}),
        "two lenses": (ring, 4, 0.3, {"lenses": 2}),
    },
    "giotto-tda": {
        "contracted": (dumbbell, 10, 0.8, {"contract_nodes": True}),
        "two lenses": (ring, 4, 0.3, {"lenses": 2}),
    },
}


def tda_mapper(points, intervals, overlap=0.3, lenses=1, algorithm="standard"):
    from networkx import node_link_data
    from tdamapper.core import mapper_graph
    from tdamapper.cover import CubicalCover

    cover = CubicalCover(intervals, overlap, algorithm=algorithm)
    return node_link_data(mapper_graph(points, points[:, -lenses:], cover, CLUSTERER))


def giotto_tda(points, intervals, overlap=0.3, lenses=1, **options):
    from gtda.mapper import CubicalCover, Projection, make_mapper_pipeline

    cover = CubicalCover(n_intervals=intervals, overlap_frac=overlap)
    lens = Projection([0, 1][-lenses:])
    pipeline = make_mapper_pipeline(filter_func=lens, cover=cover, clusterer=CLUSTERER, **options)
    graph = pipeline.fit_transform(points)
    attributes = {key: graph.vs[key] for key in graph.vs.attributes()}
    return {"n": graph.vcount(), "edges": graph.get_edgelist(), "vertex_attrs": attributes}


if __name__ == "__main__":
    tool = sys.argv[1]
    run = {"tda-mapper": tda_mapper, "giotto-tda": giotto_tda}[tool]
    saved = {"version": version(tool)} | {
        name: {"lens": points[:, 1].round(8), "cover": (n, 0.3), "graph": run(points, n)}
        for name, (points, n) in CLOUDS.items()
    }
    for name, (points, n, overlap, options) in VARIANTS[tool].items():
        lens = points[:, -options.get("lenses", 1) :].squeeze().round(8)
        made = run(points, n, overlap, **options)
        saved[name] = {"lens": lens, "cover": (n, overlap), "graph": made}
    text = json.dumps(saved, default=lambda array: array.tolist())
    Path(__file__).with_name(f"{tool}.json").write_text(text + "\n")
