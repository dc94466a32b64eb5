"""The holes in a TIFF of measurements, in each of the ways in which GDAL records them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION

from mapperdist.io.formats.fill_values import is_value, nodata_in
from mapperdist.io.formats.pixels import Pixels
from mapperdist.io.formats.text import decode, read_bytes
from mapperdist.support.errors import InputError

Flags = NDArray[np.bool_]

_NODATA = "GDAL_NODATA"


def has_data(part: Any, grey: Pixels) -> Flags | None:
    """For the slices of a page or a series, which pixels hold data; None if it does not say."""
    key = part.keyframe
    found = []
    if _NODATA in key.tags:
        found.append(~is_value(grey, nodata_in(key.tags.valueof(_NODATA))))
    pages = list(getattr(part, "pages", None) or [part])
    pages = pages if len(pages) == len(grey) else pages[:1]  # the rest are other bands
    if key.compression == COMPRESSION.LERC or _NODATA in key.tags:
        found.append(np.array([_in_segments(page) for page in pages]))
    masks = [
        page
        for page in key.parent.pages
        if page.keyframe.is_mask and not page.keyframe.is_reduced and page.index != key.index
    ]
    if masks := [page for page in masks if page.keyframe.shaped[2:4] == grey.shape[1:]]:
        # Each mask follows its image.
        own = [min(masks, key=lambda m: (m.index < p.index, abs(m.index - p.index))) for p in pages]
        found.append(np.array([_first_band(mask) != 0 for mask in own]))
    return np.logical_and.reduce(np.broadcast_arrays(grey == grey, *found)) if found else None


def beside(path: str, grey: Pixels) -> Flags | None:
    """Likewise, from the files that GDAL leaves beside an image which it cannot write into."""
    found = []
    if (mask := Path(f"{path}.msk")).is_file():
        import tifffile

        try:
            with tifffile.TiffFile(mask) as tiff:
                if tiff.pages.first.shaped[2:4] != grey.shape[-2:]:
                    raise ValueError
                found.append(_first_band(tiff.pages.first) != 0)
        except Exception:  # as for any decoder
            raise InputError(f"its mask {mask.name} is damaged, or is another image's") from None
    if (notes := Path(f"{path}.aux.xml")).is_file() and (
        value := re.search(r"<NoDataValue[^>]*>([^<]+)<", decode(read_bytes(notes)))
    ):
        found.append(~is_value(grey, nodata_in(value[1])))
    return np.logical_and.reduce(np.broadcast_arrays(grey == grey, *found)) if found else None


def _first_band(page: Any) -> Pixels:
    return page.asarray(maxworkers=1).reshape(page.keyframe.shaped)[0, 0, :, :, 0]


def _in_segments(page: Any) -> Flags:
    """A sparse file leaves out its empty tiles, and LERC keeps a mask within each tile.
    tifffile fills both with zeros."""
    import imagecodecs

    key, file = page.keyframe, page.parent.filehandle
    valid = np.ones(key.shaped[2:4], bool)
    for number, (start, length) in enumerate(
        zip(page.dataoffsets, page.databytecounts, strict=False)
    ):
        if length and key.compression != COMPRESSION.LERC:
            continue
        _, (band, _, top, left, _), (_, rows, columns, _) = key.decode(None, number)
        if band:
            break
        window = valid[top : top + rows, left : left + columns]
        if not length:
            window[:] = _NODATA not in key.tags
            continue
        file.seek(start)
        if (mask := imagecodecs.lerc_decode(file.read(length), masks=True)[1]) is not None:
            first = mask.reshape(-1, columns)  # of the first band, if each has its own
            window[:] = first[: window.shape[0], : window.shape[1]]
    return valid
