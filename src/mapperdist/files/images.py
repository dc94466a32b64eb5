"""Read a picture of a shape as a mask."""

from __future__ import annotations

import re
import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from mapperdist.errors import InputError, blaming
from mapperdist.notes import note

if TYPE_CHECKING:
    from PIL.Image import Image

Foreground = Literal["auto", "light", "dark"]
Pixels = NDArray[Any]

MAX_PIXELS = 50_000_000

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
_SIGNATURE = re.compile(b"|".join(_SIGNATURES.values()), re.DOTALL)


def is_image(first_bytes: bytes) -> bool:
    """Whether a file is in a format that `read_mask` takes, from its first 64 bytes or more."""
    return _SIGNATURE.match(first_bytes) is not None


def read_mask(path: str | PathLike[str], *, foreground: Foreground = "auto") -> NDArray[np.bool_]:
    """The shape in an image, as a boolean array whose first row is the top.

    The pixels are split into light and dark. By default the shape is the kind that holds less of
    the border, or is what is opaque on a transparent ground. A TIFF stack gives a voxel mask.
    """
    if foreground not in ("auto", "light", "dark"):
        raise InputError(f"foreground must be auto, light or dark; got {foreground!r:.40}")
    with blaming(path):
        grey, opaque = _decode(path)
        if not np.isfinite(grey).all():
            raise InputError("the image has pixels that are not finite numbers")
    if opaque is None or opaque.all():
        opaque, light = None, _light(grey)
    elif not opaque.any() or (foreground == "auto" and _is_cut_out(grey, opaque)):
        return opaque
    else:
        light = np.zeros_like(opaque)
        light[opaque] = _light(grey[opaque])
    dark = _ground_is_light(light, path) if foreground == "auto" else foreground == "dark"
    shape = ~light if dark else light
    return shape if opaque is None else shape & opaque


def _decode(path: str | PathLike[str]) -> tuple[Pixels, NDArray[np.bool_] | None]:
    """The grey value of each pixel, and which are opaque if the image says."""
    from PIL import Image, UnidentifiedImageError

    try:
        # Given a path, Pillow maps a raw TIFF into memory, and scrambles it if it is rotated.
        with Path(path).open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about metadata, or a size that is checked here
            with Image.open(file, formats=list(_SIGNATURES)) as image:
                pages = image.n_frames if image.format == "TIFF" else 1  # type: ignore[attr-defined]
                planes, total = [], 0
                for page in range(pages):
                    image.seek(page)
                    total += image.width * image.height
                    if total > MAX_PIXELS:
                        raise Image.DecompressionBombError
                    planes.append(_planes(image))
                # A camera's JPEG may hold a preview as a second frame.
                animated = image.format != "MPO" and getattr(image, "n_frames", 1) > pages
    except Image.DecompressionBombError:
        raise InputError(f"the image is over the limit of {MAX_PIXELS:,} pixels") from None
    except UnidentifiedImageError:
        raise InputError(f"damaged, or not an image in one of {', '.join(_SIGNATURES)}") from None
    except Exception as error:  # Pillow's decoders raise many kinds on a damaged file
        reason = getattr(error, "strerror", None) or f"the image is damaged: {error}"
        raise InputError(reason) from None
    if animated:
        note("animation", f"{path}: the image is an animation; read its first frame only")
    if len(planes) == 1:
        return planes[0]
    if len({grey.shape for grey, _ in planes}) > 1:
        raise InputError("the pages of the TIFF differ in size, so they are not a voxel mask")
    opaque = [np.ones(grey.shape, bool) if alpha is None else alpha for grey, alpha in planes]
    return np.stack([grey for grey, _ in planes]), np.stack(opaque)


def _planes(image: Image) -> tuple[Pixels, NDArray[np.bool_] | None]:
    from PIL.ImageOps import exif_transpose

    exif_transpose(image, in_place=True)
    if image.mode.startswith(("I", "F")):  # converting would clip these to 8 bits
        return np.asarray(image), None
    if not image.has_transparency_data:
        return np.asarray(image if image.mode == "L" else image.convert("L")), None
    grey, alpha = map(np.asarray, image.convert("RGBA").convert("LA").split())
    return grey, alpha > alpha.max() // 2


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
    return bool(_border(opaque) < 0.5 or np.ptp(grey[opaque]) < 64)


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
            f"{'dark' if border > 0.5 else 'light'}, which the foreground option can change",
        )
    return bool(border > 0.5)
