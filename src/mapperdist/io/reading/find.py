"""Step 1: find the files behind the user's arguments, and name them."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from mapperdist.io.formats import indexes
from mapperdist.io.formats.order import order_among
from mapperdist.support.errors import InputError, blaming

_SYSTEM_FILES = {"thumbs.db", "desktop.ini", "__macosx", "__pycache__", "icon\r"}


class Found(NamedTuple):
    path: str
    given: str  # the argument that led here: the file itself, or a folder above it
    stem: str
    folder: str = ""  # what goes in front of its name: nothing, or "class/"
    in_folder: bool = False
    picked: str | None = None  # the name in "collection.json:name"
    is_alone: bool = False  # whether it is the only argument


def find_one(given: str) -> Found:
    if not os.path.lexists(given):
        for colon in re.finditer(":", given):
            if Path(path := given[: colon.start()]).is_file():
                return Found(path, given, Path(given).stem, picked=given[colon.end() :])
    return Found(given, given, _stem(Path(given)))


def find_all(paths: Sequence[str], without: Sequence[str] = ()) -> list[Found]:
    """The files given, and those in the folders given but `without`, with distinct names."""
    several_folders = sum(Path(path).is_dir() for path in paths) > 1
    found, left_out = [], set(map(os.path.realpath, without))
    for given in paths:
        root = Path(given)
        if root.is_dir():
            files = _as_indexed([*_walk(root, frozenset())])
        elif root.name == indexes.CINEMA and root.resolve().parent.suffix == ".cdb":
            root, files = root.parent, _as_indexed([root])
        else:
            found.append(find_one(given)._replace(is_alone=len(paths) == 1))
            continue
        top = f"{root.resolve().name}/" if several_folders else ""
        for file in files:
            if not left_out or os.path.realpath(file) not in left_out:
                inside = file.relative_to(root) if file.is_relative_to(root) else Path(file.name)
                folder = "".join(f"{part}/" for part in inside.parts[:-1] if part != "..")
                found.append(Found(str(file), given, _stem(file), top + folder, in_folder=True))
    return _told_apart(found)


def unpacked_name(file: Path) -> Path:
    """The name whose stem and suffix count: that of scan.nii.gz is scan.nii."""
    return file.with_suffix("") if file.name.lower().endswith(".nii.gz") else file


def _stem(file: Path) -> str:
    return unpacked_name(file).stem


def _as_indexed(files: list[Path]) -> list[Path]:
    """Without the files that are parts of others, and with a series in the order of its index."""
    steps: dict[Path, list[Path]] = {}
    named: set[str] = set()
    for file in files:
        with blaming(file):
            parts, are_steps = indexes.named_by(file)
        named.update(map(os.path.realpath, parts))
        if are_steps:
            steps[file] = parts
    if not named:
        return files
    kept = (file for file in files if file in steps or os.path.realpath(file) not in named)
    return list(dict.fromkeys(step for file in kept for step in steps.get(file, [file])))


def _walk(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in above:
        raise InputError(f"{folder}: this link leads back to a folder that holds it")
    try:
        stems = {e: e.name if e.is_dir() else _stem(e) for e in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    order = order_among(stems.values())
    for entry in sorted(stems, key=lambda e: (order(stems[e]), e.suffix)):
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
