"""What a header declares: its types of number, and its sizes, which are checked against the file
before anything is allocated."""

import math
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mapperdist.builders.sources.domains import check_size
from mapperdist.io.formats.text import opened
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

MOST_COMPRESSION = 10_000  # LZMA, the strongest of VTK's compressors, stays under this
MOST_DEFLATION = 1032  # the best ratio of gzip and zip
PER_SLICE = re.compile(r"LIST\b|.*%\d*d")  # how NRRD and MetaImage name a file for each slice

C_TYPES = {
    "char": "i1",
    "short": "i2",
    "int": "i4",
    "longlong": "i8",
    "float": "f4",
    "double": "f8",
}
_C_TYPE = re.compile(r"(unsigned|signed|u|)(?:int(8|16|32|64)(?:_t)?|([a-z]+?)(?:int)?)")


def c_type(name: str) -> np.dtype[Any] | None:
    """A type of number as C spells it: "unsigned short", "ushort" or "uint16_t"."""
    if not (found := _C_TYPE.fullmatch(name.lower().replace(" ", ""))):
        return None
    sign, bits, word = found.groups()
    code = f"i{int(bits) // 8}" if bits else C_TYPES.get(word)
    return np.dtype(code.replace("i", "u") if sign.startswith("u") else code) if code else None


def cut_short(evidence: str) -> InputError:
    return InputError(f"the file is cut short, or its header is wrong: {evidence}")


def check_counts(counts: Iterable[int], size: int, per_byte: float) -> None:
    if (count := max(counts, default=0)) > size * per_byte:
        raise cut_short(f"it declares {count:,} items, and has only {size:,} bytes")
    check_size(count)


def check_bytes(declared: int, found: int) -> None:
    if declared > found:
        raise cut_short(
            f"it declares {declared:,} bytes of values, and holds at most {max(found, 0):,}"
        )


def note_open_end(last_line: str, greatest: float = math.inf) -> None:
    """Text that ends without a newline may have been cut, unless its last word is a number to
    which no digit could be added."""
    word = last_line.rpartition(" ")[2]
    if last_line.strip() and not (word.isdecimal() and not 0 < 10 * int(word[:20]) <= greatest):
        note("open end", "the last line has no end, so the file may have been cut short")


def unpacked(path: Path, start: int, unpacker: Any, most: int) -> Iterator[bytes]:
    """Compressed data a part at a time, until there is enough. `unpacker` is zlib's or bz2's."""
    with opened(path) as file:
        file.seek(start)
        while most > 0 and not unpacker.eof:
            is_full = not getattr(unpacker, "needs_input", True)
            packed = (
                b"" if is_full else getattr(unpacker, "unconsumed_tail", b"") or file.read(2**20)
            )
            try:
                part = unpacker.decompress(packed, min(most, 2**24))
            except (OSError, zlib.error) as error:
                raise InputError(f"its compressed values are damaged ({error})") from None
            if not (part or packed):
                return
            most -= len(part)
            yield part
