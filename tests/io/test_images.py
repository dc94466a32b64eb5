import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from mapperdist import InputError, Mapper, MapperWarning
from mapperdist.io.formats.images import is_image, read_mask

SHAPE = np.zeros((48, 64), bool)  # an F that touches the top and the bottom
SHAPE[:, 10:20] = SHAPE[:9, 10:40] = SHAPE[20:29, 10:33] = True


def painted(shape, ground, dtype=np.uint8):
    where = SHAPE[..., None] if np.ndim(shape) else SHAPE
    return Image.fromarray(np.where(where, shape, ground).astype(dtype))


def with_palette(shape, ground):
    image = painted(0, 1).convert("P")
    image.putpalette([*shape, *ground])
    return image


def encoded(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "shape").write_bytes(content)
        return read_mask(tmp_path / "shape", **options)

    return read


SAVED = {
    **{kind: encoded(painted(255, 0), kind) for kind in ("PNG", "GIF", "BMP", "TIFF", "PPM")},
    "WebP": encoded(painted(255, 0), "WEBP"),
    "dark on light": encoded(painted(0, 255), "PNG"),
    "labels 0 and 1": encoded(painted(1, 0), "PNG"),
    "one bit": encoded(Image.fromarray(~SHAPE), "TIFF", compression="group4"),
    "colour": encoded(painted((200, 0, 0), (250, 250, 220)), "PNG"),
    "palette": encoded(with_palette((255, 255, 255), (0, 0, 90)), "GIF"),
    "clear index": encoded(with_palette((0, 0, 0), (0, 0, 0)), "PNG", transparency=1),
    "alpha": encoded(painted((0, 0, 0, 255), (0, 0, 0, 0)), "PNG"),
    "faint alpha": encoded(painted((9, 90), (9, 0)), "PNG"),
    "opaque alpha": encoded(painted((0, 0, 0, 255), (255, 255, 255, 255)), "PNG"),
    "16 bits": encoded(painted(40_000, 300, np.uint16), "PNG"),
    "floats": encoded(painted(0.25, -0.5, np.float32), "TIFF"),
    "JPEG": encoded(painted(20, 235), "JPEG", quality=30),
    "CMYK": encoded(painted(0, 255).convert("CMYK"), "JPEG"),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_mask(read, name):
    assert is_image(SAVED[name][:64])
    assert np.array_equal(read(SAVED[name]), SHAPE)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, 1), (8, 3)])
def test_exif_rotation_is_applied(read, kind, orientation, turns):
    exif = Image.Exif()
    exif[0x0112] = orientation
    stored = Image.fromarray(np.rot90(SHAPE, turns)).convert("L")
    assert np.array_equal(read(encoded(stored, kind, exif=exif)), SHAPE)


def test_a_clear_corner_does_not_make_the_whole_picture_the_shape(read):
    image = painted((0, 255), (255, 255))
    image.putpixel((0, 0), (0, 0))
    assert np.array_equal(read(encoded(image, "PNG")), SHAPE)


def test_the_foreground_can_be_chosen(read):
    assert np.array_equal(read(SAVED["PNG"], foreground="light"), SHAPE)
    assert np.array_equal(read(SAVED["PNG"], foreground="dark"), ~SHAPE)
    for name in "alpha", "faint alpha":
        assert np.array_equal(read(SAVED[name], foreground="dark"), SHAPE)
    with pytest.raises(InputError, match="auto, light, dark"):
        read(SAVED["PNG"], foreground="white")


def test_a_doubtful_border_is_reported(read):
    halves = np.indices((10, 10))[0] < 4
    with pytest.warns(MapperWarning, match="took the shape to be light"):
        assert np.array_equal(read(encoded(Image.fromarray(halves), "PNG")), halves)


@pytest.mark.parametrize(("mode", "colour"), [("L", 0), ("L", 255), ("RGBA", (9, 9, 9, 0))])
def test_a_blank_image_has_no_foreground(read, mode, colour):
    assert not read(encoded(Image.new(mode, (5, 5), colour), "PNG")).any()


def test_pages_are_slices_but_frames_are_not(read):
    more = {"save_all": True, "append_images": [Image.new("L", (64, 48))]}
    assert np.array_equal(read(encoded(painted(255, 0), "TIFF", **more)), [SHAPE, SHAPE & False])
    with pytest.warns(MapperWarning, match="first frame"):
        assert np.array_equal(read(encoded(painted(255, 0), "GIF", **more)), SHAPE)


@pytest.mark.parametrize("name", SAVED)
def test_a_file_cut_short_is_refused_or_read_right(read, name):
    refused = 0
    for length in range(0, len(SAVED[name]), len(SAVED[name]) // 20):
        try:
            assert np.array_equal(read(SAVED[name][:length]), SHAPE)
        except InputError as error:
            assert "shape: " in str(error)
            refused += 1
    assert refused > 10


@pytest.mark.parametrize("side", [8_000, 12_000, 1_000_000])
def test_a_huge_image_is_refused_from_its_header(read, side):
    header = b"IHDR" + struct.pack(">II", side, side) + SAVED["PNG"][24:29]
    content = SAVED["PNG"][:12] + header + struct.pack(">I", zlib.crc32(header)) + SAVED["PNG"][33:]
    with pytest.raises(InputError, match="limit of 50,000,000 pixels"):
        read(content)


def test_postscript_is_not_opened(read):
    content = encoded(painted(255, 0), "EPS")
    assert not is_image(content)
    with pytest.raises(InputError, match="not an image in one of"):
        read(content)


def test_a_missing_file_and_missing_pixels_are_refused(read, tmp_path):
    with pytest.raises(InputError, match=r"absent\.png: No such file"):
        read_mask(tmp_path / "absent.png")
    with pytest.raises(InputError, match="not finite"):
        read(encoded(painted(1, np.nan, np.float32), "TIFF"))


@pytest.mark.parametrize("text", [b"", b"BMI,age,height,weight\n1,2,3,4\n", b"P1 P2\n1 2\n", b"{}"])
def test_text_is_not_an_image(text):
    assert not is_image(text)


@pytest.mark.filterwarnings("ignore:.*kept 1 of")
def test_each_class_of_mpeg7(shared):
    paths = sorted((shared / "mpeg7").iterdir())
    assert len(paths) == 1400
    for path in [*paths[::19], *(shared / "mpeg7").glob("rat-09.*")]:
        mask = read_mask(path)
        with Image.open(path) as image:
            light = np.asarray(image.convert("L")) > 127
        assert np.array_equal(mask, ~light if path.stem == "rat-09" else light), path.name
        graph = Mapper().graph(mask)
        assert (graph.n_components, graph.levels.min(), graph.levels.max()) == (1, 0, 20)
