"""Pixels as the decoders hand them over: a grey value each, and which are opaque."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.errors import InputError

Pixels = NDArray[Any]

ORIENTATION = 0x0112  # the tag, in EXIF and in TIFF
_LUMA = 299, 587, 114  # thousandths of red, green and blue, as in ITU-R BT.601


class Picture(NamedTuple):
    """An image, or a stack of them. `opaque` is None if the file has no transparency."""

    grey: Pixels
    opaque: NDArray[np.bool_] | None = None

    def upright(self, orientation: int | None) -> "Picture":
        """Undo the turn or reflection that an orientation tag records."""

        def turned(pixels: Pixels) -> Pixels:
            pixels = pixels.swapaxes(-2, -1) if orientation in (5, 6, 7, 8) else pixels
            pixels = pixels[..., ::-1, :] if orientation in (3, 4, 7, 8) else pixels
            return pixels[..., ::-1] if orientation in (2, 3, 6, 7) else pixels

        return Picture(turned(self.grey), None if self.opaque is None else turned(self.opaque))


def from_samples(samples: Pixels) -> Picture:
    """The last axis holds grey, or red, green and blue; either may be followed by alpha."""
    count = samples.shape[-1]
    grey = samples[..., 0] if count < 3 else luma(samples)
    return Picture(grey, None if count % 2 else samples[..., -1] > samples[..., -1].max() / 2)


def luma(colours: Pixels) -> Pixels:
    """Eight bits stay eight bits, unless rounding would leave nothing of the picture."""
    exact = np.zeros(colours.shape[:-1])
    for channel, weight in enumerate(_LUMA):
        exact += colours[..., channel] * np.float64(weight)
    exact /= sum(_LUMA)
    if colours.dtype != np.uint8:
        return exact
    rounded = (exact + 0.5).astype(np.uint8)
    return rounded if np.ptp(rounded) or not np.ptp(exact) else exact


def stacked(pictures: list[Picture]) -> Picture:
    """Images and stacks of one size, one after another. A single slice is an image."""
    size = pictures[0].grey.shape[-2:]
    if any(grey.shape[-2:] != size for grey, _ in pictures):
        raise InputError("the pages of the TIFF differ in size, so they are not a stack of slices")

    def joined(parts: list[Pixels]) -> Pixels:
        slices = [part.reshape(-1, *size) for part in parts]
        stack = np.concatenate(slices) if len(slices) > 1 else slices[0]
        return stack if len(stack) > 1 else stack[0]

    grey = joined([grey for grey, _ in pictures])
    if all(opaque is None for _, opaque in pictures):
        return Picture(grey)
    masks = [np.ones(part.shape, bool) if mask is None else mask for part, mask in pictures]
    return Picture(grey, joined(masks))


def check_pixels(pixels: int, limit: int) -> None:
    if pixels > limit:
        raise too_many_pixels(limit)


def too_many_pixels(limit: int) -> InputError:
    return InputError(f"the image is over the limit of {limit:,} pixels")
