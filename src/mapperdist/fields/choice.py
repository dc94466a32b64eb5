"""The field that is meant on a grid, mesh or neuron: one of its arrays, or a lens's values."""

from typing import Any

import numpy as np

from mapperdist.errors import InputError, blaming
from mapperdist.fields import geometry
from mapperdist.fields.field import Field, checked_field
from mapperdist.mapper import lenses
from mapperdist.mapper.lenses import Lens
from mapperdist.sources.domains import Domain, Grid, Mesh, Neuron


def chosen_field(domain: Domain, name: str | None = None, lens: Lens | None = None) -> Field:
    """With no choice made, the only array, or else the usual lens."""
    if name is not None and lens is not None:
        raise InputError("give a field or a lens, not both")
    if isinstance(domain, Grid):
        if lens is not None:
            raise InputError("a field on a grid has its own values, and takes no lens")
        return checked_field(domain.array(name))
    if takes_array(domain, name, lens):
        return checked_field(domain.array(name), domain.simplices)
    values = _lens_values(domain, lens)
    with blaming("the lens"):
        if not hasattr(values, "__len__") or len(values) != len(domain.points):
            raise InputError(
                f"it must give a number for each of the {len(domain.points):,} vertices"
            )
        field = checked_field(values, domain.simplices)
    return field._replace(numbers=domain.numbers) if isinstance(domain, Neuron) else field


def takes_array(domain: Domain, name: str | None, lens: Lens | None) -> bool:
    """Whether these choices mean one of the arrays, and not a lens."""
    return isinstance(domain, Grid) or name is not None or (lens is None and bool(domain.arrays))


def _lens_values(mesh: Mesh, lens: Lens | None) -> Any:
    if callable(lens):
        return lens(mesh.points.copy())
    if lens is None:
        lens = "radial" if isinstance(mesh, Neuron) else "height"
    if isinstance(lens, str):
        lens = lens.strip().lower()
        if lens == "geodesic":
            return geometry.mean_geodesic(mesh.points, mesh.simplices)
        if isinstance(mesh, Neuron) and lens in ("radial", "path"):
            straight = np.linalg.norm(mesh.points - mesh.points[mesh.root], axis=1)
            return straight if lens == "radial" else geometry.path_length(mesh, straight)
    elif np.iterable(lens):
        return lens
    try:
        parsed = lenses.parse(lens)
    except InputError as error:
        raise InputError(f"{error}; a mesh also takes geodesic, and a neuron path") from None
    used = mesh.points_in_use()
    if isinstance(parsed, int | lenses.Direction):
        return lenses.Frame(used).linear(parsed)(mesh.points)
    if parsed == "radial":
        return lenses.Frame(used).radial(mesh.points)
    if parsed == "eccentricity":
        return geometry.mean_distance(mesh.points, used)
    raise InputError(f"the lens {parsed} is for point clouds, and not for meshes")
