"""The former name of `marking`."""

from mapperdist.compare.feature import Feature
from mapperdist.compare.result import Distance
from mapperdist.plot.marking import on_data, on_graph

__all__ = ["focus", "on_data", "on_graph"]


def focus(result: Distance) -> Feature | None:
    return result.feature
