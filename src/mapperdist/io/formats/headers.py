"""Checks of what a header declares against the file, made before anything is allocated."""

import math
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from mapperdist.builders.sources.domains import check_size
from mapperdist.io.formats.text import opened
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

MOST_COMPRESSION = 10_000  # LZMA, the strongest of VTK's compressors, stays under this


def check_counts(counts: Iterable[int], size: int, per_byte: float) -> None:
    if (count := max(counts, default=0)) > size * per_byte:
        raise InputError(
            f"the file is cut short, or its header is wrong: it declares {count:,} items, "
            f"and has only {size:,} bytes"
        )
    check_size(count)


def check_bytes(declared: int, found: float) -> None:
    if declared > found:
        raise InputError(
            f"the file is cut short, or its header is wrong: it declares {declared:,} bytes of "
            f"values, and holds at most {max(found, 0):,.0f}"
        )


def note_open_end(last_line: str, greatest: float = math.inf) -> None:
    """Text that ends without a newline may have been cut, unless its last word is a number to
    which no digit could be added."""
    word = last_line.rpartition(" ")[2]
    if last_line.strip() and not (word.isdecimal() and not 0 < 10 * int(word[:20]) <= greatest):
        note("open end", "the last line has no end, so the file may have been cut short")


def beside(index: Path, name: str) -> Path:
    """The file that an index or a header names, as any system may have written its path."""
    return index.parent / name.strip().replace("\\", "/").replace("\0", "")


def present(path: Path) -> Path:
    try:
        if path.is_file():
            return path
    except OSError:  # no file could have its name
        pass
    raise InputError(f"it names the file {path!s:.300}, which is missing")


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
