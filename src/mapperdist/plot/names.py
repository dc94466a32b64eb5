"""Show users' names as they are, whatever characters they hold."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

_JOINERS = "\u00a0\u200c\u200d\u3000"  # not "printable", yet part of ordinary writing


def printable(name: object) -> str:
    """A name with its control characters, which no font or XML file can hold, spelt out."""
    return "".join(c if c.isprintable() or c in _JOINERS else ascii(c)[1:-1] for c in str(name))


def shortened(name: object, most: int = 24) -> str:
    """A printable name that keeps its start and its end, where names tend to differ."""
    text = printable(name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def verbatim(names: Iterable[str]) -> dict[str, Any]:
    """Text properties under which a `$` is a dollar, and other fonts supply missing letters."""
    families = list(mpl.rcParams["font.family"])
    usual = get_font(findfont(FontProperties()))
    missing = {c for name in names for c in name if not usual.get_char_index(ord(c))}
    families += sorted({family for c in missing if (family := _family_with(c))})
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def _family_with(character: str) -> str | None:
    """An installed font that has a character. Matplotlib's last resort has only placeholders."""
    fonts = [f for f in fontManager.ttflist if f.style == "normal" and "Last Resort" not in f.name]
    fonts.sort(key=lambda font: (font.weight != 400, "Sans" not in font.name, font.name))
    return next((font.name for font in fonts if ord(character) in _characters(font.fname)), None)


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed or damaged since Matplotlib listed it
        return frozenset()
