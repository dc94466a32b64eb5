"""Read an image or a stack of slices: as grey values, or as the mask of a shape."""

import io
import re
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO, get_args

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Mask, Scalars
from mapperdist.graphs.validation import check_choice
from mapperdist.io.formats.pixels import Picture, Pixels
from mapperdist.io.formats.text import File, Foreground, Hints, wants_field
from mapperdist.support.errors import InputError
from mapperdist.support.notes import about, note

MAX_PIXELS = 50_000_000
MAX_GREY_PIXELS = 150_000_000  # admits 512 by 512 by 512
_HEADER_BYTES = 1 << 16
_IN_SHORT = {  # the decoders' remarks, for a graph's reading
    "animation": "its first frame only",
    "images": "its first image only",
    "previews": "without its previews",
    "palette": "its stored values, not its colours",
    "slices": "its channels as slices",
}

# Pillow is held to these formats: for some others, such as EPS, it would run another program.
_SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "GIF": rb"GIF8[79]a",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "WEBP": rb"RIFF.{4}WEBP",
    "PPM": rb"P[1-6f]\s+(?:#[^\n]*\n\s*)*(?:#[^\n]*\Z|[0-9]+\s+[0-9]+\s)",
    "JPEG2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "AVIF": rb".{4}ftypavi[fs]",
}


def is_image(first_bytes: bytes) -> bool:
    """Whether a file is in a format that `read_mask` takes, from its first 64 bytes or more."""
    return _format(first_bytes) is not None


def read_grey(path: str | PathLike[str]) -> Pixels:
    """The grey values of an image by row and column, or of a stack by slice, row and column.

    The first row is the top, and light is high. Values keep the file's own type and scale, NaN
    included, but the grey of deep colour is a float. Transparent pixels are NaN, since their
    grey is whatever a program left there. The caller puts the file's name in front of errors.
    """
    grey, opaque = _decode(path, as_field=True)
    if any(Path(f"{path}{suffix}").is_file() for suffix in (".msk", ".aux.xml")):
        from mapperdist.io.formats import geotiff

        if (has_data := geotiff.beside(str(path), grey)) is not None:
            opaque = has_data if opaque is None else has_data & opaque
    state(values="the grey values")
    if opaque is None or opaque.all():
        return np.ascontiguousarray(grey)
    state("without the pixels that are transparent or hold no data")
    note(
        "transparent",
        "took the pixels that are transparent or hold no data to be outside the domain",
    )
    return np.where(opaque, grey, np.float32(np.nan))


def recognises(file: File) -> bool:
    return not file.is_pipe and is_image(file.start)


def parse(file: File, hints: Hints) -> Mask | Scalars:
    file.refuse_pipe()
    state(source="image", format=(_format(file.start) or "").replace("PPM", "Netpbm"))
    if wants_field(hints):
        return Scalars.of_array(partial(read_grey, file.path))
    return Mask(partial(read_mask, file.path, foreground=hints.get("foreground", "auto")))


def read_mask(path: str | PathLike[str], *, foreground: Foreground = "auto") -> NDArray[np.bool_]:
    """The shape in an image, as a boolean array whose first row is the top.

    The pixels are split into light and dark where the two kinds differ most (Otsu's threshold).

    Parameters
    ----------
    path : str or path
        A PNG, GIF, JPEG, TIFF, BMP, WebP, Netpbm, JPEG 2000 or AVIF image. Of an animation the
        first frame is read. A TIFF stack gives a mask of voxels.
    foreground : {"auto", "light", "dark"}, default "auto"
        Which kind is the shape. "auto" takes what is opaque on a transparent ground, and else the
        kind that holds less of the border.

    Returns
    -------
    numpy.ndarray of bool
        True in the shape, by row and column, or for a stack by slice, row and column.

    Raises
    ------
    InputError
        If the file is missing, damaged or no image, or has over 50 million pixels.

    Notes
    -----
    Images are read at their full depth, colour counts by its brightness, and an EXIF or TIFF
    orientation is applied. A border that is part light and part dark gives a warning. The pages of
    a TIFF are slices; its previews, and all channels and time points but the first, are left out
    with a warning.

    References
    ----------
    N. Otsu, "A threshold selection method from gray-level histograms", IEEE Transactions on
    Systems, Man, and Cybernetics 9, 1979.

    Examples
    --------
    >>> from PIL import Image
    >>> Image.fromarray(np.pad(np.full((1, 2), 255, np.uint8), 1)).save("bar.png")
    >>> md.read_mask("bar.png").astype(int)
    array([[0, 0, 0, 0],
           [0, 1, 1, 0],
           [0, 0, 0, 0]])
    """
    check_choice("foreground", foreground, *get_args(Foreground))
    with about(str(path)):
        grey, opaque = _decode(path, as_field=False)
        if not np.isfinite(grey).all():
            raise InputError("the image has pixels that are not finite numbers")
    if opaque is None or opaque.all():
        opaque, light = None, _light(grey)
    elif not opaque.any() or (foreground == "auto" and _is_cut_out(grey, opaque)):
        state("the shape is what is opaque")
        return opaque
    else:
        light = np.zeros_like(opaque)
        light[opaque] = _light(grey[opaque])
    dark = _ground_is_light(light, path) if foreground == "auto" else foreground == "dark"
    state(f"the shape is {'dark' if dark else 'light'}")
    shape = ~light if dark else light
    return shape if opaque is None else shape & opaque


def _format(first_bytes: bytes) -> str | None:
    found = (kind for kind, start in _SIGNATURES.items() if re.match(start, first_bytes, re.DOTALL))
    return next(found, None)


def _decode(path: str | PathLike[str], as_field: bool) -> Picture:
    try:
        # Given a path, Pillow maps a raw TIFF into memory, and scrambles it if it is rotated.
        with Path(path).open("rb") as file:
            whole = file if file.seekable() else io.BytesIO(file.read())
            picture, remarks = _decode_file(whole, as_field)
    except OSError as error:
        raise InputError(error.strerror) from None
    for kind, text in remarks.items():
        note(kind, text)
        state(_IN_SHORT.get(kind, f"its first {kind} only"))
    return picture


def _decode_file(file: IO[bytes], as_field: bool) -> tuple[Picture, dict[str, str]]:
    """The picture, and by the kind of note what else the file holds."""
    if (kind := _format(file.read(_HEADER_BYTES))) is None:
        raise InputError(f"damaged, or not an image in one of {', '.join(_SIGNATURES)}")
    file.seek(0)
    limit = MAX_GREY_PIXELS if as_field else MAX_PIXELS
    try:
        if kind == "TIFF":
            from mapperdist.io.formats import tiff

            return tiff.decode(file, limit, as_field)
        from mapperdist.io.formats import bitmaps

        picture, is_animated = bitmaps.decode(file, kind, limit, as_field)
    except (InputError, ImportError):
        raise
    except Exception as error:  # decoders raise many kinds, and alike for the rare and the broken
        raise InputError(
            f"cannot decode this {kind} ({str(error) or type(error).__name__:.120}); "
            "if it opens elsewhere, export it as a plain PNG or TIFF"
        ) from None
    remark = "the image is an animation; read its first frame only"
    return picture, {"animation": remark} if is_animated else {}


def _light(grey: Pixels) -> NDArray[np.bool_]:
    """Split the pixels where the two kinds differ most for their spread (Otsu's threshold)."""
    low, high = grey.min(), grey.max()
    if low == high:
        return grey > (127 if grey.dtype == np.uint8 else 0)
    light = grey == high
    if np.count_nonzero(light) + np.count_nonzero(grey == low) == grey.size:
        return light
    bins = ((grey - np.float64(low)) * (255 / (float(high) - float(low)))).round().astype(np.uint8)
    counts = np.bincount(bins.ravel(), minlength=256)
    below, mass = np.cumsum(counts / grey.size), np.cumsum(counts / grey.size * np.arange(256))
    between = (mass[-1] * below - mass)[:-1] ** 2 / (below * (1 - below))[:-1]
    return bins > between.argmax()


def _border(pixels: NDArray[np.bool_]) -> float:
    """The fraction of the border that is true."""
    return np.concatenate([pixels.take([0, -1], axis).ravel() for axis in (-2, -1)]).mean()


def _is_cut_out(grey: Pixels, opaque: NDArray[np.bool_]) -> bool:
    """Whether transparency draws the shape, and does not just round the corners of a picture."""
    low, high = float(grey[opaque].min()), float(grey[opaque].max())
    white = 255 if grey.dtype == np.uint8 else max(-low, high)  # deep files seldom use their range
    return bool(_border(opaque) < 0.5 or high - low <= white / 4)


def _ground_is_light(light: NDArray[np.bool_], path: object) -> bool:
    if light.all() or not light.any():
        return bool(light.all())
    border = _border(light)
    if 0.35 < border < 0.65:
        corners = light[..., [0, 0, -1, -1], [0, -1, 0, -1]].mean()
        border = (border + corners) / 2
        note(
            "foreground",
            f"{path}: the border is part light and part dark; took the shape to be "
            f"{'dark' if border > 0.5 else 'light'}, which you can change (foreground= in Python, "
            "--foreground on the command)",
        )
    return bool(border > 0.5)
