"""The field that is meant on a grid, mesh or neuron: one of its arrays, or a lens's values."""

from collections.abc import Sized
from typing import Any

import numpy as np

from mapperdist.builders.fields import intrinsic
from mapperdist.builders.fields.field import Field, checked_field, checked_values
from mapperdist.builders.mapper import lenses
from mapperdist.builders.mapper.columns import is_named
from mapperdist.builders.mapper.lenses import Lens, is_several
from mapperdist.builders.mapper.pooled import is_pooled
from mapperdist.builders.readings import state
from mapperdist.builders.sources.attributes import DRAWING
from mapperdist.builders.sources.cells import JOINED, grid_simplices, joined, touching
from mapperdist.builders.sources.domains import Arcs, Domain, Grid, Mesh, Neuron, Other
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import note

_ARCS = {"sublevel": "join tree", "superlevel": "split tree", "reeb": "Reeb graph"}


def chosen_field(
    domain: Domain,
    name: str | None = None,
    lens: Lens | None = None,
    *,
    magnitude: bool = False,
    descriptor: str | None = None,
) -> Field:
    """With no choice made, the only array, or else the usual lens. `descriptor` is what will be
    built. The field's domain is that of the cells' centres if the array is on the cells."""
    if lens is not None and (name is not None or magnitude):
        raise InputError("give a field or a lens, not both")
    if is_several(lens):
        raise InputError("a Reeb graph or a merge tree takes one lens")
    if isinstance(domain, Grid) and lens is not None:
        raise InputError("a field on a grid has its own values, and takes no lens")
    state(*domain.details, source=_noun(domain))
    if isinstance(domain, Arcs) and lens is None:
        _check_arcs(domain, descriptor)
    if isinstance(domain, Grid) or _takes_array(domain, name, lens, magnitude):
        field = _array_field(domain, meant := domain.meant(name, magnitude), magnitude, descriptor)
        if name is None and isinstance(domain, Mesh) and _is_constant(field.values):
            note(
                "constant",
                f"its array {meant!r} is constant, and so shows nothing; for the shape of the "
                "mesh, name a lens (lens= in Python, --lens on the command)",
            )
        return field
    used = ("radial" if isinstance(domain, Neuron) else "height") if lens is None else lens
    used = used.strip().lower() if isinstance(used, str) else used
    values = _lens_values(domain, used)
    with blaming("the lens"):
        if not hasattr(values, "__len__") or len(values) != len(domain.points):
            raise InputError(
                f"it must give a number for each of the {len(domain.points):,} vertices"
            )
        field = _on_mesh(domain, values)
    state(values=_lens_words(domain, used))
    if lens is None:
        _note_usual_lens(domain)
    return field._replace(numbers=domain.numbers) if isinstance(domain, Neuron) else field


def usual_descriptor(
    domain: Domain, name: str | None = None, lens: Lens | None = None, magnitude: bool = False
) -> str:
    """What is built if nothing is asked for: a tree of an array, and a Reeb graph of a shape."""
    if isinstance(domain, Arcs) and lens is None:
        if domain.descriptor is None and domain.arrays:
            note(
                "no fork",
                "TTK's tree has no fork, so its kind does not show, and it was taken for a join "
                "tree; to settle it, name a descriptor (descriptor= in Python, --descriptor on "
                "the command)",
            )
        return domain.descriptor or "sublevel"
    is_array = isinstance(domain, Grid) or _takes_array(domain, name, lens, magnitude)
    return "sublevel" if is_array else "reeb"


def _takes_array(mesh: Mesh, name: str | None, lens: Lens | None, magnitude: bool) -> bool:
    """An array on the cells must be asked for, unless it has no name, as a series' step."""
    return lens is None and (
        name is not None or magnitude or bool(mesh.arrays) or "" in mesh.others
    )


def _array_field(domain: Domain, name: str, magnitude: bool, descriptor: str | None) -> Field:
    values, on_cells, is_vector, _ = domain.others.get(name) or Other(domain.arrays[name])
    if magnitude:
        values = np.abs(values, dtype=float)
        values = np.hypot.reduce(values, axis=-1) if is_vector else values
    words = "the magnitude" if magnitude else "the array" if name else "the values"
    words += f"{' of' if is_vector else ''} {name!r}" if name else ""
    state(values=f"{words} on the cells" if on_cells else words)
    if isinstance(domain, Grid):
        return _on_grid(_cells_of_grid(domain, values) if on_cells else domain, values)
    if not on_cells:
        return _on_mesh(domain, values)
    if descriptor == "reeb":
        raise InputError(
            f"{name!r} is on the cells of a mesh, and so has merge trees but no Reeb graph; move "
            "it to the points, as ParaView's Cell Data to Point Data does"
        )
    values = checked_values(values)
    return _on_mesh(_cells_of_mesh(domain, values), values)


def _is_constant(values: Any) -> bool:
    return bool(np.nanmin(values) == np.nanmax(values))


def _on_mesh(mesh: Mesh, values: Any) -> Field:
    field = checked_field(values, mesh.simplices)._replace(domain=mesh)
    if mesh.twins is None:
        return field
    simplices, left = joined(mesh.simplices, mesh.twins, [field.values])
    if len(left) < len(mesh.twins):
        state(JOINED)
    if len(left):
        state("not joined where coinciding points differ in value")
    return field._replace(simplices=simplices)


def _on_grid(grid: Grid, values: Any) -> Field:
    field = checked_field(values)._replace(domain=grid)
    if grid.shown is None:
        return field
    shape = field.values.shape
    simplices = np.concatenate([block.rows for block in grid_simplices(shape, grid.shown)])
    indices = np.indices(shape, np.int32).reshape(len(shape), -1).T
    numbers: Any = indices if len(shape) > 1 else None
    return field._replace(values=field.values.ravel(), simplices=simplices, numbers=numbers)


def _cells_of_grid(grid: Grid, values: Any) -> Grid:
    terms = list(grid.terms)
    for number, axis in np.ndindex(len(terms), values.ndim):
        if (term := np.moveaxis(terms[number], axis, 0)).shape[0] > 1:
            terms[number] = np.moveaxis((term[1:] + term[:-1]) / 2, 0, axis)
    return Grid(arrays={"": values}, is_xyz=grid.is_xyz, terms=tuple(terms))


def _cells_of_mesh(mesh: Mesh, values: Any) -> Mesh:
    """Their centres, with enough edges for the merge trees of these values."""
    assert mesh.owners is not None
    sums = np.zeros((len(values), mesh.points.shape[1]))
    for corners in mesh.simplices.T:
        np.add.at(sums, mesh.owners, mesh.points[corners])
    counts = np.bincount(mesh.owners, minlength=len(values))[:, None] * mesh.simplices.shape[1]
    centres = np.where(counts, sums / np.maximum(counts, 1), mesh.points[0])
    simplices = mesh.simplices if mesh.twins is None else joined(mesh.simplices, mesh.twins)[0]
    return Mesh(points=centres, simplices=touching(simplices, mesh.owners, values))


def _noun(domain: Domain) -> str:
    if isinstance(domain, Arcs):
        return f"TTK {_ARCS.get(domain.descriptor or '', 'tree')}"
    return (
        "field" if isinstance(domain, Grid) else "neuron" if isinstance(domain, Neuron) else "mesh"
    )


def _check_arcs(arcs: Arcs, descriptor: str | None) -> None:
    if not arcs.arrays:
        raise InputError(
            "it holds the arcs of TTK's graph, but not their values; save them in one .vtm "
            "with the nodes, as ParaView's Group Datasets gives them"
        )
    if {arcs.descriptor, descriptor} == {"sublevel", "superlevel"}:
        assert arcs.descriptor
        note(
            "other tree",
            f"it has the shape of TTK's {_ARCS[arcs.descriptor]}, whose branches are in the "
            f"{arcs.descriptor} tree; its {descriptor} tree has none",
        )


def _note_usual_lens(mesh: Mesh) -> None:
    """The height is a poor guess on a flat mesh, and on one that was made to carry values."""
    choose = "name a lens (lens= in Python, --lens on the command)"
    unused = [
        f"{key!r} is {'a vector' if other.is_vector else 'an array on the cells'}"
        for key, other in mesh.others.items()
        if not other.aside
    ]
    state(*(f"{key!r} {o.aside}" for key, o in mesh.others.items() if o.aside not in ("", DRAWING)))
    if unused:
        length = ", or for a vector's length (magnitude=True in Python, --magnitude on the command)"
        note(
            "height",
            f"took the height, since {' and '.join(unused[:4])}; to settle it, {choose}, or ask "
            "for an array (field= in Python, --field on the command)"
            + (length if mesh.candidates(magnitude=True) else ""),
        )
    elif not isinstance(mesh, Neuron) and not np.ptp(mesh.points_in_use()[:, -1]):
        note("flat", f"the mesh is flat, so its height shows nothing; {choose}")


def _lens_words(mesh: Mesh, lens: Lens) -> str:
    own = {"geodesic": "the mean geodesic distance"}
    if isinstance(mesh, Neuron):
        own |= {"radial": "the distance from the soma", "path": "the path length from the soma"}
    return own[lens] if isinstance(lens, str) and lens in own else lenses.words(lens)


def _lens_values(mesh: Mesh, lens: Lens) -> Any:
    if callable(lens):
        return lens(mesh.points.copy())
    if is_pooled(lens) or is_named(lens):
        raise InputError(f"the lens {lens!s:.40} is for point clouds, and not for meshes")
    hint = "; a mesh also takes geodesic, and a neuron path"
    if isinstance(lens, str):
        if lens == "geodesic":
            return intrinsic.mean_geodesic(mesh.points, mesh.simplices)
        if isinstance(mesh, Neuron) and lens in ("radial", "path"):
            straight = np.linalg.norm(mesh.points - mesh.points[mesh.root], axis=1)
            return straight if lens == "radial" else intrinsic.path_length(mesh, straight)
        if name := next((name for name in mesh.arrays if name.lower() == lens), None):
            hint = f"; {name!r} is a field (field= in Python, --field on the command)"
    elif np.iterable(lens):
        given: Any = lens
        count, width = mesh.points.shape
        if not isinstance(given, Sized) or len(given) != width or count == width:
            return given
        lens = ",".join(map(str, lens))  # a direction
    try:
        parsed = lenses.parse(lens)
    except InputError as error:
        raise InputError(f"{error}{hint}") from None
    used = mesh.points_in_use()
    if isinstance(parsed, int | lenses.Direction):
        return lenses.Frame(used).linear(parsed)(mesh.points)
    if parsed == "radial":
        return lenses.Frame(used).radial(mesh.points)
    return intrinsic.mean_distance(mesh.points, used)
