"""Named settings, and the way in which the paper's scripts give a vertex its level."""

from typing import Any

import numpy as np

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import check_choice
from mapperdist.support.arrays import Floats

PRESETS = ("paper", "letters", "shapes")


def settings_of(name: str) -> dict[str, Any]:
    check_choice("the preset", name, *PRESETS)
    if name == "shapes":  # chosen by examples/choose_shapes_preset.py
        return {"lens": ("pca", "pca:0,1", "radial"), "intervals": 41, "overlap": 0.5}

    from sklearn.cluster import DBSCAN

    common = {"intervals": 5, "components": "largest", "heights": name}
    if name == "paper":
        return common | {"lens": "x", "overlap": 0.3, "clusterer": DBSCAN(eps=3, min_samples=5)}
    return common | {"lens": "y", "overlap": 0.2, "clusterer": DBSCAN(eps=0.1, min_samples=3)}


def at_mean_heights(graph: MapperGraph, values: Floats, script: str) -> MapperGraph:
    """Move each vertex to the mean lens value of its members, truncating as a script does."""
    per_unit, top = (1, 20) if script == "paper" else (20, 10)
    if not graph.members:
        return graph.replace(scaled_to=top + 1)
    heights = [int(values[points].mean() * per_unit) for points in graph.members]
    low, extent = min(heights), max(heights) - min(heights) or 1
    fractions = [(height - low) / extent for height in heights]
    if script == "paper":
        fractions = [round(fraction, 2) for fraction in fractions]
    return graph.replace(
        levels=np.array([int(fraction * top) for fraction in fractions]),
        step=extent / per_unit / top,
        origin=low / per_unit,
        scaled_to=top + 1,
    )
