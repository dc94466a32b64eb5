"""Complexes on one grid."""

from collections.abc import Sequence

import numpy as np

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.scales import levels


def on_one_scale(
    complexes: Sequence[MapperComplex], names: Sequence[str], present: list[int]
) -> list[MapperComplex]:
    """Each lens is put on one scale as a graph's would be."""
    sides = [
        levels.on_one_scale(
            [_side(each, lens) for each in complexes],
            [f"{name} (lens {lens})" for name in names],
            present,
        )
        for lens in range(complexes[0].n_lenses)
    ]
    aligned = list(complexes)
    for i in present:
        own, old = [side[i] for side in sides], complexes[i]
        step, origin = zip(*((side.step, side.origin) for side in own), strict=True)
        if (step, origin) != (old.step, old.origin):
            shift = [side.levels[0] for side in own] - old.levels.min(axis=0)
            aligned[i] = old.replace(levels=old.levels + shift, step=step, origin=origin)
    return aligned


def _side(whole: MapperComplex, lens: int) -> levels.LensRange:
    own = whole.levels[:, lens]
    return levels.LensRange(
        np.array([own.min(), own.max()] if len(own) else []),
        step=whole.step[lens],
        origin=whole.origin[lens],
        scaled_to=whole.scaled_to[lens] if whole.scaled_to else None,
        is_nerve=whole.members is not None,
    )
