"""Views: one item seen through several lenses."""

from dataclasses import dataclass
from typing import Literal

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import check_choice
from mapperdist.support.errors import InputError
from mapperdist.support.pickling import picklable

AnyGraph = MapperGraph | ReebGraph | MapperComplex


@picklable
@dataclass(frozen=True)
class Views:
    """The graphs of one item under several lenses.

    The distance from a to b is the least, over the poses p, of the sum or the maximum over i of
    the distance from ``a.graphs[i]`` to ``b.graphs[p[i]]``.

    Parameters
    ----------
    graphs : list of MapperGraph, ReebGraph or MapperComplex
        One graph for each lens.
    combine : {"sum", "max"}, default "sum"
        How the lenses' distances give the item's.
    poses : list of list of int, optional
        For each way to turn or mirror the item, the graph that each lens then shows. By default
        there is one pose, which leaves each in place. Poses may all be shorter than `graphs`; the
        graphs past their length are seen only in other poses.

    Attributes
    ----------
    graphs, combine, poses
        The parameters of those names, with tuples for lists.

    Raises
    ------
    InputError
        If there is no graph, or a pose does not name different graphs.

    Examples
    --------
    >>> short, tall = md.examples.line(0, 1), md.examples.line(0, 3)
    >>> pair = [md.Views([short, short]), md.Views([tall, tall])]
    >>> md.pairwise_distances(pair).upper[0, 1].item()
    4.0
    """

    graphs: tuple[AnyGraph, ...]
    combine: Literal["sum", "max"] = "sum"
    poses: tuple[tuple[int, ...], ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "graphs", tuple(self.graphs))
        in_place = tuple(range(len(self.graphs)))
        object.__setattr__(self, "poses", tuple(map(tuple, self.poses)) or (in_place,))
        if not self.graphs or not all(isinstance(graph, AnyGraph) for graph in self.graphs):
            raise InputError(
                "graphs must hold one MapperGraph, ReebGraph or MapperComplex for each lens"
            )
        check_choice("combine", self.combine, "sum", "max")
        for pose in self.poses:
            if not 0 < len(pose) == len(self.poses[0]) == len(set(pose) & set(in_place)):
                raise InputError(
                    f"the pose {pose} must be as long as the first, and name different graphs "
                    f"from 0 to {len(in_place) - 1}"
                )


Item = AnyGraph | Views  # what a collection holds
