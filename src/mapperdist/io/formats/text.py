"""From a file to bytes, text, JSON and XML. All decoding happens here."""

import codecs
import io
import json
import mmap
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, Literal, TypedDict

import numpy as np
from numpy.typing import DTypeLike

from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError

MAX_BYTES = 256 * 2**20
MAX_DEPTH = 64
TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".xyz", ".pts"}

_MARKS = (  # UTF-32 comes first, since its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_NOT_BRACKETS = bytes(set(range(256)) - set(b'[]{}"'))

Descriptor = Literal["mapper", "reeb", "sublevel", "superlevel"]
Foreground = Literal["auto", "light", "dark"]


class Hints(TypedDict, total=False):
    """What a user may say where a file leaves its content in doubt."""

    format: str | None
    field: str | None
    magnitude: bool
    series: bool
    neurites: Sequence[str] | None
    shape: Sequence[int] | None
    dtype: DTypeLike | None
    nodata: float | None
    foreground: Foreground
    columns: Sequence[int | str] | None
    header: bool | None
    merge_tree: bool
    decimal: Literal[".", ","] | None
    descriptor: Descriptor | None


def wants_field(hints: Hints) -> bool:
    """Whether an array or an image is a scalar field, and not points or a mask."""
    return hints.get("descriptor") not in (None, "mapper")


class NoInput(InputError):
    """The file was never meant as an input, so in a folder it is skipped."""


class File:
    """A file, of which no more is read than a format asks for. A pipe is read just once."""

    def __init__(self, path: StrPath) -> None:
        self.path, self.suffix = os.fspath(path), Path(path).suffix.lower()
        self.is_pipe = os.path.exists(path) and not Path(path).is_file()  # noqa: PTH110 (any name)

    def refuse_pipe(self) -> None:
        if self.is_pipe:
            raise InputError("this format is read only from a file, and not from a pipe")

    def stream(self) -> AbstractContextManager[BinaryIO]:
        return io.BytesIO(self.data) if self.is_pipe else opened(self.path)

    def head(self, n_bytes: int) -> bytes:
        with self.stream() as stream:
            return stream.read(n_bytes)

    @cached_property
    def start(self) -> bytes:
        """Enough to know most formats by."""
        return self.head(1024)

    @cached_property
    def size(self) -> int:
        with self.stream() as stream:
            return stream.seek(0, io.SEEK_END)

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def text(self) -> str:
        if not (text := decode(self.data)).strip():
            raise InputError("the file is empty")
        return text


def read_bytes(path: StrPath) -> bytes:
    with opened(path) as file:
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe
        check_limit(size, MAX_BYTES)
        data = file.read((size or MAX_BYTES) + 1)
    check_limit(len(data), MAX_BYTES)
    return data


def check_limit(n_bytes: int, limit: int) -> None:
    if n_bytes > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20:,} MiB")


@contextmanager
def mapped(path: StrPath) -> Iterator[mmap.mmap]:
    """The bytes of a file of any size, to search."""
    with opened(path) as file:
        if not file.read(1):
            raise InputError("the file is empty")
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            yield data


@contextmanager
def opened(path: StrPath) -> Iterator[BinaryIO]:
    try:
        with Path(path).open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None


def decode(data: bytes) -> str:
    """The text of a file, with no byte-order mark and with plain newlines."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding:
            raise InputError(f"the file is marked as {encoding}, but cannot be read so") from None
        # Numbers are ASCII in every code page, so only names and labels rest on this guess.
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise InputError("the file holds binary data of no kind that mapperdist reads")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def unescape(text: str) -> str:
    """Text with HTML's character references resolved, but for absurdly long ones."""
    import html

    return html.unescape(re.sub(r"&(?=#\d{10})", "&amp;", text))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero beside nearly every character.
    even, odd = data[0:512:2], data[1:512:2]
    for zeros, letters, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    declared = _DECLARED.match(data)
    # A file saved again in another encoding often keeps its old declaration of Unicode.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def parse_json(text: str, *, whole: bool = True) -> Any:
    """The JSON value that is the `whole` text, or that it starts with."""
    _check_depth(text)
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    try:
        return decoder.decode(text) if whole else decoder.raw_decode(text)[0]
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None


def parse_xml(text: str) -> Any:
    """The root element."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, fromstring

    try:
        return fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are never expanded") from None
    except (ParseError, UnicodeError) as error:
        raise InputError(f"not valid XML, so damaged or cut short: {error}") from None


def _check_depth(text: str) -> None:
    """Measure the nesting before the recursive parser meets it."""
    data = text.encode("utf-8", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _NOT_BRACKETS), np.uint8)
    quotes = marks == ord('"')
    marks = marks[~quotes & ~np.logical_xor.accumulate(quotes)]
    opens = (marks == ord("[")) | (marks == ord("{"))
    if np.cumsum(2 * opens.view(np.int8) - 1, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise InputError(f"the JSON is nested deeper than the limit of {MAX_DEPTH}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON parsers keep the last of two equal keys, which would drop a graph unseen."""
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r:.60} appears twice in one JSON object")
    return mapping
