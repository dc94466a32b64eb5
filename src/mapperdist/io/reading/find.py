"""Step 1: find the files behind the user's arguments, and name them."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from mapperdist.support.errors import InputError

_SYSTEM_FILES = {"thumbs.db", "desktop.ini", "__macosx", "__pycache__", "icon\r"}


class Found(NamedTuple):
    path: str
    given: str  # the argument that led here: the file itself, or a folder above it
    stem: str
    folder: str = ""  # what goes in front of its name: nothing, or "class/"
    in_folder: bool = False
    picked: str | None = None  # the name in "collection.json:name"


def find_one(given: str) -> Found:
    if not os.path.lexists(given):
        for colon in re.finditer(":", given):
            if Path(path := given[: colon.start()]).is_file():
                return Found(path, given, Path(given).stem, picked=given[colon.end() :])
    return Found(given, given, Path(given).stem)


def find_all(paths: Sequence[str], without: Sequence[str] = ()) -> list[Found]:
    """The files given, and those in the folders given but `without`, with distinct names."""
    several_folders = sum(Path(path).is_dir() for path in paths) > 1
    found, left_out = [], set(map(os.path.realpath, without))
    for given in paths:
        if not (root := Path(given)).is_dir():
            found.append(find_one(given))
            continue
        top = f"{root.resolve().name}/" if several_folders else ""
        for file in _walk(root, frozenset()):
            if not left_out or os.path.realpath(file) not in left_out:
                folder = "".join(f"{part}/" for part in file.relative_to(root).parts[:-1])
                found.append(Found(str(file), given, file.stem, top + folder, in_folder=True))
    return _told_apart(found)


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A key that puts apple2 before apple10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if number % 2 else part for number, part in enumerate(parts)], name


def _walk(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in above:
        raise InputError(f"{folder}: this link leads back to a folder that holds it")
    try:
        entries = sorted(folder.iterdir(), key=lambda e: (natural_order(e.stem), e.suffix))
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    for entry in entries:
        if entry.name.startswith((".", "~$")) or entry.name.lower() in _SYSTEM_FILES:
            continue
        if entry.is_dir():
            yield from _walk(entry, above | {real})
        elif entry.exists() and not entry.is_file():
            raise InputError(f"{entry}: it is a pipe or a device, and not a file")
        else:
            yield entry


def _told_apart(found: list[Found]) -> list[Found]:
    """Where stems clash, loose files gain their folders, and then the clashing their extensions."""
    loose = {(file.stem, _parent(file)) for file in found if not file.in_folder}
    if len(dict(loose)) < len(loose):
        found = [f if f.in_folder else f._replace(folder=f"{_parent(f)}/") for f in found]
    count = Counter((file.folder, file.stem) for file in found)
    return [f._replace(stem=Path(f.path).name) if count[f.folder, f.stem] > 1 else f for f in found]


def _parent(file: Found) -> str:
    return Path(os.path.abspath(file.path)).parent.name  # noqa: PTH100 (links stay as typed)
