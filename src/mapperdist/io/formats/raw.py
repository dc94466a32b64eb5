"""Raw volumes: bare numbers, whose shape and type are in the file's name or among the options."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Scalars, check_for_grid
from mapperdist.builders.sources.domains import Grid
from mapperdist.io.formats import arrays
from mapperdist.io.formats.headers import C_TYPES, c_type
from mapperdist.io.formats.text import File, Hints, NoInput, check_limit
from mapperdist.support.errors import InputError, whole_number

Shape = tuple[int, ...]

_SUFFIXES = ".raw", ".bin", ".vol", ".img", ".dat"

_PASS_TYPE = "give it (dtype= in Python, --dtype on the command)"
_SIDES = re.compile(r"\d{1,12}(?:x\d{1,12}){1,3}")
_LOOSE_SIDES = re.compile(r"(?<!\d)(?=(\d{1,12}(?:[_-]\d{1,12}){2}))")
_OTHER_WORDS = {"byte": "uchar", "ubyte": "uchar", "single": "float"}
_WORDS = "|".join([*_OTHER_WORDS, *(f"u?{word}" for word in C_TYPES)])
_TYPE = re.compile(
    rf"(?<![a-z])(?:(uint|int|float|[uif])(8|16|32|64)|(unsigned[_ -]?)?({_WORDS})"
    r"|(8|16)[_-]?bits?)(?:_t)?(?:be|le)?(?![a-z\d])"
)
_BIG_ENDIAN = re.compile(r"(?<![a-z])(?:be|msb|big[_-]?endian)(?![a-z])")
_NOT_TEXT = re.compile(rb"[\0-\x08\x0e-\x19]")


def is_named_so(file: File) -> bool:
    """Bare numbers may start as any format does, so the name is asked before the content is."""
    name = Path(file.path).stem.lower()
    if file.suffix not in _SUFFIXES or file.is_pipe or not (shapes := _shapes_in(name)):
        return False
    dtype, counts = _type_in(name), [*map(math.prod, shapes)]
    if dtype is not None and file.size / dtype.itemsize in counts:
        return True
    # Text that does not fit may be a table, named for its rows and columns.
    is_table = file.size not in counts and file.start.isascii() and not recognises(file)
    return file.suffix == ".raw" and bool(_SIDES.search(name)) and not is_table


def recognises(file: File) -> bool:
    return file.suffix == ".raw" and bool(_NOT_TEXT.search(file.start))


def parse(file: File, hints: Hints) -> Scalars:
    check_for_grid(hints.get("descriptor"))
    name, size = Path(file.path).stem.lower(), file.size
    shapes = _shapes_in(name) if (given := hints.get("shape")) is None else [_checked_shape(given)]
    if not shapes:
        raise NoInput(
            "it is a raw volume of unknown shape; name it as in head_256x256x113_uint8.raw, or "
            "give its shape and type (shape= and dtype= in Python, --shape and --dtype on the "
            "command)"
        )
    dtype = _type_in(name) if hints.get("dtype") is None else _checked_type(hints["dtype"])
    width = 1 if dtype is None else dtype.itemsize
    shape = next((one for one in shapes if math.prod(one) * width == size), shapes[0])
    count, sides = math.prod(shape), " by ".join(map(str, shape))
    if dtype is None and count and size / count in (2, 4, 8):
        raise InputError(
            f"its numbers have {size // count} bytes, of an unknown type; {_PASS_TYPE}"
        )
    dtype = np.dtype("u1") if dtype is None else dtype
    if not size or count * width != size:
        raise InputError(
            f"{sides} numbers of type {dtype.name} take {count * width:,} bytes, and the file has "
            f"{size:,}; if it is whole, its shape or type is another (shape= and dtype= in Python, "
            "--shape and --dtype on the command)"
        )
    check_limit(size, arrays.MAX_FIELD_BYTES)
    order = "" if width == 1 else "big-endian " if dtype.str[0] == ">" else "little-endian "
    state(format=f"raw {order}{dtype.name}")
    return Scalars(lambda: Grid(arrays={"": _array(file, shape, dtype)}, is_xyz=True))


def _array(file: File, shape: Shape, dtype: np.dtype[Any]) -> NDArray[Any]:
    """Indexed by x, then y, then z, as the grids of VTK's files are."""
    data = file.head(file.size + 1)
    if len(data) != math.prod(shape) * dtype.itemsize:
        raise InputError("the file changed while it was read")
    return np.frombuffer(data, dtype).reshape(shape, order="F")


def _shapes_in(name: str) -> list[Shape]:
    """Largest first, since a name may also give the spacing."""
    found = _SIDES.findall(name) or _LOOSE_SIDES.findall(name)
    shapes = [tuple(map(int, re.findall(r"\d+", sides))) for sides in found]
    return sorted(shapes, key=math.prod, reverse=True)


def _type_in(name: str) -> np.dtype[Any] | None:
    if not (found := _TYPE.findall(name)):
        return None
    kind, bits, unsigned, word, depth = found[-1]
    if word:
        word = _OTHER_WORDS.get(word, word)
        dtype = c_type(f"u{word.removeprefix('u')}" if unsigned else word)
    else:
        code = f"{(kind or 'u')[0]}{int(bits or depth) // 8}"
        dtype = None if code == "f1" else np.dtype(code)
    return None if dtype is None else dtype.newbyteorder(">" if _BIG_ENDIAN.search(name) else "<")


def _checked_shape(shape: Any) -> Shape:
    if isinstance(shape, str) or not np.iterable(shape) or not 1 <= len(sides := [*shape]) <= 4:
        raise InputError(f"shape must list the lengths of 1 to 4 axes; got {shape!r:.40}")
    return tuple(whole_number("each side of the shape", side, least=1) for side in sides)


def _checked_type(given: Any) -> np.dtype[Any]:
    """The words of file names come first: in them a float has 4 bytes, and in NumPy 8."""
    is_word = (
        isinstance(given, str)
        and _TYPE.fullmatch(given.lower())
        and given not in ("u8", "i8", "f8")
    )
    try:
        dtype = _type_in(given.lower()) if is_word else np.dtype(given)
    except (TypeError, ValueError, SyntaxError):
        dtype = None
    if dtype is None or dtype.kind not in "biuf":
        raise InputError(
            f"dtype must be a type of number, such as uint8 or float32; got {given!r:.40}"
        )
    return dtype
