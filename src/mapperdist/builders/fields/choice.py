"""The field that is meant on a grid, mesh or neuron: one of its arrays, or a lens's values."""

from collections.abc import Sized
from typing import Any

import numpy as np

from mapperdist.builders.fields import intrinsic
from mapperdist.builders.fields.field import Field, checked_field
from mapperdist.builders.mapper import lenses
from mapperdist.builders.mapper.lenses import Lens, is_several
from mapperdist.builders.sources.domains import Domain, Grid, Mesh, Neuron
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import note


def chosen_field(domain: Domain, name: str | None = None, lens: Lens | None = None) -> Field:
    """With no choice made, the only array, or else the usual lens."""
    if name is not None and lens is not None:
        raise InputError("give a field or a lens, not both")
    if is_several(lens):
        raise InputError("a Reeb graph or a merge tree takes one lens")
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
    if lens is None:
        _note_usual_lens(domain)
    return field._replace(numbers=domain.numbers) if isinstance(domain, Neuron) else field


def takes_array(domain: Domain, name: str | None, lens: Lens | None) -> bool:
    """Whether these choices mean one of the arrays, and not a lens."""
    return isinstance(domain, Grid) or name is not None or (lens is None and bool(domain.arrays))


def _note_usual_lens(mesh: Mesh) -> None:
    """The height is a poor guess on a flat mesh, and on one that was made to carry values."""
    choose = "name a lens (lens= in Python, --lens on the command)"
    if mesh.others:
        note("height", f"took the height, since {mesh.unusable()}; to settle it, {choose}")
    elif not isinstance(mesh, Neuron) and not np.ptp(mesh.points_in_use()[:, -1]):
        note("flat", f"the mesh is flat, so its height shows nothing; {choose}")


def _lens_values(mesh: Mesh, lens: Lens | None) -> Any:
    if callable(lens):
        return lens(mesh.points.copy())
    if lens is None:
        lens = "radial" if isinstance(mesh, Neuron) else "height"
    hint = "; a mesh also takes geodesic, and a neuron path"
    if isinstance(lens, str):
        lens = lens.strip().lower()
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
    if parsed == "eccentricity":
        return intrinsic.mean_distance(mesh.points, used)
    raise InputError(f"the lens {parsed} is for point clouds, and not for meshes")
