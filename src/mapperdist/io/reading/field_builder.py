"""The builder of merge trees and Reeb graphs, for fields, meshes and neurons."""

import os
from pathlib import Path
from typing import Any

from mapperdist.builders.mapper import Mapper
from mapperdist.builders.sources import Mask, Network, Points, Saved, Scalars
from mapperdist.builders.sources.domains import OWN_LENSES, Domain
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.io.reading.options import Options, changed_settings
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note


def check_options_apply(kinds: set[type], options: Options) -> None:
    has_fields, mapper = Scalars in kinds, options.get("mapper") or Mapper()
    lens = options.get("lens")
    if isinstance(lens, str) and lens in OWN_LENSES and kinds - {Saved} != {Scalars}:
        raise InputError(f"the lens {lens} is for Reeb graphs and trees of meshes and neurons")
    if not has_fields and (options.get("field") is not None or options.get("simplify")):
        cure = "; an array or an image is a field only with a descriptor, such as sublevel"
        note(
            "field",
            "no tree or Reeb graph is built, so there is no field to pick or to simplify"
            + (cure if kinds & {Points, Mask} else ""),
        )
    if not has_fields and options.get("descriptor") not in (None, "mapper"):
        note("descriptor", "every input is a graph already, so the descriptor changes nothing")
    unused = changed_settings(mapper) - {"lens", "components"} or options.get("step")
    if has_fields and unused and not kinds & {Points, Mask, Network}:
        note(
            "mapper",
            "Reeb graphs and merge trees keep their real values, so the settings of a mapper "
            "change nothing, but for the lens and the components; see --descriptor mapper",
        )


def graph_of(domain: Domain, options: Options) -> ReebGraph:
    from mapperdist.builders.fields import choice, merge_tree, reeb_graph  # Numba is slow to load

    name, lens, simplify = options.get("field"), _lens(options), options.get("simplify") or 0
    usual = "sublevel" if choice.takes_array(domain, name, lens) else "reeb"
    descriptor = options.get("descriptor") or ("sublevel" if options.get("merge_tree") else usual)
    if descriptor != "reeb":
        is_superlevel = descriptor == "superlevel"
        return merge_tree(
            domain, superlevel=is_superlevel, simplify=simplify, field=name, lens=lens
        )
    if options.get("merge_tree"):
        raise InputError("a merge tree is asked for, so the descriptor is sublevel or superlevel")
    if simplify:
        raise InputError(
            "only merge trees are simplified; use the descriptor sublevel or superlevel"
        )
    return reeb_graph(domain, field=name, lens=lens)


def _lens(options: Options) -> Any:
    """`lens=` is a mesh's lens, unless it names the points behind another tool's graph."""
    lens: Any = options.get("lens")
    is_file = isinstance(lens, str | os.PathLike) and Path(lens).is_file()
    if lens is None or is_file or isinstance(lens, dict):
        lens = (options.get("mapper") or Mapper()).lens
    return lens
