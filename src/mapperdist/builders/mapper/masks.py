"""The mapper graph of an image or a voxel mask: the connected components of bands of the lens."""

from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.cover import Intervals, Span, span_of
from mapperdist.builders.mapper import lenses, pixel_boxes
from mapperdist.builders.mapper.components import Rule, chosen, note_dropped
from mapperdist.builders.mapper.lenses import Direction, Frame, Parsed
from mapperdist.builders.mapper.pixel_boxes import PixelBoxes
from mapperdist.builders.mapper.pooled import Applier
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

_TOUCHING = 1e-9  # in steps: rounding must not decide whether a pixel reaches a band


def coordinates(indices: NDArray[Any], shape: tuple[int, ...]) -> Floats:
    """Turn array indices ([slice,] row, column) into (x, y[, z]), with the first row on top."""
    points = indices[:, ::-1].astype(float)
    points[:, 1] = shape[-2] - 1 - points[:, 1]
    return points


class _Layout(NamedTuple):
    boxes: PixelBoxes
    pairs: Ints
    contacts: PixelBoxes

    @staticmethod
    def of(solid: PixelBoxes) -> "_Layout":
        pairs = solid.contacts()
        return _Layout(solid, pairs, solid.shared(pairs))


class Pixels:
    """The components of a mask that a rule keeps. The lens is taken at the corners of pixels."""

    def __init__(self, mask: NDArray[np.bool_], rule: Rule) -> None:
        self._shape, self.dimension = mask.shape, mask.ndim
        self._runs = pixel_boxes.runs(mask)
        if self.empty:
            note("blank", "the image has no foreground, so its graph is empty")
        elif rule != "all":
            self._keep(rule)

    @property
    def empty(self) -> bool:
        return not len(self._runs.least)

    def read(self, lens: Parsed) -> Parsed:
        """Plain numbers, one for each coordinate, are a direction."""
        if isinstance(lens, np.ndarray) and lens.shape == (self.dimension,):
            return lenses.direction(lens)
        return lens

    def span(self, lens: Parsed) -> Span:
        at_corners, layout = self._resolve(lens)
        return span_of(_spans(at_corners, layout.boxes))

    def graph(self, lens: Parsed, axis_of: Callable[[Span], Intervals]) -> MapperGraph:
        axis, bands = self._bands(*self._resolve(lens), axis_of)
        return MapperGraph(bands.levels, bands.edges, **axis.units())

    def holders(self, lens: Parsed, axis_of: Callable[[Span], Intervals]) -> tuple[Ints, Ints]:
        """The indices of the pixels that are kept, and the vertex that holds each one's middle."""
        at_corners, layout = self._resolve(lens)
        axis, bands = self._bands(at_corners, layout, axis_of)
        pixels = layout.boxes.cut(np.arange(self._shape[-1]))
        box = np.repeat(np.arange(len(layout.boxes.least)), layout.boxes.lengths)
        middles = _spans(at_corners, pixels).mean(axis=0)
        return pixels.least, bands.vertex_at(box, np.add(*axis.meeting(middles, middles)) // 2)

    @staticmethod
    def _bands(
        at_corners: Callable[[Ints], Floats], layout: _Layout, axis_of: Callable[[Span], Intervals]
    ) -> tuple[Intervals, pixel_boxes.Bands]:
        spans = [_spans(at_corners, solid) for solid in (layout.boxes, layout.contacts)]
        axis = axis_of(span_of(spans[0]))
        reach, contact_reach = (
            np.column_stack(axis.meeting(low, high, _TOUCHING * axis.step)) for low, high in spans
        )
        return axis, pixel_boxes.bands(reach, layout.pairs, contact_reach)

    def _keep(self, rule: Rule) -> None:
        component = pixel_boxes.components(len(self._runs.least), self._layout.pairs)
        sizes = np.bincount(component, self._runs.lengths).astype(np.int64)
        kept = chosen(sizes, rule)
        if not kept.all():
            self._runs = self._runs.take(kept[component])
            del self._layout
            share = f"{sizes[kept].sum():,} of {counted(sizes.sum(), 'pixel')}"
            note_dropped(int(kept.sum()), len(kept), share)

    @cached_property
    def _layout(self) -> _Layout:
        return _Layout.of(self._runs)

    @cached_property
    def _pixels(self) -> PixelBoxes:
        return self._runs.cut(np.arange(self._shape[-1]))

    @cached_property
    def _apply(self) -> Applier:
        return Applier(coordinates(self._pixels.least, self._shape))

    @cached_property
    def _frame(self) -> Frame:
        """Two points stand for a run: they have the same moments, up to the third."""
        lengths = self._runs.lengths.astype(float)
        middles = (self._runs.least + self._runs.greatest - 1) / 2
        spread = np.zeros_like(middles)
        spread[:, -1] = np.sqrt((lengths**2 - 1) / 12)
        points = np.concatenate([middles - spread, middles + spread])
        return Frame(coordinates(points, self._shape), np.tile(lengths, 2))

    def _resolve(self, lens: Parsed) -> tuple[Callable[[Ints], Floats], _Layout]:
        """The lens as a function of corners, and boxes along which it only rises or falls."""
        if isinstance(lens, int | Direction):
            linear = self._frame.linear(lens)
            return lambda corners: linear(self._place(corners)), self._layout
        if isinstance(lens, str) and lens == "radial":
            nearest_line = np.array([round(self._frame.centroid[0] + 0.5)])
            halves = _Layout.of(self._runs.cut(nearest_line))
            return lambda corners: self._frame.radial(self._place(corners)), halves
        field = self._eccentricity() if isinstance(lens, str) else self._averaged(lens)
        return lambda corners: field[tuple(corners.T)], _Layout.of(self._pixels)

    def _place(self, corners: Ints) -> Floats:
        return coordinates(corners - 0.5, self._shape)

    def _eccentricity(self) -> Floats:
        """The mean distance from each corner to the pixels."""
        from scipy.signal import fftconvolve

        solid = np.zeros(self._shape)
        solid[tuple(self._pixels.least.T)] = 1 / len(self._pixels.least)
        offsets = np.ix_(*(np.arange(-size, size) + 0.5 for size in self._shape))
        return fftconvolve(np.sqrt(sum(offset**2 for offset in offsets)), solid, mode="valid")

    def _averaged(self, lens: Parsed) -> Floats:
        """A lens given on pixels, as the mean at each corner of the pixels that meet there."""
        pixels = self._pixels.least
        if callable(lens):
            given = self._apply(lens)
        elif np.shape(lens) == self._shape:
            given = np.asarray(lens)[tuple(pixels.T)]
        else:
            raise InputError(f"the lens has shape {np.shape(lens)}, and the mask {self._shape}")
        values = lenses.one_value_each(given, len(pixels), "pixels")
        total, count = np.zeros((2, *np.add(self._shape, 1)))
        for corner in product((0, 1), repeat=len(self._shape)):
            total[tuple((pixels + corner).T)] += values
            count[tuple((pixels + corner).T)] += 1
        return total / np.maximum(count, 1)


def _spans(at_corners: Callable[[Ints], Floats], solid: PixelBoxes) -> Floats:
    """The least and greatest lens value on each box."""
    values = np.array(
        [
            at_corners(np.where(corner, solid.greatest, solid.least))
            for corner in product((False, True), repeat=solid.least.shape[1])
        ]
    )
    return np.array([values.min(axis=0), values.max(axis=0)])
