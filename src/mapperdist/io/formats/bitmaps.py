"""Decode the everyday image formats with Pillow, and at full depth where it keeps 8 bits."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError, features

from mapperdist.io.formats.pixels import (
    ORIENTATION,
    Picture,
    Pixels,
    check_pixels,
    from_samples,
    luma,
    too_many_pixels,
)
from mapperdist.support.errors import InputError
from mapperdist.support.quiet import ignoring

_GAP = rb"(?:\s|#[^\n]*\n)+"
_NETPBM = re.compile(rb"P([2356])%b(\d+)%b(\d+)%b(\d+)" % (_GAP, _GAP, _GAP))
_CODESTREAM = b"\xff\x4f\xff\x51"  # JPEG 2000; the first sample's depth is 42 bytes on


def decode(file: IO[bytes], kind: str, limit: int, as_field: bool) -> tuple[Picture, bool]:
    """The first frame, and whether there are more. A field keeps the values as they are stored."""
    if kind == "AVIF" and "avif" not in features.get_supported_modules():
        raise InputError("this Pillow does not read AVIF; upgrade it, or export as PNG")
    with _opened(file, kind, limit) as image:
        check_pixels(image.width * image.height, limit)
        # A camera's JPEG may hold a preview as a second frame.
        is_animated = image.format != "MPO" and getattr(image, "n_frames", 1) > 1
        samples = _stored_samples(file, image) if as_field else None
        if samples is None and (samples := _deep_samples(file, image)) is None:
            return _current_frame(image), is_animated
        return from_samples(samples).upright(image.getexif().get(ORIENTATION)), is_animated


def decode_pages(file: IO[bytes], pages: list[int], limit: int) -> list[Picture]:
    """Some pages of a TIFF."""
    pictures = []
    with _opened(file, "TIFF", limit) as image:
        for page in pages:
            image.seek(page)
            pictures.append(_current_frame(image))
    return pictures


@contextmanager
def _opened(file: IO[bytes], kind: str, limit: int) -> Iterator[Image.Image]:
    try:
        # Pillow warns about metadata, and of a size that is checked here.
        with ignoring(), Image.open(file, formats=[kind]) as image:
            yield image
    except Image.DecompressionBombError:
        raise too_many_pixels(min(limit, 2 * (Image.MAX_IMAGE_PIXELS or limit))) from None
    except UnidentifiedImageError:
        raise ValueError("its header is not understood") from None


def _current_frame(image: Image.Image) -> Picture:
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith(("I", "F")):  # converting would clip these to 8 bits
        return Picture(np.asarray(image))
    if image.mode == "LAB":
        return Picture(np.asarray(image.getchannel("L")))
    if image.has_transparency_data:
        image = image.convert("RGBA")
        grey, opaque = from_samples(np.asarray(image.convert("LA")))
    else:
        grey, opaque = np.asarray(image if image.mode == "L" else image.convert("L")), None
    if image.mode in ("P", "RGB", "RGBA") and not np.ptp(grey):  # colours of nearly one grey?
        grey = luma(np.asarray(image.convert("RGB")))
    return Picture(grey, opaque)


def _stored_samples(file: IO[bytes], image: Image.Image) -> Pixels | None:
    """The samples of a file whose range Pillow would stretch or shrink to 8 or 16 bits."""
    if image.format not in ("PPM", "JPEG2000", "PNG", "AVIF") or image.mode in ("P", "PA", "CMYK"):
        return None
    file.seek(0)
    data = file.read()
    if image.format == "PPM":
        samples = _netpbm(data)
    elif image.format == "JPEG2000":
        is_plain = data[data.index(_CODESTREAM) + 42] == 7  # 8 bits, without a sign
        samples = None if is_plain else _codecs().jpeg2k_decode(data)
    elif image.format == "AVIF":
        is_deep = (at := data.find(b"av1C")) >= 0 and data[at + 6] & 0x40
        samples = _codecs().avif_decode(data, index=0) if is_deep else None
    elif data[24] in (2, 4) and "transparency" not in image.info:
        samples = np.asarray(image) // (255 // (2 ** data[24] - 1))
    else:
        return None
    return None if samples is None else np.atleast_3d(samples)


def _deep_samples(file: IO[bytes], image: Image.Image) -> Pixels | None:
    """The samples of a file with more than 8 bits, if Pillow would drop some of them."""
    is_plain = len(image.getbands()) == 1 and "transparency" not in image.info
    if is_plain or image.format not in ("PNG", "PPM", "JPEG2000"):
        return None
    file.seek(0)
    data = file.read()
    if image.format == "PPM":
        return _netpbm(data, least=256)
    if image.format == "PNG":
        return _codecs().png_decode(data) if data[24] > 8 else None
    bits = (data[data.index(_CODESTREAM) + 42] & 0x7F) + 1
    return _codecs().jpeg2k_decode(data) if bits > 8 and image.mode != "CMYK" else None


def _netpbm(data: bytes, least: int = 1) -> Pixels | None:
    """Pillow leaves alone only grey whose greatest value fills its bytes, so it is told that the
    file is such, and that one in colour is thrice as wide."""
    if not (header := _NETPBM.match(data)) or int(header[4]) < least:
        return None
    variant, width, height, greatest = map(int, header.groups())
    colours, full = 3 if variant in (3, 6) else 1, 255 if greatest < 256 else 65535
    as_grey = b"P%d %d %d %d" % (variant - colours // 3, colours * width, height, full)
    with Image.open(io.BytesIO(as_grey + data[header.end() :]), formats=["PPM"]) as image:
        return np.asarray(image).reshape(height, width, colours)


def _codecs() -> Any:
    import imagecodecs

    return imagecodecs
