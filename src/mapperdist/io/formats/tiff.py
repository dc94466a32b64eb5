"""Decode a TIFF with tifffile, which knows the stacks, channels and numbers of science."""

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from mapperdist.io.formats import geotiff
from mapperdist.io.formats.pixels import (
    ORIENTATION,
    Picture,
    Pixels,
    check_pixels,
    from_samples,
    luma,
    stacked,
)
from mapperdist.support.errors import InputError

Part = Any  # a page, or a series of pages that the file's metadata binds together
Remarks = dict[str, str]  # what was left out, by the kind of note

_GREYS = PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE
_OFFICE_COMPRESSIONS = {2, 3, 4, COMPRESSION.OJPEG}  # the numbers are kinds of fax
_ALPHAS = {EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA}
_AXES = {"C": "channel", "T": "time point"}
_MAX_CHANNELS = 4


def decode(file: IO[bytes], limit: int, as_field: bool = False) -> tuple[Picture, Remarks]:
    """The image or the stack of slices, and what else the file holds. For a field, a table of
    colours only says how to show the values, and what holds no data is transparent."""
    remarks: Remarks = {}
    with _quietly(), tifffile.TiffFile(file, name="image.tif", _multifile=False) as tiff:
        _check_whole(tiff)
        parts = _parts(tiff, remarks)
        if all(_is_scientific(part.keyframe) for part in parts):
            check_pixels(sum(part.size // part.keyframe.samplesperpixel for part in parts), limit)
            return stacked([_picture(part, remarks, as_field) for part in parts]), remarks
        pages = [page for part in parts for page in getattr(part, "pages", None) or [part]]
        check_pixels(sum(page.size // page.keyframe.samplesperpixel for page in pages), limit)
        from mapperdist.io.formats.bitmaps import decode_pages

        return stacked(decode_pages(file, [page.index for page in pages], limit)), remarks


@contextmanager
def _quietly() -> Iterator[None]:
    """tifffile logs the oddities that it works around. Only this thread's are dropped."""
    logger, thread = logging.getLogger("tifffile"), threading.get_ident()

    def is_foreign(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(is_foreign)
    try:
        yield
    finally:
        logger.removeFilter(is_foreign)


def _check_whole(tiff: Any) -> None:
    """tifffile reads what is left of a file that is cut short, and fills in zeros."""
    file, cut = tiff.filehandle, InputError("the TIFF is cut short or damaged")
    pages = list(tiff.pages)
    if not pages:
        raise cut
    file.seek(tiff.pages.next_page_offset)
    if any(link := file.read(tiff.tiff.offsetsize)) or not link:
        raise cut
    for page in pages:
        stretches = list(zip(page.dataoffsets, page.databytecounts, strict=False))
        if not stretches or any(start + length > file.size for start, length in stretches):
            raise cut
    # ImageJ may write one directory for all its slices.
    promised = (tiff.imagej_metadata or {}).get("images", 1) * pages[0].nbytes
    if len(pages) == 1 and pages[0].is_final and pages[0].dataoffsets[0] + promised > file.size:
        raise cut


def _parts(tiff: Any, remarks: Remarks) -> list[Part]:
    """What holds the slices, in their order."""
    kind = tiff.series[0].kind
    # Without metadata, tifffile groups pages by their encoding, which may reorder them.
    is_plain = kind in ("generic", "uniform")
    parts = [page.aspage() for page in tiff.pages] if is_plain else tiff.series
    parts = [p for p in parts if not (p.keyframe.is_reduced or p.keyframe.is_mask)] or parts[:1]
    largest = max((part.keyframe for part in parts), key=lambda page: page.imagewidth)
    kept = [part for part in parts if not _is_preview(part.keyframe, largest)]
    if len(kept) < len(parts):
        remarks["previews"] = "took the TIFF's small pages for previews, and left them out"
    if len(kept) > 1 and not is_plain and kind != "shaped":
        remarks["images"] = f"the TIFF holds {len(kept)} images; read the first only"
        return kept[:1]
    return kept


def _is_preview(page: Any, full: Any) -> bool:
    """Not every writer marks a thumbnail, or the levels of a pyramid."""
    scale = page.imagewidth / full.imagewidth
    is_small = 2 * page.imagewidth <= full.imagewidth + 1 and scale < 1
    return is_small and abs(page.imagelength - scale * full.imagelength) <= 1


def _is_scientific(page: Any) -> bool:
    """The rest, such as faxes and inks for print, are left to Pillow."""
    return (
        page.photometric in (*_GREYS, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE)
        and page.compression not in _OFFICE_COMPRESSIONS
        and page.compression in tifffile.TIFF.DECOMPRESSORS
    )


def _picture(part: Part, remarks: Remarks, as_field: bool) -> Picture:
    page = part.keyframe
    if page.dtype is None or page.dtype.kind not in "biuf":
        numbers = page.dtype or f"{page.bitspersample}-bit"
        raise InputError(f"the TIFF holds {numbers} numbers; export it with integers or floats")
    if any(frame is None for frame in getattr(part, "pages", None) or ()):
        raise InputError("some slices of the TIFF are missing or in other files; export it as one")
    samples = _slices(part, remarks)
    colours = 3 if page.photometric == PHOTOMETRIC.RGB else 1
    extras = page.extrasamples or [EXTRASAMPLE.UNASSALPHA] * (
        page.samplesperpixel == 4 == colours + 1
    )
    alphas = [colours + k for k, extra in enumerate(extras) if extra in _ALPHAS][:1]
    if colours == 1 and (channels := samples.shape[-1] - len(alphas)) > 1:
        remarks["channel"] = f"the TIFF has {channels} channels; read the first only"
    if samples.shape[-1] > colours + len(alphas):
        samples = samples[..., [*range(colours), *alphas]]
    grey, opaque = from_samples(samples)
    if as_field and (has_data := geotiff.has_data(part, grey)) is not None:
        opaque = has_data if opaque is None else has_data & opaque
    if as_field and page.photometric == PHOTOMETRIC.PALETTE and np.ptp(page.colormap, axis=0).any():
        remarks["palette"] = "took the TIFF's stored values, and not the colours that show them"
    else:
        grey = _brightness(grey, page)
    return Picture(grey, opaque).upright(page.tags.valueof(ORIENTATION))


def _slices(part: Part, remarks: Remarks) -> Pixels:
    """An array by slice, row, column and sample. Of any other axis it keeps the first entry."""
    page, array = part.keyframe, part.asarray(maxworkers=1)
    # Whatever the metadata calls them, the last axes are those of a page.
    planes, depth, height, width, samples = page.shaped
    lengths, inner = list(part.shape), math.prod(page.shaped)
    while lengths and inner > 1:
        inner //= lengths.pop()
    outer = [(axis, length) for axis, length in zip(part.axes, lengths, strict=False) if length > 1]
    axes = "".join(axis for axis, _ in outer)
    array = array.reshape(*(length for _, length in outer), *page.shaped)

    if "Z" in axes:
        along = "Z"
    elif axes == "C" and part.kind == "imagej" and len(array) > _MAX_CHANNELS:
        along = "C"  # what tifffile calls the slices of a stack unless it is told otherwise
        remarks["slices"] = f"took the TIFF's {len(array)} channels for the slices of a stack"
    elif len(along := axes.replace("C", "")) > 1:
        raise InputError(
            f"the TIFF is an array of shape {part.shape}, and does not say which axis holds "
            "the slices; export one stack"
        )
    for axis, length in outer:
        if axis != along:
            name = _AXES.get(axis, "stack")
            remarks[name] = f"the TIFF has {length} {name}s; read the first only"
    array = array[tuple(slice(None) if axis == along else 0 for axis in axes)]
    array = np.moveaxis(array.reshape(-1, planes, depth, height, width, samples), 1, -1)
    return array.reshape(-1, height, width, planes * samples)


def _brightness(grey: Pixels, page: Any) -> Pixels:
    if page.photometric == PHOTOMETRIC.PALETTE:
        colours = page.colormap.T
        colours = colours >> 8 if colours.max() > 255 else colours
        return luma(colours.astype(np.uint8))[grey.astype(np.uint16)]
    if grey.dtype == bool:
        return (grey ^ (page.photometric == PHOTOMETRIC.MINISWHITE)) * np.uint8(255)
    if page.photometric != PHOTOMETRIC.MINISWHITE:
        return grey
    if grey.dtype.kind == "u":
        return (2**page.bitspersample - 1) - grey
    return ~grey if grey.dtype.kind == "i" else -grey
