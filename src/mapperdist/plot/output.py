"""Turn a picture into a file or into bytes, with no window and no pyplot."""

import base64
import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from mapperdist.support.atomic import StrPath, check_writable, replacing
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

# Without their dates, equal pictures are equal files.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": "mapperdist"},  # so that it is never taken for an input
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "mapperdist", "pdf.fonttype": 42}
_NO_GLYPH = re.compile(r"Glyph (\d+) .*missing from|Matplotlib currently does not support")


def check_picture(path: StrPath) -> str:
    """The format that a file's name asks for. Refuse now a file that could not be written."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in _METADATA:
        raise InputError(f"cannot write {path}: a picture's name must end in .png, .svg or .pdf")
    check_writable(path)
    return format


def write_picture(draw: Callable[..., Any], *subject: Any, path: StrPath, **options: Any) -> None:
    """Call one of the drawing functions, and save what it draws."""
    format = check_picture(path)
    draw(*subject, ax=(figure := Figure()), **options)
    content = _encoded(figure, format)
    with replacing(path) as draft:
        draft.write_bytes(content)


def data_address(figure: Figure, format: str, dpi: int = 150) -> str:
    """The figure as the source of an HTML image."""
    content = base64.b64encode(_encoded(figure, format, dpi)).decode()
    return f"data:image/{'svg+xml' if format == 'svg' else format};base64,{content}"


def _encoded(figure: Figure, format: str, dpi: int = 150) -> bytes:
    """The figure as a file's content. SVG keeps text as text, for the viewer's fonts to draw."""
    buffer = io.BytesIO()
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _NO_GLYPH.pattern)
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_METADATA[format])
    missing = set()
    for warning in caught:
        if not (match := _NO_GLYPH.match(str(warning.message))):
            warnings.warn(warning.message, stacklevel=2)
        elif match[1]:
            missing.add(chr(int(match[1])))
    if missing and format != "svg":
        note(
            "font",
            f"no installed font has the letters {''.join(sorted(missing)):.20}; "
            "install one, or write SVG, which leaves them to the viewer",
        )
    return buffer.getvalue()
