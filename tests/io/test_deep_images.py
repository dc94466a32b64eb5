"""Scientific TIFFs, and images of more than 8 bits."""

import io
import struct
import subprocess
import sys
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, features

from mapperdist import InputError, MapperWarning
from mapperdist.io.formats import images
from mapperdist.io.formats.images import read_grey, read_mask

SHAPE = np.zeros((24, 32), bool)  # an F
SHAPE[2:22, 5:10] = SHAPE[2:6, 5:20] = SHAPE[10:14, 5:16] = True
GREY = SHAPE * np.uint8(200)
STACK = np.stack([np.roll(GREY, k, axis=1) for k in range(5)])


def tiff(*arrays, file=None, **options):
    with tifffile.TiffWriter(buffer := io.BytesIO(), **file or {}) as writer:
        for array in arrays:
            writer.write(array, **options)
    return buffer.getvalue()


def imagej(array, axes, **options):
    return tiff(array, file={"imagej": True}, metadata={"axes": axes}, **options)


def by_pillow(image, **options):
    image.save(buffer := io.BytesIO(), **{"format": "TIFF", **options})
    return buffer.getvalue()


def deep(*channels):
    """Each channel as its value in the shape and on the ground."""
    return np.stack([np.where(SHAPE, *pair) for pair in channels], -1).astype(np.uint16)


def with_clear_colour(samples, *colour):
    png, chunk = imagecodecs.png_encode(samples), b"tRNS" + np.array(colour, ">u2").tobytes()
    length, check = struct.pack(">I", len(chunk) - 4), struct.pack(">I", zlib.crc32(chunk))
    return png[:33] + length + chunk + check + png[33:]


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "image").write_bytes(content)
        return tmp_path / "image"

    return saved


JPEG = by_pillow(Image.fromarray(GREY), format="JPEG")
FAINT = deep((3, 0), (2, 0), (1, 0))
LIGHT_SHAPES = {
    "16-bit colour PNG": imagecodecs.png_encode(FAINT),
    "16-bit PNG with alpha": imagecodecs.png_encode(deep((3, 0), (65535, 65535))),
    "16-bit colour TIFF": tiff(FAINT, photometric="rgb", compression="lzw"),
    "planes": tiff(np.moveaxis(FAINT, -1, 0), photometric="rgb", planarconfig="separate"),
    "16-bit colour Netpbm": b"P6\n# note\n32 24\n65535\n" + FAINT.astype(">u2").tobytes(),
    "16-bit colour JPEG 2000": imagecodecs.jpeg2k_encode(FAINT, reversible=True),
    "faint 8-bit colour": imagecodecs.png_encode(deep((1, 0), (0, 0), (0, 0)).astype(np.uint8)),
    "white is zero": tiff(~GREY, photometric="miniswhite"),
    "white is zero, 16 bits": tiff(~SHAPE * np.uint16(900), photometric="miniswhite"),
    "white is zero, floats": tiff(~SHAPE * np.float32(0.5), photometric="miniswhite"),
    "white is zero, one bit": tiff(~SHAPE, photometric="miniswhite"),
    "palette": tiff(~GREY, colormap=np.tile(np.arange(256, dtype=np.uint16)[::-1] << 8, (3, 1))),
    "tiles": tiff(GREY, tile=(16, 16), compression="zlib", file={"bigtiff": True}),
}


@pytest.mark.parametrize("name", LIGHT_SHAPES)
def test_light_is_light_at_any_depth(saved, name):
    assert np.array_equal(read_mask(saved(LIGHT_SHAPES[name]), foreground="light"), SHAPE)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("compression", [None, "lzw"])
@pytest.mark.parametrize("dtype", ["i1", "u2", "i2", "u4", "i8", "f2", "f4", "f8"])
def test_grey_values_are_those_that_were_written(saved, dtype, compression, order):
    values = np.where(SHAPE, 100, 3 if dtype[0] == "u" else -100.25).astype(dtype)
    path = saved(tiff(values, compression=compression, file={"byteorder": order}))
    assert (read_grey(path).dtype, read_grey(path).tolist()) == (values.dtype, values.tolist())
    assert np.array_equal(read_mask(path, foreground="light"), SHAPE)


@pytest.mark.parametrize(
    "content",
    [
        with_clear_colour(deep((500, 501))[..., 0], 501),
        with_clear_colour(deep((500, 501), (7, 7), (7, 7)), 501, 7, 7),
        imagecodecs.png_encode(deep((9, 9), (200, 0))),
        tiff(deep((9, 9), (200, 0)), photometric="minisblack", extrasamples=["unassalpha"]),
    ],
    ids=["grey key", "colour key", "alpha", "TIFF"],
)
def test_deep_transparency_draws_the_shape(saved, content):
    assert np.array_equal(read_mask(saved(content), foreground="auto"), SHAPE)
    assert not read_mask(saved(content), foreground="light")[~SHAPE].any()


@pytest.mark.parametrize(
    ("mode", "compression"),
    [("1", name) for name in ("group3", "group4", "tiff_ccitt", "packbits", "tiff_lzw")]
    + [(mode, "jpeg") for mode in ("L", "RGB", "YCbCr", "CMYK")]
    + [(mode, "tiff_lzw") for mode in ("L", "LA", "P", "RGB", "RGBA", "CMYK", "I", "F")]
    + [("L", "tiff_adobe_deflate")],
)
def test_what_pillow_writes_is_read(saved, mode, compression):
    first, second = (Image.fromarray(page).convert(mode) for page in (SHAPE, SHAPE[::-1]))
    content = by_pillow(first, compression=compression, save_all=True, append_images=[second])
    assert np.array_equal(read_mask(saved(content), foreground="light"), [SHAPE, SHAPE[::-1]])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_tiff_is_turned_as_a_png_is(saved, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    png = read_grey(saved(by_pillow(Image.fromarray(GREY), format="PNG", exif=exif)))
    turned = tiff(GREY, extratags=[(0x0112, "H", 1, orientation)])
    assert np.array_equal(read_grey(saved(turned)), png)


STACKS = {
    "one array": tiff(STACK),
    "page by page": tiff(*STACK),
    "no metadata": tiff(*STACK, metadata=None),
    "a last axis of one": tiff(STACK[..., None]),
    "colour": tiff(np.stack([STACK] * 3, -1), photometric="rgb"),
    "ImageJ": imagej(STACK, "ZYX"),
    "ImageJ frames": imagej(STACK, "TYX"),
    "ImageJ with one directory": imagej(STACK, "ZYX", truncate=True),
    "OME": tiff(STACK, file={"ome": True}, metadata={"axes": "ZYX"}),
}


@pytest.mark.parametrize("name", STACKS)
def test_a_stack_gives_every_slice(saved, name):
    assert np.array_equal(read_grey(saved(STACKS[name])), STACK)


@pytest.mark.parametrize("name", STACKS)
def test_a_stack_cut_short_never_gives_fewer_slices(saved, name, caplog):
    for length in range(8, len(STACKS[name]), 97):
        try:
            assert np.array_equal(read_grey(saved(STACKS[name][:length])), STACK), length
        except InputError as error:
            assert "TIFF" in str(error)
    assert not caplog.records


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (imagej(np.stack([STACK, ~STACK], 1), "ZCYX"), "has 2 channels; read the first"),
        (imagej(np.stack([STACK, ~STACK]), "TZYX"), "has 2 time points; read the first"),
        (imagej(STACK, "CYX"), "5 channels for the slices"),
        (
            tiff(np.stack([STACK, ~STACK]), file={"ome": True}, metadata={"axes": "CZYX"}),
            "has 2 channels",
        ),
        (
            tiff(np.stack([STACK, ~STACK], -1), photometric="minisblack", planarconfig="contig"),
            "has 2 channels",
        ),
        (tiff(STACK, ~STACK, file={"ome": True}, metadata={"axes": "ZYX"}), "holds 2 images"),
        (tiff(GREY[::4, ::4], *STACK, metadata=None), "previews"),
    ],
    ids=["channels", "times", "no axes", "OME", "samples", "images", "preview"],
)
def test_what_is_left_out_is_named(saved, content, remark):
    with pytest.warns(MapperWarning, match=remark):
        assert np.array_equal(read_grey(saved(content)), STACK)


def test_a_marked_thumbnail_is_no_slice(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        writer.write(GREY)
        writer.write(GREY[::4, ::2], subfiletype=1)
    assert np.array_equal(read_mask(tmp_path / "a.tif"), SHAPE)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (tiff(GREY.astype(np.complex64)), "complex64 numbers"),
        (tiff(np.stack([STACK] * 2)), r"shape \(2, 5, 24, 32\)"),
        (tiff(GREY, GREY[1:]), "differ in size"),
        (JPEG.replace(b"\xff\xc0\0\x0b\x08", b"\xff\xc1\0\x0b\x0c"), "export it"),
    ],
    ids=["complex", "four axes", "sizes", "the header of a 12-bit JPEG"],
)
def test_a_valid_file_is_not_called_damaged(saved, content, reason):
    with pytest.raises(InputError, match=reason) as refusal:
        read_mask(saved(content))
    assert "damaged" not in str(refusal.value).rpartition("image: ")[2]


def test_a_pillow_without_avif_says_so(saved, monkeypatch):
    monkeypatch.setattr(features, "get_supported_modules", list)
    with pytest.raises(InputError, match="does not read AVIF"):
        read_mask(saved(b"\0\0\0\x20ftypavif" + bytes(60)))


def test_grey_values_admit_a_larger_volume_than_masks(tmp_path, monkeypatch):
    assert images.MAX_PIXELS < 512**3 < images.MAX_GREY_PIXELS
    monkeypatch.setattr(images, "MAX_PIXELS", 500)
    tifffile.imwrite(tmp_path / "a.tif", shape=(8, 8, 8), dtype=np.uint8)
    assert read_grey(tmp_path / "a.tif").shape == (8, 8, 8)
    with pytest.raises(InputError, match="limit of 500 pixels"):
        read_mask(tmp_path / "a.tif")


def test_a_plain_png_loads_no_library_for_tiffs(saved):
    path = saved(by_pillow(Image.fromarray(GREY).convert("RGB"), format="PNG"))
    code = "import sys, mapperdist; mapperdist.read_mask(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, path], text=True).split()
    assert {"PIL", "tifffile", "imagecodecs"} & {*loaded} == {"PIL"}


def test_the_reference_letters(shared):
    folder = shared / "failing"
    letter = read_mask(folder / "letter.png")
    for name in "thumbnail", "float64":
        assert np.array_equal(read_mask(folder / f"letter_{name}.tif"), letter)
    with pytest.warns(MapperWarning, match="2 channels"):
        assert np.array_equal(read_mask(folder / "letter_two_channels.tif"), [letter] * 5)
