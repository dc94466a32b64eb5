"""Step 2: from the files that were found to named sources."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mapperdist.builders.sources import Collection, Network, Saved, Source
from mapperdist.io.formats.registry import SUFFIXES, parse_file
from mapperdist.io.formats.text import File, Hints, NoInput
from mapperdist.io.reading.find import Found, unpacked_name
from mapperdist.support.errors import InputError
from mapperdist.support.notes import about, note

_DOCUMENTS = re.compile(r"(readme|licen[cs]e|copying)(\.\w+)?|.*\.(md|rst|py|ipynb|r|sh|log)", re.I)


class Entry(NamedTuple):
    label: str  # for messages
    source: Source


def parse_one(file: Found, hints: Hints) -> Entry:
    """The source in a file, or the one that is picked from a collection."""
    with about(file.path):
        if Path(file.path).is_dir():
            raise InputError("it is a folder, and one graph is needed; name a file in it")
        source = parse_file(file.path, hints)
        if isinstance(source, dict):
            source = _pick(source, file)
        elif file.picked is not None:
            raise InputError(f"it is no collection, so it has no graph {file.picked!r:.60}")
    return Entry(file.given, source)


def entries(file: Found, hints: Hints) -> Iterator[tuple[str, Entry]]:
    """The sources in a file, by name; none if it is a stray file in a folder."""
    if file.picked is not None:
        yield file.picked, parse_one(file, hints)
    elif isinstance(held := _unless_stray(file, hints), dict):
        for name, source in held.items():
            if file.is_alone or isinstance(source, Saved | Network):
                folder = file.folder if file.in_folder else ""
            else:  # the steps of two series are often named alike
                folder = f"{file.folder}{file.stem}/"
            yield folder + name, Entry(f"{file.path}:{name}", source)
    elif held is not None:
        yield file.folder + file.stem, Entry(file.path, held)


def _unless_stray(file: Found, hints: Hints) -> Source | Collection | None:
    """In a folder, a file that was never meant as an input is skipped; a damaged one is not."""
    path = Path(file.path)
    with about(file.path):
        try:
            if file.in_folder:
                _check_is_input(path)
            return parse_file(file.path, hints)
        except InputError as error:
            is_stray = isinstance(error, NoInput) or _suffix(path) not in SUFFIXES
            if not (file.in_folder and is_stray):
                raise
            reason = str(error)
    note(f"skipped {path}", f"skipped {file.path}: {reason}")
    return None


def holds_data(path: str) -> bool:
    """Whether a file in a folder is data, as against a stray file, a result or saved graphs."""
    try:
        _check_is_input(Path(path))
    except InputError:
        return False
    return _suffix(Path(path)) in SUFFIXES - {".json"}


def _suffix(path: Path) -> str:
    return unpacked_name(path).suffix.lower()


def _check_is_input(path: Path) -> None:
    from mapperdist.io.formats.outputs import kind_of_output  # late, for start-up time

    if _DOCUMENTS.fullmatch(path.name):
        raise NoInput("it is no graph, cloud or image")
    if kind := kind_of_output(File(str(path))):
        raise NoInput(f"it is a {kind} that mapperdist wrote")


def _pick(sources: Collection, file: Found) -> Source:
    if file.picked is None and len(sources) == 1:
        return next(iter(sources.values()))
    if file.picked is None:
        example = f"; pick one, as in {file.path}:{next(iter(sources))}" if sources else ""
        raise InputError(f"it is a collection of {len(sources):,} graphs{example}")
    if file.picked not in sources:
        from difflib import get_close_matches

        similar = ", ".join(get_close_matches(file.picked, sources) or list(sources)[:3])
        raise InputError(f"it has no graph {file.picked!r:.60}; its names include {similar}")
    return sources[file.picked]
